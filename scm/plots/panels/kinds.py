"""The five kinds of panel. Each takes an Axis or a quantity's name, and any field of `Panel`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from scm.plots.panels.axis import Axis, axis_of
from scm.plots.panels.marks import Mark, Points
from scm.plots.style import BLACK

# Inside the axes, in inches.
TALL, WIDE, SQUARE = (2.4, 2.55), (3.2, 2.0), (2.8, 2.55)


@dataclass(frozen=True)
class Panel:
    """Two axes and their marks.

    Attributes:
        title: Stands above the panel, beside its letter.
        size: In inches. The page may enlarge it to fill its row.
        equal_scales: A unit is as long on one axis as on the other.
        bare: With no frame and no grid.
    """

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    title: str = ""
    size: tuple[float, float] = SQUARE
    equal_scales: bool = False
    bare: bool = False


def profile(
    values: Axis | str, marks: Sequence[Mark], top: float | Axis | None = None, **more: Any
) -> Panel:
    """Values against height, from the ground up to `top`, which may also be a whole Axis."""
    return replace(Panel(_axis(values), _height(top), marks, size=TALL), **more)


def series(values: Axis | str, marks: Sequence[Mark], time: Axis, **more: Any) -> Panel:
    """Values against a `time_axis` or a `clock_axis`."""
    return replace(Panel(time, _axis(values), marks, size=WIDE), **more)


def section(marks: Sequence[Mark], time: Axis, top: float | None = None, **more: Any) -> Panel:
    """A Field against time and height."""
    return replace(Panel(time, _height(top), marks, size=WIDE), **more)


def hodograph(marks: Sequence[Mark], **more: Any) -> Panel:
    """v against u on equal scales, with the calm marked."""
    u, v = axis_of("u", words="eastward wind u"), axis_of("v", words="northward wind v")
    calm = Points(0, 0, {"marker": "+", "ms": 6, "color": BLACK})
    return replace(Panel(u, v, [*marks, calm], size=TALL, equal_scales=True), **more)


def scatter(x: Axis | str, y: Axis | str, marks: Sequence[Mark], **more: Any) -> Panel:
    """Any quantity against any other."""
    return Panel(_axis(x), _axis(y), marks, **more)


def _axis(given: Axis | str) -> Axis:
    return axis_of(given) if isinstance(given, str) else given


def _height(top: float | Axis | None) -> Axis:
    return top if isinstance(top, Axis) else axis_of("z").but(limits=(0, top), shared=True)
