"""The figure of a calibration's scans: the overall error along each key."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scm.plots.panels import Axis, Curve, Mark, Panel, Points, Rule, literal, page, scatter
from scm.plots.style import BLACK, REFERENCE_GREY, VERMILION
from scm.studies.calibration.driver import Calibration
from scm.studies.calibration.free_parameters import FreeParameter

_BEST = {"color": VERMILION, "ms": 9, "zorder": 3, "clip_on": False}
_OTHER_END = {"color": BLACK, "marker": "x", "ms": 6, "zorder": 3, "clip_on": False}
_LIMIT = {"color": REFERENCE_GREY, "ls": "--", "lw": 1.2}
_UNCERTAINTY = {"color": VERMILION, "alpha": 0.12}


def figure(calibration: Calibration, name: str) -> Figure:
    panels = [_scan(calibration, key) for key in calibration.parameters.index]
    others = ", with the others at their fitted values" * (len(panels) > 1)
    return page(panels, f"{literal(name, 30)}: the error along each key{others}")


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
    if np.isfinite(row.uncertainty):
        span = max(row.value - row.uncertainty, row.low), row.value + row.uncertainty
        marks.append(Rule(x=span, look=_UNCERTAINTY, key="uncertainty"))
    log = FreeParameter(key, row.low, row.high, row.start).logarithmic
    along = Axis(literal(key, 40), log=log, limits=(row.low, row.high))
    return scatter(along, Axis("overall error"), marks)
