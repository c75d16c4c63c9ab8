"""The figures of a calibration: its scans, its fitted tables, and the profiles it predicts."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scm.plots.panels import (
    Axis,
    Band,
    Curve,
    Mark,
    Panel,
    Points,
    Rule,
    axis_of,
    even_columns,
    literal,
    page,
    profile,
    scatter,
)
from scm.plots.style import BLACK, BLUE, REFERENCE_GREY, VERMILION
from scm.studies.calibration.driver import Calibration
from scm.studies.calibration.free_parameters import FreeParameter
from scm.studies.calibration.uncertainty import INTERVAL_WORDS

_BEST = {"color": VERMILION, "ms": 9, "zorder": 3, "clip_on": False}
_OTHER_END = {"color": BLACK, "marker": "x", "ms": 6, "zorder": 3, "clip_on": False}
_LIMIT = {"color": REFERENCE_GREY, "ls": "--", "lw": 1.2}
_UNCERTAINTY = {"color": VERMILION, "alpha": 0.12}
_BAND = {"color": BLUE, "alpha": 0.25}
_MOST_SCANS, _MOST_CASES, _MOST_COLUMNS = 12, 3, 5


def scans_figure(calibration: Calibration, name: str) -> Figure:
    """Single numbers come before the entries of tables."""
    keys = sorted(calibration.parameters.index, key=lambda key: key.endswith("]"))
    panels = [_scan(calibration, key) for key in keys[:_MOST_SCANS]]
    others = ", with the others at their fitted values" * (len(panels) > 1)
    more = [f"scans.csv has {len(keys) - _MOST_SCANS} more."] * (len(keys) > _MOST_SCANS)
    return page(panels, f"{literal(name, 30)}: the error along each key{others}", remarks=more)


def tables_figure(calibration: Calibration, name: str) -> Figure:
    entries = calibration.parameters[calibration.parameters.index.str.endswith("]")]
    tables = entries.groupby(entries.index.str.partition("[").get_level_values(0), sort=False)
    return page(
        [_table(key, rows) for key, rows in tables], f"{literal(name, 30)}: the fitted tables"
    )


def bands_figure(bands: pd.DataFrame, name: str) -> Figure:
    """A row for each case. Of many, a few are chosen evenly."""
    cases = bands.case.unique()
    shown = cases[np.linspace(0, len(cases) - 1, min(len(cases), _MOST_CASES)).round().astype(int)]
    rows = []
    for case in shown:
        title = literal(case, 20) * (len(cases) > 1)
        profiles = bands[bands.case == case].groupby("quantity", sort=False)
        top = 1.05 * bands.z[bands.case == case].max()
        rows.append([_band(quantity, one, top, title) for quantity, one in profiles])
    columns = even_columns(max(map(len, rows)), _MOST_COLUMNS)
    panels = [panel for row in rows for panel in (*row, *[None] * (-len(row) % columns))]
    remarks = ["The band shows the uncertainty of the fitted values, and not the closure's error."]
    remarks += [f"bands.csv has all {len(cases)} cases."] * (len(cases) > len(shown))
    heading = f"{literal(name, 30)}: the profiles that the posterior predicts"
    return page(panels, heading, remarks=remarks, columns=columns)


def _band(quantity: str, rows: pd.DataFrame, top: float, title: str) -> Panel:
    ends = rows.interval_low, rows.interval_high
    marks = [
        Band(ends, rows.z, _BAND, key=INTERVAL_WORDS),
        Curve(rows["median"], rows.z, {"marker": "." * (len(rows) == 1)}, key="median"),
        Points(rows.reference, rows.z, {"color": BLACK, "ms": 3.5}, key="reference"),
    ]
    # A size such as σw is shown from zero, or a miss of a tenth would fill the panel.
    from_zero = quantity.startswith(("sigma", "ustar", "tke"))
    axis = axis_of(quantity).but(limits=(0, None)) if from_zero else quantity
    return profile(axis, marks, top, title=title)


def _table(key: str, rows: pd.DataFrame) -> Panel:
    entries, ends = np.arange(len(rows)), (rows.interval_low, rows.interval_high)
    marks: list[Mark] = [
        Curve(entries, rows.start, _LIMIT, key="start"),
        Curve(entries, rows.value, {"marker": "o", "ms": 4}, key="best fit"),
    ]
    if rows.interval_low.notna().any():
        marks.append(Band(entries, ends, _BAND, key=INTERVAL_WORDS))
    ticks = {float(entry): str(entry) for entry in entries[:: 1 + len(rows) // 12]}
    return scatter(Axis("entry", ticks=ticks), _along(key, rows.iloc[0]), marks, size=(4.2, 2.8))


def _along(key: str, row: pd.Series) -> Axis:
    log = FreeParameter(key, row.low, row.high, row.start).logarithmic
    return Axis(literal(key, 40), log=log, limits=(row.low, row.high))


def _scan(calibration: Calibration, key: str) -> Panel:
    scan, searches = calibration.scans[calibration.scans.key == key], calibration.searches
    row: pd.Series = calibration.parameters.loc[key]
    least = searches.error.iloc[0]
    marks: list[Mark] = [
        Curve(scan.value, scan.error, {"marker": "."}, key="scan"),
        Points(row.value, least, _BEST, key="fitted value"),
    ]
    if len(others := searches[searches.error > least]):
        marks.append(Points(others[key], others.error, _OTHER_END, key="another search's end"))
    if np.isfinite(limit := scan.limit.iloc[0]):
        marks.append(Rule(y=limit, look=_LIMIT, key="about as good"))
    if np.isfinite(row.interval_low):
        span = row.interval_low, row.interval_high
        marks.append(Rule(x=span, look=_UNCERTAINTY, key=INTERVAL_WORDS))
    return scatter(_along(key, row), Axis("overall error"), marks)
