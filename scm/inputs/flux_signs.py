"""The signs of a tower's fluxes, checked against the sun and the temperature's gradient."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr

from scm.constants import STEFAN_BOLTZMANN
from scm.inputs.hydrostatic import DRY_LAPSE
from scm.inputs.signs import POSITIVE
from scm.inputs.wanted import surface_name

WITNESSES = ("net_radiation", "shortwave_down")

# In W/m². No night loses as much by radiation as the sunshine here brings.
_SUNSHINE = {"net_radiation": 200.0, "shortwave_down": 300.0}
_CLEAR_FLUX = 10.0  # larger than an instrument's offset
_STRONG_FLUX = 80.0  # more than dew or a usual night brings down
_CLEAR_DIFFERENCE = 0.1  # K, larger than the offset between two good thermometers
_HEAT_PER_WTHETA = 1200.0  # ρ c_p, roughly
_MOST = 0.8  # of the records that can tell
_LEAST_EMISSION = 0.4  # of a black body as warm as the air; the driest skies give over half


def question_signs(
    tower: xr.Dataset, asked: Collection[str], turned: Collection[str], label: str
) -> str | None:
    """The question to ask if any of the fluxes `asked` seems to have the wrong sign.

    `turned` names those whose sign has been changed, since their file states the other one.
    """
    fluxes = {name: values for name in POSITIVE if (values := _flux(tower, name)) is not None}
    for name in sorted({"longwave_down", "longwave_up"} & fluxes.keys() & {*asked}):
        usual, air = np.nanmedian(fluxes[name]), tower.get("temperature", tower.get("theta"))
        if air is not None and abs(usual) < _LEAST_EMISSION * STEFAN_BOLTZMANN * air.mean() ** 4:
            return (
                f"{label}: {name} is about {usual:.0f} W/m², too little for air this warm. "
                "If it is a pyrgeometer's raw signal, add σT⁴ of the instrument's body. Or give "
                f"--exclude {name}."
            )
    wrong = {name: why for name, why in _faults(tower, fluxes).items() if name in asked}
    if not wrong:
        return None
    as_read = {name: (POSITIVE[name] == "up") != (name in turned) for name in wrong}
    mend, keep = (
        ",".join(f"{name}={'up' if up == same else 'down'}" for name, up in as_read.items())
        for same in (False, True)
    )
    reasons = " ".join(f"As read, {name} {why}." for name, why in wrong.items())
    return (
        f"{label}: which way do the fluxes count as positive? {reasons} To turn the sign, give "
        f"--positive {mend}; if it is right, confirm it with --positive {keep}. A layout takes "
        "the same under `positive:`."
    )


def _flux(tower: xr.Dataset, name: str) -> np.ndarray | None:
    """In W/m² and on time: the surface's flux, or else the one at the lowest level."""
    if (found := tower.get(surface_name(name), tower.get(name))) is None or not found.count():
        return None
    values = found.dropna("z", how="all").values[:, 0] if "z" in found.dims else found.values
    return values * _HEAT_PER_WTHETA if name == "wtheta" else values


def _faults(tower: xr.Dataset, fluxes: Mapping[str, np.ndarray]) -> dict[str, str]:
    sunny = np.zeros(tower.sizes["time"], bool)
    for name in fluxes.keys() & _SUNSHINE.keys():
        sunny |= np.abs(fluxes[name]) > _SUNSHINE[name]
    faults = {}
    for name, values in fluxes.items():
        if "wave_" in name:
            if _negative(values, np.abs(values) > _STRONG_FLUX):
                faults[name] = "is negative"
        elif _negative(values, sunny):
            faults[name] = f"is about {np.nanmedian(values[sunny]):.0f} W/m² in sunshine"
    heat, warmer_below = None, _warmer_below(tower)
    for name in sorted(fluxes.keys() & {"heat_flux", "wtheta"}):
        heat = fluxes[name]
        telling = (np.abs(warmer_below) > _CLEAR_DIFFERENCE) & (np.abs(heat) > _CLEAR_FLUX)
        down_the_gradient = heat * np.sign(warmer_below)
        if _negative(down_the_gradient, telling) and (telling.sum() > 2 or name in faults):
            faults.setdefault(name, "runs from the colder air to the warmer")
        elif _negative(-down_the_gradient, telling & sunny):
            faults.pop(name, None)  # an oasis or a glacier does take heat from sunlit air
        heat = -heat if name in faults else heat
    if (latent := fluxes.get("latent_heat_flux")) is not None and not sunny.any():
        heated = heat > _STRONG_FLUX / 2 if heat is not None else False
        if _negative(latent, heated | (np.abs(latent) > _STRONG_FLUX)):
            faults["latent_heat_flux"] = "brings down more water than dew can"
    return faults


def _negative(values: np.ndarray, where: np.ndarray) -> bool:
    """Whether most of these values are clearly negative."""
    known = values[where & np.isfinite(values)]
    return len(known) > 0 and np.mean(known < 0) >= _MOST and np.median(known) < -_CLEAR_FLUX


def _warmer_below(tower: xr.Dataset) -> np.ndarray:
    """θ at the lowest thermometer less θ at the next, in K; NaN if there are not two."""
    for name, lapse_rate in (("theta", 0.0), ("temperature", DRY_LAPSE)):
        if name in tower and (levels := tower[name].dropna("z", how="all")).sizes["z"] > 1:
            theta = levels.values[:, :2] + lapse_rate * levels.z.values[:2]
            return theta[:, 0] - theta[:, 1]
    return np.full(tower.sizes["time"], np.nan)
