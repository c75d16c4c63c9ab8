"""The look that all figures share, and their saving. Nothing here touches pyplot's global state."""

import io
import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from scm.files import atomic_path
from scm.provenance import figure_mark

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
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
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
    "figure.constrained_layout.use": False,  # a page places its own panels
    "figure.autolayout": False,
    "text.usetex": False,
    "pdf.fonttype": 42,  # TrueType, which can be edited; many journals refuse Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "scm",
}


def style() -> AbstractContextManager[None]:
    """Build each figure inside `with style():`."""
    return matplotlib.rc_context(_SETTINGS)


class StyledFigure(Figure):
    """Keeps the style when a user saves it, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with style(), warnings.catch_warnings():
            # A name in a script that the font lacks.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()


def save_figure(figure: Figure, path: Path, dpi: int = 130, kind: str | None = None) -> None:
    """Write PNG, PDF or SVG. `kind` is that of the data; `scm.plot` leaves it as the label."""
    form, mark = path.suffix[1:].lower(), figure_mark(kind or str(figure.get_label()))
    options: Any = {
        # The default level takes nearly twice as long, for a file that is 7 % smaller.
        "png": {"metadata": {"Software": mark}, "pil_kwargs": {"compress_level": 3}},
        "pdf": {"metadata": {"Creator": mark, "CreationDate": None}},
        "svg": {"metadata": {"Creator": mark, "Date": None}},
    }[form]
    with atomic_path(path) as temporary, style():
        dots = dpi if form == "png" else 300  # for the sections, which are images
        figure.savefig(temporary, format=form, dpi=dots, **options)
