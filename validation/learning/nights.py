"""Learn f_m(Ri) and f_h(Ri) as tables on CASES-99: `python -m validation.learning.nights`

It needs ../shared/data. The nights are dealt into two groups, and each group is scored with the
tables that the other gave. It takes a few minutes, and draws the tables in output/.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import scm
from scm.plots.panels import Axis, Band, Curve, page, scatter
from scm.plots.style import BLACK, BLUE, save_figure
from validation.learning.tables import RI

SITE = Path(__file__).parents[1] / "masts" / "cases99.yaml"
FIT = {"closure.f_m": (0.001, 1), "closure.f_h": (0.001, 1)}
SCORES = ["overall_error", "speed_rmse", "theta_rmse", "ustar_ratio", "sigma_w_within_two"]
SORBJAN = {
    "f_m": scm.similarity.sorbjan_f_m,
    "f_h": lambda ri: 0.9 * scm.similarity.sorbjan_f_h(ri),
}


def draw(parameters):
    entries, ri, panels = np.array(RI), np.geomspace(RI[0], RI[-1]), []
    for name, published in SORBJAN.items():
        rows = parameters.filter(like=name, axis=0)
        ends = rows.interval_low, rows.interval_high
        marks = [
            Band(entries, ends, {"color": BLUE}, key="90 % interval"),
            Curve(entries, rows.value, {"marker": "o"}, key="learnt"),
            Curve(ri, published(ri), {"color": BLACK, "ls": "--"}, key="Sorbjan (2012)"),
        ]
        panels.append(scatter(Axis("Ri", log=True), Axis(name, log=True), marks))
    Path("output").mkdir(exist_ok=True)
    figure = page(panels, "Stability functions from CASES-99")
    save_figure(figure, Path("output", "learnt_tables.png"), kind="calibrate")


def main():
    warnings.simplefilter("ignore", scm.ModelWarning)
    fit = scm.calibrate(SITE, FIT, closure="tables", each="night", smooth=True, leave_out=2)
    print(fit.parameters[["start", "value", "interval_low", "interval_high"]].round(3))
    others = scm.compare(SITE, ["sorbjan", "unified_edmf"], each="night")
    scores = pd.concat([one[SCORES].to_dataframe() for one in (*fit.comparisons, others)])
    print(scores.round(2).to_string())
    print(fit.left_out.filter(like="error").round(2))
    draw(fit.parameters)


if __name__ == "__main__":
    main()
