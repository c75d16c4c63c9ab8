"""What a tower measured of its turbulence, and all that compares the diagnosis with it."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from scm import similarity
from scm.constants import VON_KARMAN
from scm.inputs.derived import VARIANCES
from scm.output.variables import CENTRES, described
from scm.towers.gradients import interpolate
from scm.towers.mean_air import levels_of
from scm.towers.mixing_lengths import binned, length_scores
from scm.towers.scores import scores
from scm.turbulence.local_similarity import Fields, finite, local_quantities
from scm.turbulence.of_tower import small_scales, turbulence_intensity


def add_comparison(result: xr.Dataset, records: xr.Dataset, air: Fields, settings: Mapping) -> None:
    """Add to a diagnosis the measured moments, what follows from them, and the scores."""
    z, measured = air["z"], _moments(records, air["z"])
    if not measured:
        return
    air = {**air, **measured}
    if "sigma_u" in air:
        speed = interpolate(records.speed.values, records.z.values, z)
        measured["turbulence_intensity"] = turbulence_intensity(air["sigma_u"], speed)
    observed = local_quantities(air, VON_KARMAN)
    if "stress" in air and "wtheta" in air:
        observed |= small_scales(air, air["buoyancy"] * air["wtheta"])
    result.update(
        {
            f"{kind}_{name}": (CENTRES, finite(values), described(name, kind))
            for kind, fields in (("measured", measured), ("observed", observed))
            for name, values in fields.items()
        }
    )
    surface = _surface(records, air)
    scored = scores(air | surface, z, result.attrs["closure"], settings, result.attrs["submeso"])
    result.update(scored)
    result.attrs |= scored.attrs
    if "zeta" in observed:
        air["zeta"] = observed["zeta"]
        result.update(length_scores(air, z))
    result.update(binned(air))


def _moments(records: xr.Dataset, z: np.ndarray) -> dict[str, np.ndarray]:
    """The moments measured at these very heights; none is interpolated."""
    names = {variance: roots[0] for variance, roots in VARIANCES.items()}
    found = {}
    for name in ("stress", "wtheta", *names):
        if name in records and np.isfinite(values := records[name].reindex(z=z).values).any():
            found[names.get(name, name)] = np.sqrt(values) if name in names else values
    return found


def _surface(records: xr.Dataset, air: Fields) -> dict[str, np.ndarray]:
    """u* and 1/L from the lowest level that measures both fluxes, if there is one."""
    if "stress" not in records or "wtheta" not in records:
        return {}
    both = np.intersect1d(levels_of(records, "stress"), levels_of(records, "wtheta"))
    if not len(both):
        return {}
    lowest = records[["stress", "wtheta"]].sel(z=both[:1])
    scales = similarity.local_scales(lowest.stress.values, lowest.wtheta.values, air["buoyancy"])
    with np.errstate(divide="ignore"):
        return {"ustar": scales.velocity, "inverse_obukhov": finite(1 / scales.length)}
