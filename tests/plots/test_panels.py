"""The page and its panels: words that fit, ticks that tell the truth, and text that stays text."""

from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import pytest
from figure_helpers import has_line, misplaced_words

from scm.plots.panels import (
    Axis,
    Backdrop,
    Curve,
    Field,
    axis_of,
    clock_axis,
    literal,
    page,
    profile,
    scatter,
    section,
    series,
)

HOUR, DAY = 3600, 86400


def test_label_and_scale_come_from_the_catalogue():
    (axes,) = page([profile("q", [Curve([0.002, 0.001], [0, 100])])], "").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("specific humidity (g/kg)", "height (m)")
    assert has_line(axes, [2, 1], [0, 100])


@pytest.mark.parametrize(
    ("start", "length", "expected"),
    [
        (None, 9 * HOUR, {0: "0", 2: "2", 4: "4", 6: "6", 8: "8"}),
        (
            datetime(2024, 2, 28, 17, 30),
            12 * HOUR,
            {0.5: "18:00\n28 Feb", 3.5: "21:00", 6.5: "00:00\n29 Feb", 9.5: "03:00"},
        ),
        (
            datetime(2024, 12, 26, 6),
            10 * DAY,
            {42: "28\nDec", 90: "30", 138: "1\nJan", 186: "3", 234: "5"},
        ),
    ],
)
def test_ticks_of_time_follow_the_calendar(start, length, expected):
    ticks = clock_axis(start, 0, length).ticks
    assert {seconds / HOUR: text for seconds, text in ticks.items()} == expected


def test_no_words_collide_whatever_the_span_of_time_or_values():
    random, panels = np.random.default_rng(1), []
    for length in np.geomspace(30, 3000 * DAY, 9):
        time = clock_axis(datetime(2023, 1, 29, 22, 10), 0, length)
        values = 10 ** random.uniform(-9, 7) * (random.normal(size=2) + random.choice([0, 100]))
        panels.append(series("tke", [Curve([0, length], values)], time))
        panels.append(profile("wtheta", [Curve(values, [0, 1], label="a label")], title="a " * 25))
        panels.append(series("u", [], time, size=(1.9, 1.6)))
    figure = page(panels, "heading", columns=3)
    assert misplaced_words(figure) == []
    assert not any(text.get_rotation() for axes in figure.axes for text in axes.get_xticklabels())


@pytest.mark.parametrize("crowded", [False, True])
def test_a_legend_hides_no_data(crowded):
    x = np.linspace(0, 1, 2000)
    y = np.sin(90 * x) if crowded else np.maximum(x, 1 - x)
    (axes,) = page([scatter("u", "v", [Curve(x, y, label="data")])], "").axes
    box = axes.get_legend().get_window_extent()
    assert box.count_contains(axes.transData.transform(np.column_stack([x, y]))) == 0


@pytest.mark.parametrize("log", [False, True])
def test_a_narrow_axis_has_numbers_that_do_not_collide(log):
    ends = 10 ** np.random.default_rng(2).uniform(-5, -2, (12, 2))
    ends = ends if log else [*-ends, [-0.0088, -0.0008]]
    panels = [profile(Axis(log=log), [Curve(x, [0, 1])], size=(2, 1)) for x in ends]
    figure = page(panels, "")
    assert misplaced_words(figure) == []
    for axes in figure.axes:
        low, high = axes.get_xlim()
        ticks = zip(axes.get_xticks(), axes.get_xticklabels(), strict=True)
        assert len({label.get_text() for tick, label in ticks if low <= tick <= high}) >= 2


def test_a_backdrop_does_not_set_the_limits():
    marks = [Curve([0, 1], [0, 1]), Backdrop([0, 50], [0, 1])]
    (axes,) = page([scatter("u", "v", marks)], "").axes
    assert has_line(axes, [0, 50], [0, 1]) and 1 <= axes.get_xlim()[1] < 1.2


def test_a_colour_bar_shows_that_values_lie_beyond_it():
    def field(*values):
        return Field([0, 1], [0, 1], values=np.reshape(values, (2, 2)), axis=Axis(limits=(1, 3)))

    ends = []
    for mark in (field(1, 2, 3, np.nan), field(0, 2, 2, 2), field(0, 2, 2, 4)):
        figure = page([section([mark], clock_axis(None, 0, 1))], "")
        ends.append(figure.axes[0].collections[0].colorbar.extend)
    assert ends == ["neither", "min", "both"]


def test_a_users_text_stays_text_and_on_the_page(tmp_path):
    words = "_$\\bad$<b>" + "W" * 50
    text = literal(words + "\x1b")
    marks = [Curve([0, 1], [0, 1], key=text)]
    figure = page([profile(axis_of("mine", {"long_name": "$x$", "units": "$"}), marks)], text)
    assert misplaced_words(figure) == []
    figure.savefig(tmp_path / "figure.svg")
    shown = [
        part.strip() for part in ElementTree.parse(tmp_path / "figure.svg").getroot().itertext()
    ]
    assert shown.count(words) == 2 and "$x$ ($)" in shown
