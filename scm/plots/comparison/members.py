"""What the figures of a comparison share: its members' lines, its reference's, and the page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.comparison.score_table import WARNED, full_names, reference_name
from scm.plots.panels import Backdrop, Curve, Mark, Panel, literal, page
from scm.plots.panels.text import wrapped
from scm.plots.style import BLACK, COLOURS
from scm.studies.comparison.dataset import DONE, ranked

REFERENCE = {"color": BLACK, "lw": 1.6, "zorder": 4}
SPREAD_KEY = "± its spread"
# Colour and dash together name a member; black is kept for the reference.
_COLOURS = [colour for colour in COLOURS if colour != BLACK]
_DASHES = ["-", (0, (5, 1.5)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1, 1, 1, 1, 1))]
_MOST_NAMED = len(_COLOURS) * len(_DASHES)
_MOST_MARKERS = 30  # a sparser reference is drawn as points
_KEY_WIDTH = 3.2  # of an entry, in inches


def with_results(comparison: xr.Dataset) -> xr.Dataset:
    """The members that ran, the best first."""
    members = ranked(comparison)
    done = members.status.values == DONE
    return members if done.all() else members.isel(closure=done)


def line_style(index: int) -> dict[str, Any]:
    """The look of the member at that place in the ranking."""
    dash, colour = divmod(index, len(_COLOURS))
    return {
        "color": _COLOURS[colour],
        "ls": _DASHES[dash],
        "lw": 1.3 if dash else 2.0,
        "zorder": 3 - index / _MOST_NAMED,
    }


def member_labels(members: xr.Dataset) -> list[str]:
    """Rank, name, the parameters that are not the defaults, and a mark for a warning."""
    names = full_names(members)
    if "rank" in members and "fitted" not in members.attrs:
        names = [f"{r:.0f}. {name}" for r, name in zip(members["rank"].values, names, strict=True)]
    return [
        literal(name, 160) + f" {WARNED}" * bool(notes)
        for name, notes in zip(names, members.notes.values, strict=True)
    ]


def member_curves(members: xr.Dataset, x: Any, y: Any) -> list[Mark]:
    """A line for each row of whichever of `x` and `y` has rows."""
    labels, (x, y) = member_labels(members), np.broadcast_arrays(x, y)
    keys = [wrapped(label, 10, _KEY_WIDTH) for label in labels[:_MOST_NAMED]]
    marker = {"marker": "o" if x.shape[1] == 1 else ""}
    rest = range(_MOST_NAMED, len(labels))
    return [
        *(Curve(x[n], y[n], line_style(n) | marker, key=key) for n, key in enumerate(keys)),
        *(Backdrop(x[n], y[n], marker, key=f"{len(rest)} more") for n in rest),
    ]


def reference_curve(members: xr.Dataset, x: Any, y: Any, **look: Any) -> list[Mark]:
    """Nothing if the reference has no such values."""
    if not np.isfinite(np.add(x, y)).any():
        return []
    marker = {"marker": "o" if len(x) < _MOST_MARKERS else "", "ms": 3.5}
    return [Curve(x, y, REFERENCE | marker | look, key=literal(reference_name(members), 40))]


def reference_values(members: xr.Dataset, name: str) -> np.ndarray:
    """A profile of the reference on (window, z); all missing if it has none."""
    if (key := f"reference_{name}") in members:
        return members[key].values
    if name == "speed":
        return np.hypot(reference_values(members, "u"), reference_values(members, "v"))
    sizes = members.sizes
    return np.full((sizes.get("reference_window", 1), sizes.get("reference_z", 0)), np.nan)


def heading(members: xr.Dataset) -> str:
    closure = members.attrs.get("closure")  # a calibration's members share one
    return literal(f"{members.title} with {closure}" if closure else members.title)


def comparison_page(comparison: xr.Dataset, title: str, panels: Sequence[Panel]) -> Figure:
    done = comparison.status.values == DONE
    remarks = [f"{WARNED} with a warning"] * any(comparison.notes.values[done])
    remarks += [f"{(~done).sum()} without a result"] * (not done.all())
    if fitted := comparison.attrs.get("fitted", "").splitlines():
        remarks.append(literal(f"Fitted: {'; '.join(fitted)}", 600))
    return page(panels, f"{heading(comparison)}: {title}", remarks=remarks)
