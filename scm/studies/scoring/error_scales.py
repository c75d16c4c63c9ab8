"""The error of each quantity that counts as 1, so that errors of different kinds can be added."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

Observed = Mapping[str, np.ndarray]  # the reference's values of each quantity that is scored


class Scale(NamedTuple):
    """The larger of a size in SI units and a share of the reference's largest magnitude."""

    size: float = 0.0
    share: float = 0.0


# Round numbers near the scatter among large-eddy simulations of one case. On GABLS1 and
# pedersen_n02 that is 0.2-0.7 m/s and 0.03-0.23 K, 12 % in stress, 11 % in heat flux, 10 % in σw,
# 8 % in depth and 6 % in u*. σθ has twice its 11 %, since the simulations give the resolved part.
# They were fixed before any closure was ranked.
FIXED = {
    "wind": Scale(0.3),
    "theta": Scale(0.1),
    "stress": Scale(share=0.1),
    "wtheta": Scale(share=0.1),
    "sigma_w": Scale(share=0.1),
    "sigma_theta": Scale(share=0.2),
    "ustar": Scale(share=0.05),
    "bl_height": Scale(share=0.1),
    "inversion_height": Scale(share=0.1),
    "entrainment_height": Scale(share=0.1),
    "entrainment_ratio": Scale(0.05),
    # In DYCOMS RF01 and BOMEX the scatter is 0.12 and 0.13 K, 0.11 and 0.19 g/kg, 46 and 27 % in
    # the water path, and 24 and 25 % in cover; in BOMEX's cloud fraction it is 8 %. The least sizes
    # make a cloud count where the reference has none.
    "theta_l": Scale(0.15),
    "q_total": Scale(2e-4),
    "cloud_fraction": Scale(0.005, 0.1),
    "liquid_water_path": Scale(1e-3, 0.4),
    "cloud_cover": Scale(0.02, 0.25),
}
# The inversion over a cloud is sharp, and scatters by 1.3 % in DYCOMS RF01.
_WITH_CLOUD = FIXED | {"inversion_height": Scale(share=0.02)}
# These are scored and can be fitted, but enter no rank.
_UNRANKED = {
    "q": FIXED["q_total"],
    "sigma_u": FIXED["sigma_w"],
    "sigma_v": FIXED["sigma_w"],
    "turbulence_intensity": FIXED["sigma_w"],
    "tke": Scale(share=0.2),
    "shear_exponent": Scale(0.02),
    "q_liquid": Scale(1e-6, 0.2),
    "wq": Scale(share=0.1),
    "wq_total": Scale(share=0.1),
    "wtheta_l": Scale(share=0.2),
}
_CLOUDY = {"theta_l", "q_total", "q_liquid", "cloud_fraction", "liquid_water_path"}
# Where a reference lacks a quantity, these take its place and its scale.
_STAND_INS = {"wind": ("u", "v", "speed"), "stress": ("uw", "vw")}
# Each says what those after it say.
_COVERS = _STAND_INS | {"temperature": ("theta",), "theta_l": ("theta", "temperature")}
_ROUNDING = 1e-6


def _with_stand_ins(name: str, observed: Observed) -> list[str]:
    if name == "theta" and "theta_l" in observed:
        return []
    if name == "theta" and "temperature" in observed:
        return ["temperature"]  # as measured; θ follows from it by an assumed pressure
    parts = [name] if name in observed else _STAND_INS.get(name, ())
    return [part for part in parts if part in observed]


def _sizes(scales: Mapping[str, Scale], observed: Observed) -> dict[str, float]:
    sizes = {
        part: max(scale.size, scale.share * float(np.abs(observed[part]).max()))
        for name, scale in scales.items()
        for part in _with_stand_ins(name, observed)
    }
    return {name: size for name, size in sizes.items() if size >= _ROUNDING}


def is_cloudy(observed: Observed) -> bool:
    return not _CLOUDY.isdisjoint(observed)


def fixed_scales(observed: Observed) -> dict[str, float]:
    """For ranking over several cases: each quantity on one scale for all of them."""
    return _sizes(_WITH_CLOUD if is_cloudy(observed) else FIXED, observed)


def whole_scales(observed: Observed) -> dict[str, float]:
    """For fitting all that a reference gives."""
    return fixed_scales(observed) | _sizes(_UNRANKED, observed)


def own_scales(profiles: Observed, spreads: Mapping[str, float]) -> dict[str, float]:
    """For one case: wind and θ, by the reference's spread, or else by its variation."""
    names = [*_with_stand_ins("wind", profiles), *_with_stand_ins("theta", profiles)]
    names = names or [name for name in profiles if name != "stress"]
    if all(spreads[name] > 0 for name in names):
        return {name: spreads[name] for name in names}
    # A profile that is uniform but for rounding would take all the weight.
    variation = {name: float(np.std(profiles[name])) for name in names}
    return {name: value if value > _ROUNDING else 1.0 for name, value in variation.items()}


def left_over(observed: Observed, scales: Mapping[str, float]) -> list[str]:
    """The quantities that play no part with these scales, even through another."""
    covered = {*scales, *(part for name in scales for part in _COVERS.get(name, ()))}
    covered |= {part for name in _STAND_INS if name in observed for part in _STAND_INS[name]}
    return [name for name in observed if name not in covered]
