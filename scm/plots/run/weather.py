"""What a run over land adds to its figure: the extremes of temperature, and frost, dew and fog."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from scm.constants import ZERO_CELSIUS
from scm.output.clock import start_date, time_text
from scm.output.weather import weather_spells
from scm.plots.panels import Bars, Mark, Note, Panel, Points, Rule, rows_axis, series, time_axis
from scm.plots.run.scene import Shown
from scm.plots.style import BLUE, GREEN, PURPLE, REFERENCE_GREY, SKY, VERMILION

_COLOURS = {
    "fog": REFERENCE_GREY,
    "air frost": BLUE,
    "ground frost": SKY,
    "dew": GREEN,
    "hoar frost": PURPLE,
}
_TEMPERATURES = {"temperature_2m": ("2 m", BLUE), "surface_temperature": ("ground", VERMILION)}
_WIDE_ENOUGH = 0.4  # a spell of this share of the axis has room for its times inside its bar


def spells_panel(runs: Sequence[Shown]) -> Panel:
    """A row for each kind of weather, with a bar for each spell."""
    found = [weather_spells(run.data) for run in runs]
    kinds = [kind for kind in _COLOURS if any(kind in spells for spells in found)]
    thickness = 0.7 / len(runs)
    marks: list[Mark] = []
    for row, kind in enumerate(kinds):
        for number, (run, spells) in enumerate(zip(runs, found, strict=True)):
            look = {"color": run.colour or _COLOURS[kind], "alpha": 0.6, "height": thickness}
            begin, end = np.reshape(spells.get(kind, ()), (-1, 2)).T
            marks.append(
                Bars((begin, end), row - 0.35 + (number + 0.5) * thickness, look, key=run.key)
            )
        if len(runs) == 1:
            marks += _times_in_words(runs[0].data, row, found[0][kind])
    # Without clouds, the run knows only that its air is saturated.
    unseen = not any("visibility" in run.data for run in runs)
    names = ["saturated\n(fog)" if unseen and kind == "fog" else kind for kind in kinds]
    return series(rows_axis(names), marks, time_axis([run.data for run in runs]))


def _times_in_words(run: xr.Dataset, row: int, spells: list[tuple[float, float]]) -> Iterator[Note]:
    first, last = run.elapsed.values[[0, -1]]
    if not spells:
        yield Note((first + last) / 2, row, {"color": "0.4"}, text="none")
    if len(spells) != 1:
        return
    ((begin, end),) = spells
    words = f"{_time(run, begin)} to {_time(run, end)}"
    if end >= last - 1:
        words = f"from {_time(run, begin)}" if begin > first + 1 else "throughout"
    elif _time(run, begin) == _time(run, end):
        words = _time(run, begin)
    if end - begin > _WIDE_ENOUGH * (last - first):
        place, side = (begin + end) / 2, "center"
    else:
        place, side = (end, "left") if begin - first < last - end else (begin, "right")
    yield Note(place, row, {"ha": side}, text=f" {words} ")


def _time(run: xr.Dataset, seconds: float) -> str:
    """The time of day, or in a run of several days the date."""
    several_days = np.ptp(run.elapsed.values) > 1.5 * 86400
    return time_text(start_date(run), seconds, with_day=several_days).rpartition(" on ")[2]


def extremes(run: xr.Dataset) -> tuple[str, list[Mark]]:
    """The lowest and the highest temperature of the air and the ground, in words and as marks."""
    lines = []
    marks: list[Mark] = []
    for name, (word, colour) in _TEMPERATURES.items():
        values, parts = run[name].values, []
        if np.isnan(values).all():
            continue
        for record, marker in ((np.nanargmin(values), "v"), (np.nanargmax(values), "^")):
            seconds, celsius = float(run.elapsed[record]), round(values[record] - ZERO_CELSIUS, 1)
            look = {"marker": marker, "color": colour, "mfc": "w", "ms": 6, "clip_on": False}
            marks.append(Points(seconds, values[record], look))
            parts.append(f"{celsius + 0.0:.1f} °C ({_time(run, seconds)})".replace("-", "−"))
        lines.append(f"{word}: {' to '.join(parts)}")
    marked = [mark.y for mark in marks]
    if marked and min(marked) < ZERO_CELSIUS < max(marked):
        marks.append(Rule(y=ZERO_CELSIUS))
    return "\n".join(lines), marks
