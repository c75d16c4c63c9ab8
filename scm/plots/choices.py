"""Checking a user's choices of panels, heights and top, so that none is silently ignored."""

from collections.abc import Iterable, Sequence

import numpy as np

from scm.errors import InputError, suggest, warn
from scm.plots.panels import Panel


def chosen_panels(
    chosen: Sequence[str] | None, available: Iterable[str], usual: Iterable[str] | None = None
) -> list[str]:
    """The panels that a user asked for, checked; if none, the `usual` ones, or else all."""
    names = list(available)
    for name in chosen or ():
        if name not in names:
            raise InputError(f"this output has no panel '{name}'. {suggest(name, names)}")
    return list(dict.fromkeys(chosen or usual or names))


def chosen_levels(levels: np.ndarray, heights: Sequence[float]) -> np.ndarray:
    """Which of a mast's levels are among the `heights`, all of which must be levels."""
    same = np.isclose(levels[:, None], heights)
    if not same.any(axis=0).all():
        raise InputError(f"heights: choose from {', '.join(f'{z:g}' for z in levels)} m.")
    return np.asarray(same.any(axis=1))


def warn_of_unused(choice: str, remedy: str) -> None:
    warn(f"{choice} changes none of these panels. {remedy}")


def check_times(times: Sequence[float] | None, has_profiles: bool) -> None:
    if times and not has_profiles:
        raise InputError("times are for profiles, such as theta. Add one, or leave them out.")


def check_top(top: float | None, panels: Iterable[Panel]) -> None:
    """A hodograph has no height axis, but ends at the top too."""
    if top and not any(panel.y.limits == (0, top) or panel.equal_scales for panel in panels):
        warn_of_unused("top", "Add a profile, or leave it out.")
