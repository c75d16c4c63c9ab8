"""The figure of `scm converge`: errors against the levels, and what the grid does to profiles."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.choices import chosen_panels
from scm.plots.panels import Axis, Curve, Mark, Panel, Points, Rule, literal, page, profile, scatter
from scm.plots.style import BLACK, BLUE, GREEN, ORANGE, REFERENCE_GREY, VERMILION
from scm.studies.convergence.driver import ENOUGH, whole_errors
from scm.studies.convergence.grid_errors import LABELS
from scm.studies.convergence.trial_grids import Change

_PROFILES = {"wind_profile": "wind_speed", "theta_profile": "theta"}
_LINES = {
    Change.EVEN: ("all cells alike", {"color": BLUE, "marker": "o"}),
    Change.NEAR_GROUND: ("thinner near the ground", {"color": ORANGE, "marker": "s"}),
    Change.RAISED_LID: ("top raised by half", {"color": GREEN, "marker": "^", "ls": ""}),
}
_RING = {"ms": 14, "mfc": "none", "color": BLACK}
_LIMIT = {"color": REFERENCE_GREY, "ls": "--", "lw": 1.2}
_LEAST = 1e-5  # smaller errors are drawn here


def figure(dataset: xr.Dataset, panels: Sequence[str] | None = None) -> Figure:
    names = chosen_panels(panels, [*dataset.quantity.values, *_PROFILES])
    drawn = [(_profiles if name in _PROFILES else _errors)(dataset, name) for name in names]
    title = literal(f"{dataset.title} with {dataset.closure_label}")
    remarks = [f"Errors below {100 * _LEAST:g} % are drawn at that value."]
    heading = f"{title}\n{literal(dataset.verdict, 150)}"
    return page(drawn, heading, remarks=remarks if set(names) - set(_PROFILES) else ())


def _errors(dataset: xr.Dataset, name: str) -> Panel:
    errors = whole_errors(dataset.error.values, dataset.finest_error.values)
    error = np.maximum(errors[:, list(dataset.quantity.values).index(name)], _LEAST)
    change, levels = dataset.change.values, dataset.levels.values.copy()
    levels[change == Change.RAISED_LID] = levels[_own(dataset)]
    marks: list[Mark] = [
        Curve(levels[change == kind], error[change == kind], look, key=words * (kind in change))
        for kind, (words, look) in _LINES.items()
    ]
    marks.append(Rule(y=ENOUGH, look=_LIMIT, key=f"{100 * ENOUGH:g} %"))
    if (enough := dataset.enough.values == 1).any():
        words = "coarsest within it in every panel"
        marks.append(Points(levels[enough], error[enough], _RING, key=words))
    counts = np.unique(levels[(change == Change.EVEN) & (levels > 0)])
    order = float(dataset.order.sel(quantity=name))
    return scatter(
        Axis("levels", log=True, ticks={count: str(count) for count in counts}),
        Axis(f"error of {LABELS[name]} (%)", scale=100, log=True),
        marks,
        title=f"order {order:.1f}" if np.isfinite(order) else "",
    )


def _own(dataset: xr.Dataset) -> int:
    return int(np.argmax((dataset.change.values == Change.EVEN) & (dataset.refinement.values == 0)))


def _finest(dataset: xr.Dataset) -> int:
    return int(np.flatnonzero(np.isfinite(dataset.ustar.values[:-1]))[-1])


def _profiles(dataset: xr.Dataset, name: str) -> Panel:
    shown = {
        0: ("coarsest", {"color": REFERENCE_GREY, "ls": ":"}),
        _finest(dataset): ("finest", {"color": BLACK}),
        _own(dataset): ("the case's", {"color": VERMILION, "ls": "--"}),
    }
    marks = []
    for row, (words, look) in shown.items():
        run = dataset.isel(run=row)
        marks.append(Curve(run[_PROFILES[name]], run.height, look, label=words))
    return profile(_PROFILES[name], marks, title="at the end")
