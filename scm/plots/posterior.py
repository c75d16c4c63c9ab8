"""The figure of a posterior: each parameter's distribution, and the draws of each pair."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.choices import chosen_panels
from scm.plots.panels import Axis, Band, Panel, Points, Rule, literal, page, scatter
from scm.plots.style import BLUE, VERMILION
from scm.quantities import units_text
from scm.studies.calibration.uncertainty import INTERVAL, INTERVAL_WORDS

_MOST_SHOWN, _MOST_POINTS, _BINS = 6, 2000, 30
_SIZE = (1.8, 1.6)
_DRAW = {"ms": 2, "alpha": 0.25, "mew": 0, "rasterized": True}
_BEST = {"color": VERMILION, "ms": 7, "zorder": 3, "clip_on": False}
_END = {"color": "0.3", "ls": "--"}


class _Draws(NamedTuple):
    values: np.ndarray
    best: float
    axis: Axis


def figure(posterior: xr.Dataset, panels: Sequence[str] | None = None) -> Figure:
    """`panels` names the parameters, as in `closure.f[0]`; by default the first six."""
    every = _parameters(posterior)
    shown = [every[name] for name in chosen_panels(panels, every, list(every)[:_MOST_SHOWN])]
    cells = [
        _pair(across, up) if column < row else _distribution(up) if column == row else None
        for row, up in enumerate(shown)
        for column, across in enumerate(shown)
    ]
    remarks = [f"{posterior.chain.size} chains of {posterior.draw.size} draws."]
    if len(shown) < len(every):
        remarks.append(f"These are {len(shown)} of {len(every)} numbers. Choose others as panels.")
    return page(
        cells,
        f"{literal(posterior.attrs['title'], 30)}: the posterior",
        warnings=["The chains have not converged."] * (not posterior.attrs["converged"]),
        remarks=remarks,
        columns=len(shown),
        letters=False,
    )


def _parameters(posterior: xr.Dataset) -> dict[str, _Draws]:
    found = {}
    for key, variable in posterior.data_vars.items():
        columns = variable.values.reshape(posterior.chain.size * posterior.draw.size, -1).T
        units, log = units_text(variable.attrs["units"]), variable.attrs["prior"] != "uniform"
        for entry, best in enumerate(np.ravel(variable.attrs["best_fit"])):
            name, values = f"{key}[{entry}]" if variable.ndim > 2 else str(key), columns[entry]
            label = literal(name.removeprefix("closure.") + f" ({units})" * bool(units), 30)
            limits = min(values.min(), best), max(values.max(), best)
            axis = Axis(label, log=log and limits[1] > 3 * limits[0], limits=limits, shared=True)
            found[name] = _Draws(values, best, axis)
    return found


def _distribution(draws: _Draws) -> Panel:
    spaced = np.geomspace if draws.axis.log else np.linspace
    counts, edges = np.histogram(
        draws.values, spaced(draws.values.min(), draws.values.max(), _BINS + 1)
    )
    heights = np.repeat(counts / counts.max(), 2)
    low, median, high = np.quantile(draws.values, INTERVAL)
    marks = [
        Band(np.repeat(edges, 2)[1:-1], (0 * heights, heights), {"color": BLUE, "alpha": 0.5}),
        *(Rule(x=end, look=_END, key=INTERVAL_WORDS) for end in (low, high)),
        Points(draws.best, 0, _BEST, key="best fit"),
    ]
    title = f"{median:.3g} ({low:.3g} to {high:.3g})"
    return scatter(draws.axis, Axis(limits=(0, 1.05), ticks={}), marks, size=_SIZE, title=title)


def _pair(across: _Draws, up: _Draws) -> Panel:
    some = slice(None, None, 1 + len(up.values) // _MOST_POINTS)
    correlation = np.corrcoef(across.values, up.values)[0, 1]
    marks = [
        Points(across.values[some], up.values[some], _DRAW, key="draws"),
        Points(across.best, up.best, _BEST, key="best fit"),
    ]
    return scatter(across.axis, up.axis, marks, size=_SIZE, title=f"r = {correlation:.2f}")
