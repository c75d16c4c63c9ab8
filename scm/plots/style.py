"""The look that all figures share, and their saving. Nothing here touches pyplot's global state."""

import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from scm.files import atomic_path

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
)
REFERENCE_GREY = "#8c8c8c"

_SETTINGS: Any = {
    "font.size": 11,
    "axes.titlesize": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler("color", COLOURS),
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 10,
    "lines.linewidth": 2,
    "figure.constrained_layout.use": True,
    "text.usetex": False,
}


def style() -> AbstractContextManager[None]:
    """Build each figure inside `with style():`."""
    return matplotlib.rc_context(_SETTINGS)


def literal(text: object, longest: int = 80) -> str:
    """A user's text, safe from being read as mathematics, on one line of bounded length."""
    line = " ".join(str(text).split())
    return (line if len(line) <= longest else f"{line[: longest - 1]}…").replace("$", r"\$")


def save_figure(figure: Figure, path: Path, dpi: int = 130) -> None:
    with style(), atomic_path(path) as temporary, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        kind = path.suffix[1:].lower()
        # The default level takes nearly twice as long, for a file that is 7 % smaller.
        options: Any = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
        figure.savefig(temporary, format=kind, dpi=dpi, **options)
