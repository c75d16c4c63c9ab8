"""The closures on the real nights of four masts, and how much the set-up matters.

python validation/nights.py [sites] [trial] [recipe]

It needs ../shared/data. The cases are in validation/masts.
"""

import argparse
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import scm
from scm.bases.mast import air
from scm.studies.periods.tables import pair_table

FOLDER = Path(__file__).parent / "masts"
SITES = dict.fromkeys(("cases99", "cabauw_2006", "cabauw_2014", "nrel_m5"), "night")
SITES["sheba"] = "24h"
SHOWN = ["unified_edmf", "unified", "edmf", "troen_mahrt", "mynn", "sorbjan", "sharp"]
SHOWN += ["mahrt_vickers"]
WINDY, WEAK = 5.0, 3.0  # m/s at 10 m
TRIAL_ROUGHNESS = {"surface.z0m": 0.025, "surface.z0h": 0.0025}
# Each changes keys of the case, or numbers of scm/bases/mast/air.py.
CHOICES = {
    "as it stands": ({}, {}),
    "nudged in 5 min": ({}, {"NUDGING_TIME": 300.0}),
    "nudged in 1 h": ({}, {"NUDGING_TIME": 3600.0}),
    "gradients go on for 25 m": ({}, {"REACH": 25.0}),
    "gradients from the whole mast": ({}, {"TOP_WEIGHTING": 0}),
    "no radiation": ({"radiation": None}, {}),
    "z0m doubled": ({"surface.z0m": 0.052}, {}),
    "z0h a tenth as large": ({"surface.z0h": 0.00047}, {}),
    "96 levels": ({"grid.levels": 96}, {}),
}


def compare(case, each="night", closures=None):
    return scm.compare(case, closures, each=each, workers=1)


def scores(result):
    names = ("rank", "overall_error", "speed_rmse", "theta_rmse", "ustar_within_two")
    names += ("sigma_w_within_two", "fog_hits", "fog_misses", "fog_false_alarms")
    table = result[[name for name in names if name in result]].to_pandas()
    bounds = result.rank_interval.transpose("closure", ...).values
    table["rank_interval"] = [f"{low:.0f}-{high:.0f}" for low, high in bounds]
    table["warned"] = result.warned.sum("period").to_pandas()
    return table.sort_values("rank")


def turbulence_by_wind(result):
    """The median ratio of each closure's u* and σw to the mast's, in strong and in weak wind."""
    pairs = pair_table(result)
    pairs = pairs[pairs.quantity.isin(["ustar", "sigma_w"]) & pairs.closure.isin(SHOWN)]
    wind = pd.Series(result.measured_wind.values, result.time.values)
    wind = wind.reindex(pd.to_datetime(pairs.time).dt.tz_localize(None)).to_numpy()
    pairs["wind"] = np.select([wind > WINDY, wind < WEAK], ["windy", "weak"], "between")
    pairs["ratio"] = pairs.run / pairs.measured
    return pairs.pivot_table("ratio", "closure", ["quantity", "wind"], "median")


def sites():
    ranks = {}
    for site, each in SITES.items():
        result = compare(FOLDER / f"{site}.yaml", each)
        print(f"\n{site}: {int(result.scored.sum())} of {result.sizes['period']} periods")
        print(result.description, scores(result).round(2).to_string(), sep="\n")
        names = ("overall_error", "speed_rmse", "theta_rmse")
        print("yardstick:", *(f"{name} {float(result[f'yardstick_{name}']):.2f}" for name in names))
        if "measured_ustar" in result:
            print(turbulence_by_wind(result).round(2).to_string(), flush=True)
        ranks[site] = result["rank"].to_pandas()
    table = pd.DataFrame(ranks)
    print("\nRanks", table.assign(mean=table.mean(axis=1)).sort_values("mean"), sep="\n")


def trial():
    """With the roughness that the data's notes give."""
    case = scm.load_case(FOLDER / "cases99.yaml", TRIAL_ROUGHNESS)
    print("\ncases99, z0m 0.025 m", scores(compare(case, closures=SHOWN)).round(2), sep="\n")


def recipe():
    """The ranks among eight closures at CASES-99, with one choice changed at a time."""
    site, rows = scm.load_case(FOLDER / "cases99.yaml"), {}
    for label, (keys, numbers) in CHOICES.items():
        with patch.dict(vars(air), numbers):
            result = compare(scm.load_case(site, keys), closures=SHOWN)
        own = result.sel(closure=SHOWN[0])
        errors = {name: round(float(own[name]), 2) for name in ("speed_rmse", "theta_rmse")}
        rows[label] = dict(result["rank"].to_pandas()) | errors
    print("\n" + pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sites, trial, recipe)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help="by default, all")
    warnings.simplefilter("ignore", scm.ModelWarning)
    pd.set_option("display.width", 150, "display.max_columns", None)
    for name in parser.parse_args().parts:
        parts[name]()
