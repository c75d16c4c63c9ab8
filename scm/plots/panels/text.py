"""Making text safe, and finding the room that it takes. Sizes are in points, lengths in inches."""

import re
import warnings
from functools import lru_cache

from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

_HINTING = 1.04  # letters that are fitted to pixels come out a little wider
# A line may break between words, but not within a formula or the unit that ends a label.
_WORD = re.compile(r"\([^()]{,15}\)$|(?:\\\$|\$[^$]*\$|\S)+")


def literal(text: object, longest: int = 80) -> str:
    """A user's text, safe from being read as mathematics, on one line of bounded length."""
    line = "".join(filter(str.isprintable, " ".join(str(text).split())))
    return (line if len(line) <= longest else f"{line[: longest - 1]}…").replace("$", r"\$")


def text_width(text: str, size: float) -> float:
    return size / 72 * max(map(_relative_width, text.split("\n")))


def text_height(text: str, size: float) -> float:
    return 1.25 * size / 72 * len(text.splitlines())


@lru_cache(maxsize=4096)
def _relative_width(line: str) -> float:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        font = FontProperties(size=1)
        width, _, _ = text_to_path.get_text_width_height_descent(line, font, is_math_text(line))
    return _HINTING * width


def wrapped(text: str, size: float, width: float) -> str:
    """On lines that fit the width, as far as its words allow."""
    if text_width(text, size) <= width:
        return text
    lines = []
    for paragraph in text.split("\n"):
        line, *words = _WORD.findall(paragraph) or [""]
        for word in words:
            if text_width(f"{line} {word}", size) <= width:
                line += f" {word}"
            else:
                lines.append(line)
                line = word
        lines.append(line)
    return "\n".join(lines)
