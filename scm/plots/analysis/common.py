"""What the figures of towers, profile fits and diagnosed runs share."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from scm.plots.panels import Axis, Curve, Mark, Note, Panel, Points, clock_axis, scatter
from scm.plots.style import BLACK, VERMILION
from scm.similarity import SORBJAN_MAX_RI, sorbjan_psi_h, sorbjan_psi_m
from scm.towers.scores import FEWEST_RECORDS
from scm.turbulence.gradient_method import MOMENTS, SIMILARITY_FUNCTIONS

RI_RANGE = (2e-3, 3.0)
_SCALED_MOMENTS = {
    "stress": Axis(r"$G_t = \tau\,/\,U_s^2$", log=True, limits=(1e-5, 2e3)),
    "wtheta": Axis(r"$G_h = -\overline{w\theta}\,/\,U_s T_s$", log=True, limits=(1e-5, 2e2)),
    "sigma_w": Axis(r"$G_w = \sigma_w\,/\,U_s$", log=True, limits=(1e-2, 1e2)),
    "sigma_theta": Axis(r"$G_\theta = \sigma_\theta\,/\,T_s$", log=True, limits=(1e-2, 1e2)),
    "psi_m": Axis(r"$\psi_m = l_o S\,/\,u_*$", log=True, limits=(0.1, 1e3)),
    "psi_h": Axis(r"$\psi_h = l_o \Gamma\,/\,\vartheta_*$", log=True, limits=(0.1, 1e3)),
}
_FUNCTIONS = SIMILARITY_FUNCTIONS | {"psi_m": sorbjan_psi_m, "psi_h": sorbjan_psi_h}
DOTS = {"marker": ".", "ms": 3, "alpha": 0.4}


def similarity_panel(moment: str, marks: Sequence[Mark]) -> Panel:
    """Sorbjan's function of Ri for one moment: solid where it was fitted, dotted beyond."""
    function, look = _FUNCTIONS[moment], {"color": BLACK, "zorder": 3}
    fitted = np.geomspace(RI_RANGE[0], SORBJAN_MAX_RI)
    beyond = np.geomspace(SORBJAN_MAX_RI, RI_RANGE[1])
    curves = [
        Curve(fitted, function(fitted), look, key="Sorbjan (2012)"),
        Curve(beyond, function(beyond), look | {"ls": ":"}),
    ]
    ri = Axis("Ri", log=True, limits=RI_RANGE)
    return scatter(ri, _SCALED_MOMENTS[moment], [*curves, *marks])


def note_if(empty: object, text: str) -> list[Mark]:
    """Says why a panel has nothing to show."""
    return [Note(text=text)] if empty else []


def points(
    dataset: xr.Dataset, names: list[str], where: xr.DataArray, most: int = 3000
) -> dict[str, np.ndarray]:
    """The variables at up to `most` of the chosen points, drawn at random but always alike."""
    chosen = np.flatnonzero(where.values)
    chosen = np.random.default_rng(0).choice(chosen, min(most, len(chosen)), replace=False)
    index = np.unravel_index(chosen, where.shape)
    return {
        name: dataset[name].variable.set_dims(dict(where.sizes)).values[index] for name in names
    }


def measured_air(result: xr.Dataset, where: xr.DataArray | bool = True) -> dict[str, np.ndarray]:
    """Some of a tower's stable records that have measured moments, with their gradients."""
    moments = [f"measured_{name}" for name in MOMENTS if f"measured_{name}" in result]
    measured = np.logical_or.reduce([np.isfinite(result[name].values) for name in moments])
    gradients = ["z", "ri", "shear", "theta_gradient", "buoyancy", *["n2"] * ("n2" in result)]
    air = points(result, gradients + moments, (result.ri > 0) & measured & where)
    return {name.removeprefix("measured_"): values for name, values in air.items()}


def medians(x: np.ndarray, y: np.ndarray) -> Mark:
    """Of both, in four bins to a decade of x."""
    known = np.isfinite(x + y) & (x > 0)
    x, y = x[known], y[known]
    bins = np.floor(4 * np.log10(x))
    full = [bins == each for each in np.unique(bins) if (bins == each).sum() >= FEWEST_RECORDS]
    across, up = ([np.median(values[each]) for each in full] for values in (x, y))
    return Points(across, up, {"color": VERMILION, "zorder": 3}, key="medians")


def some_records(dataset: xr.Dataset, most: int) -> tuple[xr.Dataset, str]:
    """At most `most` records, and a note if some are left out.

    They are drawn at random: every nth record would fall at the same few hours of each day.
    """
    if (count := dataset.sizes["time"]) <= most:
        return dataset, ""
    chosen = np.sort(np.random.default_rng(0).choice(count, most, replace=False))
    return dataset.isel(time=chosen), f", {most} of {count} records"


def record_times(result: xr.Dataset) -> tuple[np.ndarray, Axis]:
    """A mast's times in seconds, and their axis. They may be dates, durations or numbers."""
    time, start = result.get("elapsed", result.time).values, None
    if time.dtype.kind == "M":
        first = time.min().astype("datetime64[s]")
        time, start = time - first, first.item()
    seconds = time / np.timedelta64(1, "s") if time.dtype.kind == "m" else time
    margin = 0.03 * np.ptp(seconds) or 3600
    ends = seconds.min() - margin, seconds.max() + margin
    return seconds, clock_axis(start, *ends, zone=result.attrs.get("time_zone", ""))
