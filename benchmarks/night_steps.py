"""Each closure's steps over the real nights: `python benchmarks/night_steps.py [CLOSURE ...]`.

A study of many nights is as slow as its slowest member, so no closure's slowest night should take
over five times its median. Sites differ in how lively their nights are, so the ratio is also given
within each. The masts are those of validation/masts, whose data lie in ../shared.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np

import scm
from scm.bases.mast.periods import base_record, period_case, periods
from scm.bases.mast.window import PeriodError
from scm.bases.sources import read_recipe
from scm.column.registry import builtin_names
from scm.model import solve

MASTS = Path(__file__).parents[1] / "validation" / "masts"
LARGEST_RATIO = 5
MOST_STEPS = 300_000  # a night that needs more counts as endless


def nights(site):
    """The cases of all that can run. SHEBA's winter has no days, and is cut into half days."""
    recipe = read_recipe(MASTS / f"{site}.yaml").changed({"solver.max_steps": MOST_STEPS})
    for period in periods(recipe, base_record(recipe), "12h" if site == "sheba" else "night"):
        try:
            yield period_case(recipe, period)
        except PeriodError:
            continue


def steps(case, closure):
    try:
        solution = solve(scm.load_case(case, {"closure": closure})).solution
    except scm.RunError:
        return np.inf
    return solution.accepted_steps + solution.rejected_steps


def main():
    sites = sorted(path.stem for path in MASTS.glob("*.yaml"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("closures", nargs="*", default=builtin_names())
    parser.add_argument("--sites", nargs="+", choices=sites, default=sites)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", scm.ModelWarning)
    cases = [(site, case) for site in arguments.sites for case in nights(site)]
    print(f"Steps over {len(cases)} nights, rejected ones included.\n")
    print("| Closure | Median | Most | Ratio | Largest ratio within a site | That night |")
    print("|---|--:|--:|--:|--:|---|")
    at = np.array([site for site, _ in cases])
    ratios = []
    for closure in arguments.closures:
        counts = np.array([steps(case, closure) for _, case in cases])
        usual = {site: np.median(counts[at == site]) for site in set(at)}
        within = counts / [usual[site] for site in at]
        median, most, (site, case) = np.median(counts), counts.max(), cases[within.argmax()]
        ratios.append(most / median)
        figures = f"{median:.0f} | {most:.0f} | {ratios[-1]:.1f} | {within.max():.1f}"
        print(f"| `{closure}` | {figures} | {site}, {case.start:%Y-%m-%d} |", flush=True)
    return int(max(ratios) > LARGEST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
