"""Surface-layer parameters from each record's profiles of wind, temperature and humidity."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError, warn
from scm.inputs.derived import assume, standard_records
from scm.inputs.options import reading_from, setting
from scm.inputs.reader import read
from scm.inputs.wanted import AT_SURFACE, HUMIDITY, MEANS, SURFACE_FLUXES, Wanted, surface_name
from scm.output.variables import Variable, described
from scm.parameters import Parameter
from scm.similarity import Family, family
from scm.towers.dataset import tower_dataset
from scm.towers.fitted_records import PROFILES, fewest_wind_levels, fit_records
from scm.towers.profile_method import WITH_FLUXES, Status
from scm.towers.site_submeso import SIGMAS, estimate
from scm.turbulence.local_similarity import finite

_MOST_IMPOSSIBLE = 0.05  # share of the records
_SUBMESO = "For site.submeso. It holds for records of averaging_time, in s"
_SERIES = (
    *("ustar", "theta_star", "obukhov_length", "z0", "d", "stress", "wtheta", "heat_flux"),
    *("q_star", "wq", "latent_heat_flux", "top_zeta"),
)
_LENGTHS = {
    "z0": Parameter("roughness length", "m", minimum=1e-6, maximum=10),
    "d": Parameter("displacement", "m", minimum=0, maximum=100),
    "min_height": Parameter("lowest level to use", "m", minimum=0),
    "max_height": Parameter("highest level to use", "m", above=0),
}


def fit_profiles(
    source: Any,
    *,
    similarity: str | Family = "businger_dyer",
    z0: float | str | None = None,
    d: float | str | None = None,
    min_height: float | str | None = None,
    max_height: float | str | None = None,
    average: float | str | None = None,
    pressure: float | str | None = None,
    layout: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sensor_heights: Mapping[str, float | str] | None = None,
    sensors: Iterable[str] | str | None = None,
    exclude: Iterable[str] | str | None = None,
    stamps: str | None = None,
    date_order: str | None = None,
    missing: Sequence[float] | float = (),
    utc_offset: float | str | None = None,
    positive: Mapping[str, str] | None = None,
    neutral: bool = False,
) -> xr.Dataset:
    """Fit u*, θ*, L, z0 and d to each record, by the method of Kramm and Herbert (2009, appendix).

    Args:
        source: A tower's table or NetCDF file, several of them, a Dataset or a DataFrame.
        similarity: A similarity family, or its name.
        z0: Fixes the roughness length, in m.
        d: Fixes the zero-plane displacement, in m.
        min_height: Leaves out lower levels, such as those within a canopy.
        max_height: Leaves out higher levels, such as those above the surface layer.
        average: A period to average over first, such as "30 min".
        pressure: At the ground, in place of the measured one or 1000 hPa.
        layout: A layout from `scm inspect`, as a file or a dictionary.
        columns: Your names for quantities, as in `{"speed": "cup"}`.
        units: Units in place of the file's, as in `{"temperature": "degC"}`.
        sensor_heights: Heights by column, as in `{"WS_1_1_1": 8}`.
        sensors: The booms or sites to use, such as "N".
        exclude: Columns, quantities or levels to leave out, such as `["RH*", "2m"]`.
        stamps: Whether times mark their periods' "start", "middle" or "end".
        date_order: "dmy", "mdy" or "ymd".
        missing: Other numbers that mark a gap.
        utc_offset: For times that state no zone, the hours by which they are ahead of UTC.
        positive: The way that a flux counts, as in `{"heat_flux": "down"}`.
        neutral: Fits the logarithmic law to the wind alone, and needs no temperature.

    Returns:
        The scales, lengths and fluxes on time, and the profiles with their residuals. A record
        whose `status` is not 0 is flagged, and most such records have no numbers. If the mast
        measures any σ, `submeso` is the site's value of that key.

    Raises:
        InputError: An option is wrong, or the files raise a question.

    Examples:
        >>> import pandas as pd
        >>> mast = pd.DataFrame({"z": [2, 10], "speed": [5.298, 6.908], "theta": [290, 290]})
        >>> round(fit_profiles(mast, d=0).ustar.item(), 2)
        0.4
    """
    functions = similarity if isinstance(similarity, Family) else family(similarity)
    given = {"z0": z0, "d": d, "min_height": min_height, "max_height": max_height}
    lengths = {k: setting(k, _LENGTHS[k], v) for k, v in given.items() if v is not None}
    reading = reading_from(
        layout=layout,
        columns=columns,
        units=units,
        sensor_heights=sensor_heights,
        sensors=sensors,
        exclude=exclude,
        stamps=stamps,
        date_order=date_order,
        missing=missing,
        utc_offset=utc_offset,
        positive=positive,
        averaging=average is not None,
    )
    # The fit needs no direction, so it is read only for a user who names it.
    named = " ".join([*reading.columns, *reading.units])
    means = [name for name in MEANS if name != "direction" or name in named]
    wanted = Wanted((*means, *HUMIDITY, *SIGMAS), AT_SURFACE + SURFACE_FLUXES)
    if neutral:
        if pressure is not None:
            raise InputError("a neutral fit has no use for the pressure. Leave it out.")
        winds = [name for name in means if name not in ("theta", "temperature")]
        wanted = Wanted((*winds, *SIGMAS), ["ustar"])
    tower = read(source, reading, wanted)
    as_read = standard_records(tower, pressure, None)
    records = as_read if average is None else standard_records(tower, pressure, average)
    records = _levels_to_fit(records, lengths)
    if neutral:
        assume(records, "neutral air (--neutral)")
    elif records.pressure_source == "assumed":
        assume(records, "1000 hPa at the ground (--pressure)")
    if "q" not in records and not neutral:
        assume(records, "dry air")

    attrs = {
        "method": "the logarithmic law" if neutral else "Kramm and Herbert (2009), appendix",
        "similarity": repr(functions),
        "pressure": float(records.pressure.median()),
    } | {f"fixed_{name}": lengths[name] for name in ("z0", "d") if name in lengths}
    result = tower_dataset("profile_fit", records, records.z.values, attrs)
    status, values = fit_records(records, functions, lengths.get("z0"), lengths.get("d"))
    result["status"] = ("time", status, Variable((), "", "outcome of the fit", flags=Status).attrs)
    _add_results(result, records, values)
    if site := estimate(as_read.sel(z=slice(lengths.get("min_height"), None))):
        notes = {"source": site.source, "records": site.records, "averaging_time": site.period}
        result["submeso"] = ((), site.submeso, described("submeso", comment=_SUBMESO) | notes)
    _warn_of_biased_sensors(result)
    return result


def _levels_to_fit(records: xr.Dataset, lengths: dict[str, float]) -> xr.Dataset:
    label = records.attrs["observations"]
    records = records.drop_vars(["u", "v", *SIGMAS], errors="ignore")
    records = records.sel(z=slice(lengths.get("min_height"), lengths.get("max_height")))
    if "q" in records and (records.q.count("z") < 2).all():
        records = records.drop_vars("q")
    records = records.dropna("z", how="all")
    fewest = fewest_wind_levels(lengths.get("z0"), lengths.get("d"))
    counts = {name: int(records[name].count("z").max()) for name in PROFILES if name in records}
    if counts["speed"] < fewest:
        raise InputError(
            f"{label} has wind on {counts['speed']} of the levels to be fitted; the fit needs "
            f"{fewest}. Each of --z0 and --d saves one level. `scm inspect` shows how each column "
            "is read."
        )
    if counts.get("theta", 2) < 2:
        raise InputError(
            f"{label} has temperature on {counts['theta']} of the levels to be fitted; the fit "
            "needs 2. `scm inspect` shows how each column is read. To fit the wind alone, give "
            "--neutral."
        )
    base, z = lengths.get("z0", 0.0) + lengths.get("d", 0.0), records.z.values
    if base >= z[0]:
        above = z[z > base]
        remedy = (
            f", or leave out the low levels with --min-height {above[0]:g}" if len(above) else ""
        )
        raise InputError(
            f"{label}: the lowest level, at {z[0]:g} m, is not above d + z0 = {base:g} m. "
            f"Lower --d or --z0{remedy}."
        )
    return records


def _warn_of_biased_sensors(result: xr.Dataset) -> None:
    """A bias shows in the records where it is worst, but is in all the others too."""
    tried = max(int(result.status.isin([*WITH_FLUXES, Status.IMPOSSIBLE_HEAT_FLUX]).sum()), 1)
    for status, sensor in (
        (Status.IMPOSSIBLE_HEAT_FLUX, "thermometer"),
        (Status.IMPOSSIBLE_LATENT_HEAT_FLUX, "hygrometer"),
    ):
        count = int((result.status == status).sum())
        if count > 2 and count / tried > _MOST_IMPOSSIBLE:
            warn(
                f"{result.observations}: {count} of {tried} records have an "
                f"{status.name.lower().replace('_', ' ')}. A {sensor} is probably biased, and "
                "then the other records are wrong too. Leave it out with --exclude.",
                stacklevel=3,
            )


def _add_results(result: xr.Dataset, records: xr.Dataset, found: dict[str, np.ndarray]) -> None:
    with np.errstate(divide="ignore"):
        found["obukhov_length"] = finite(1 / found["inverse_length"])
    found["top_zeta"] = (found["top"] - found["d"]) * found["inverse_length"]
    for name in _SERIES:
        if name in found:
            result[name] = ("time", found[name], described(name))
    for name in PROFILES:
        if name in records:
            residual = xr.Variable(("time", "z"), found[f"{name}_residual"])
            result[name] = (residual.dims, records[name].values, described(name, "measured"))
            result[f"{name}_residual"] = residual
            result[f"{name}_residual"].attrs = described(name, "measured less fitted")
            rms = (residual**2).mean("z").values ** 0.5
            result[f"{name}_rms"] = ("time", rms, described(name, "root-mean-square residual of"))
    if "z0h" in found:
        result["z0h"] = ("time", found["z0h"], described("z0h"))
    for name in SURFACE_FLUXES:
        if surface_name(name) in records:
            measured = records[surface_name(name)].values
            result[f"measured_{name}"] = ("time", measured, described(name, "measured"))
