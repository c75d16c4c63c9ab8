"""The axes of Sorbjan's four similarity functions, on which towers and runs are drawn."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from scm.plots.style import BLACK
from scm.similarity import SORBJAN_MAX_RI
from scm.turbulence.gradient_method import SIMILARITY_FUNCTIONS

RI_RANGE = (2e-3, 3.0)
_PANELS = {
    "stress": (r"$G_t = \tau\,/\,U_s^2$", (1e-5, 2e3)),
    "wtheta": (r"$G_h = -\overline{w\theta}\,/\,U_s T_s$", (1e-5, 2e2)),
    "sigma_w": (r"$G_w = \sigma_w\,/\,U_s$", (1e-2, 1e2)),
    "sigma_theta": (r"$G_\theta = \sigma_\theta\,/\,T_s$", (1e-2, 1e2)),
}


def similarity_axes(axes: Axes, moment: str) -> None:
    """Draw the function of one moment: solid where it was fitted, dotted beyond."""
    function, (label, limits) = SIMILARITY_FUNCTIONS[moment], _PANELS[moment]
    fitted, beyond = (
        np.geomspace(RI_RANGE[0], SORBJAN_MAX_RI),
        np.geomspace(SORBJAN_MAX_RI, RI_RANGE[1]),
    )
    axes.loglog(fitted, function(fitted), color=BLACK, label="Sorbjan (2012)", zorder=3)
    axes.loglog(beyond, function(beyond), color=BLACK, linestyle=":", zorder=3)
    axes.minorticks_off()  # hundreds of them would take most of the drawing time
    axes.set(xlabel="Ri", ylabel=label, xlim=RI_RANGE, ylim=limits)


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


def say_empty(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color="0.4")
