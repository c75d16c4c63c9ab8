"""What a panel can hold. Each mark takes its x and then its y, in the units of the data."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from scm.plots.panels.axis import Axis
from scm.plots.style import BLACK, BLUE, REFERENCE_GREY

Look = Mapping[str, Any]


@dataclass(frozen=True)
class Mark:
    """What all marks have.

    Attributes:
        look: Matplotlib's properties under their short names, such as `color`, `ls` and `ms`.
        label: Its entry in the panel's own legend.
        key: Its entry in the key that all the panels share. Equal entries appear once.
    """

    x: Any = None
    y: Any = None
    look: Look = field(default_factory=dict)
    _: KW_ONLY
    label: str = ""
    key: str = ""
    usual: ClassVar[Look] = {}

    def style(self, **changes: Any) -> dict[str, Any]:
        return {**self.usual, **self.look, **changes}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> Any:
        raise NotImplementedError

    def swatch(self) -> Artist:
        """What stands for it in a legend."""
        return Line2D([], [], **self.style())


class Curve(Mark):
    """A line, broken at any NaN."""

    usual: ClassVar[Look] = {"color": BLUE, "lw": 1.8}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        axes.add_line(self._line(x, y))

    def _line(self, x: Axis, y: Axis) -> Line2D:
        return Line2D(np.ravel(x.shown(self.x)), np.ravel(y.shown(self.y)), **self.style())


class Backdrop(Curve):
    """One of many lesser lines. It may run off the panel, which is fitted to the other marks."""

    usual: ClassVar[Look] = {"color": "#cfcfcf", "lw": 0.7, "zorder": 0.9}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        axes.add_artist(self._line(x, y))


class Points(Curve):
    """Without a `y`, they lie along the foot of the panel."""

    usual: ClassVar[Look] = {"color": BLUE, "ls": "", "marker": "o", "ms": 5}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        if self.y is not None:
            return super().draw(axes, x, y)
        foot = np.full(np.shape(self.x), 0.03)
        axes.plot(x.shown(self.x), foot, transform=axes.get_xaxis_transform(), **self.style())
        return None

    def swatch(self) -> Artist:
        size = np.clip(self.style()["ms"], 6, 10)
        return Line2D([], [], **self.style(alpha=1, ms=size))


class Band(Mark):
    """The area between two curves. Either `x` or `y` is a tuple of its low and high values."""

    usual: ClassVar[Look] = {"color": REFERENCE_GREY, "alpha": 0.35, "lw": 0, "zorder": 1}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        if isinstance(self.x, tuple):
            axes.fill_betweenx(y.shown(self.y), *x.shown(self.x), **self.style())
        else:
            axes.fill_between(x.shown(self.x), *y.shown(self.y), **self.style())

    def swatch(self) -> Artist:
        return Patch(**self.style())


class Interval(Mark):
    """Error bars. Either `x` or `y` is a tuple of their low and high ends."""

    usual: ClassVar[Look] = {"color": BLACK, "lw": 1.2}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        if isinstance(self.x, tuple):
            axes.hlines(y.shown(self.y), *x.shown(self.x), **self.style())
        else:
            axes.vlines(x.shown(self.x), *y.shown(self.y), **self.style())


class Bars(Mark):
    """Level bars at the heights `y`, from zero to `x`, or between a tuple of starts and ends."""

    usual: ClassVar[Look] = {"color": BLUE, "height": 0.7, "lw": 0}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        start, end = map(x.shown, self.x if isinstance(self.x, tuple) else (0, self.x))
        axes.barh(y.shown(self.y), end - start, left=start, **self.style())

    def swatch(self) -> Artist:
        return Patch(color=self.style()["color"], lw=0)


class Rule(Mark):
    """A line across the panel at one `x` or one `y`. A tuple of two `x` shades a stripe."""

    usual: ClassVar[Look] = {"color": BLACK, "lw": 0.8, "zorder": 1}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        if isinstance(self.x, tuple):
            axes.axvspan(*x.shown(self.x), **self.style(lw=0))
        elif self.x is not None:
            axes.axvline(float(x.shown(self.x)), **self.style())
        else:
            axes.axhline(float(y.shown(self.y)), **self.style())

    def swatch(self) -> Artist:
        return Patch(**self.style(lw=0)) if isinstance(self.x, tuple) else super().swatch()


@dataclass(frozen=True, kw_only=True)
class Note(Mark):
    """Words at a point. With no point, they stand in grey at the middle of the panel."""

    text: str
    usual: ClassVar[Look] = {"ha": "center", "va": "center", "size": 9}

    def draw(self, axes: Axes, x: Axis, y: Axis) -> None:
        if self.x is None:
            grey = self.style(color="0.4", size=10)
            axes.text(0.5, 0.5, self.text, transform=axes.transAxes, **grey)
        else:
            axes.text(float(x.shown(self.x)), float(y.shown(self.y)), self.text, **self.style())


@dataclass(frozen=True, kw_only=True)
class Field(Mark):
    """Values as colours, with a colour bar that `axis` describes.

    Values on (x, y) fill cells, of which `x` and `y` are the middles or the edges. Values with one
    dimension colour points.
    """

    values: Any
    axis: Axis
    colours: str | Colormap = "viridis"

    @property
    def overflow(self) -> str:
        """The ends of the colour bar that values lie beyond, in Matplotlib's words."""
        values, (low, high) = np.asarray(self.values), self.axis.limits
        under = low is not None and (values < low).any()
        if high is not None and (values > high).any():
            return "both" if under else "max"
        return "min" if under else "neither"

    def draw(self, axes: Axes, x: Axis, y: Axis) -> Any:
        values = self.axis.shown(self.values)
        low, high = self.axis.shown_limits
        norm = (LogNorm if self.axis.log else Normalize)(low, high, clip=self.axis.log)
        across, up = x.shown(self.x), y.shown(self.y)
        style = self.style(cmap=self.colours, norm=norm)
        axes.grid(False)
        if values.ndim == 1:
            return axes.scatter(across, up, c=values, lw=0, **style)
        if self.axis.log:  # zero gets the lowest colour, and is not left blank
            values = np.maximum(values, low or 0)
        style.setdefault("rasterized", True)
        return axes.pcolormesh(across, up, values.T, **style)


def classes(colours: Mapping[str, str]) -> dict[str, Any]:
    """The `axis` and `colours` of a Field whose values 0, 1, 2 ... stand for these names."""
    axis = Axis(limits=(-0.5, len(colours) - 0.5), ticks=dict(enumerate(colours)))
    return {"axis": axis, "colours": ListedColormap(list(colours.values()))}
