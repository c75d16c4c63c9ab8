"""Do the 90 % intervals hold the truth? `python -m validation.learning.intervals [TRIALS]`

Each trial adds new noise to a run whose table is known, and fits the table to it. The first fits
four entries. The others fit two, with noise that is independent, or alike between heights.
All 100 take about twenty minutes.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import scm

NOISE = {"u": 0.05, "v": 0.05, "theta": 0.025}  # m/s and K
LIKENESS = {"independent": 0.0, "alike": 0.7}  # the correlation of neighbouring levels
BOUNDS = {"closure.f": (0.003, 1)}
DRAWS = 30  # enough for the ends of an interval, but fewer than a result to be quoted needs


def look_up(ri, table, step):
    """1 in neutral air, with an entry at each multiple of `step`, and exponential between them."""
    place = min(int(min(ri / step, 1e3)), len(table) - 1)
    last = table[place - 1] if place else 1.0
    return last * (table[place] / last) ** min(ri / step - place, 1.0)


def mixing(air, f, step):
    ri = max(air.ri, 0.0)
    tail = np.exp(-10 * max(ri - step * len(f), 0.0))
    km = scm.similarity.blackadar_length(air.z, 15.0) ** 2 * air.shear * look_up(ri, f, step) * tail
    return km, km


@scm.closure
def two_entries(air, f=(0.5, 0.25)):
    """A stability function with entries at Ri = 0.1 and 0.2."""
    return mixing(air, f, 0.1)


@scm.closure
def four_entries(air, f=(0.7, 0.5, 0.35, 0.25)):
    """A stability function with entries at Ri = 0.05, 0.1, 0.15 and 0.2."""
    return mixing(air, f, 0.05)


def fit(closure, truth, likeness, trial, **options):
    """The fit to a noisy run with the `truth`. It starts from the closure's defaults."""
    case = scm.load_case("gabls1", {"closure": closure, "grid.levels": 48, "duration": "4 h"})
    run = scm.run(scm.load_case(case, {"closure.f": truth})).isel(time=[-1])[list(NOISE)]
    random = np.random.default_rng(trial)
    for name, size in NOISE.items():
        white = random.normal(0, size * (1 - likeness**2) ** 0.5, 100 + run.z.size)
        run[name].values += lfilter([1], [1, -likeness], white)[100:]
    return scm.calibrate(case, BOUNDS, reference=run, **options).parameters.assign(truth=truth)


def holds(table):
    return table.truth.between(table.interval_low, table.interval_high)


def main(trials):
    warnings.simplefilter("ignore", scm.ModelWarning)
    table = fit("four_entries", [0.55, 0.25, 0.1, 0.04], 0.0, 0, posterior=True)
    print(table[["truth", "value", "interval_low", "interval_high", "r_hat"]].round(3), flush=True)
    truth, rows = [0.3, 0.06], []
    for trial in range(1, trials + 1):
        for noise, likeness in LIKENESS.items():
            sampled = {"posterior": True, "draws": DRAWS, "seed": trial}
            for method, options in (("linear", {}), ("posterior", sampled)):
                table = fit("two_entries", truth, likeness, trial, workers=1, **options)
                rows.append({"noise": noise, "method": method, **holds(table)})
        if trial % 10 == 0 or trial == trials:
            counts = pd.DataFrame(rows).groupby(["method", "noise"]).sum()
            print(f"\nIntervals that hold the truth, of {trial}:\n{counts}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
