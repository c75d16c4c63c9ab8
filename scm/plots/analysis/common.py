"""What the figures of towers, profile fits and diagnosed runs share."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from scm.plots.panels import Axis, Curve, Mark, Note, Panel, clock_axis, scatter
from scm.plots.style import BLACK
from scm.similarity import SORBJAN_MAX_RI
from scm.turbulence.gradient_method import SIMILARITY_FUNCTIONS

RI_RANGE = (2e-3, 3.0)
_SCALED_MOMENTS = {
    "stress": Axis(r"$G_t = \tau\,/\,U_s^2$", log=True, limits=(1e-5, 2e3)),
    "wtheta": Axis(r"$G_h = -\overline{w\theta}\,/\,U_s T_s$", log=True, limits=(1e-5, 2e2)),
    "sigma_w": Axis(r"$G_w = \sigma_w\,/\,U_s$", log=True, limits=(1e-2, 1e2)),
    "sigma_theta": Axis(r"$G_\theta = \sigma_\theta\,/\,T_s$", log=True, limits=(1e-2, 1e2)),
}


def similarity_panel(moment: str, marks: Sequence[Mark]) -> Panel:
    """Sorbjan's function of Ri for one moment: solid where it was fitted, dotted beyond."""
    function, look = SIMILARITY_FUNCTIONS[moment], {"color": BLACK, "zorder": 3}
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
