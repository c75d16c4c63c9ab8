"""A seeded campaign of random cases: `python campaign/run_campaign.py [--cases 5000] [--ordinary]`.

Each case must end sound, or with a warning, or be stopped or refused with a message that names the
cause. Whatever it says, a finished run must pass the checks of `fault`. A sample is rerun with a
tighter tolerance. Slow cases are listed as they end, and one that takes a minute counts as failed.
With `--record FILE`, a campaign that was interrupted goes on where it stopped.
"""

import argparse
import json
import math
import re
import sys
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

import numpy as np
from ordinary_cases import ordinary_case
from random_cases import random_case
from random_weather import random_weather_keys
from tqdm import tqdm

import scm
from scm.case import Case
from scm.case.varying import corners, sample
from scm.column import get_closure
from scm.model import solve
from scm.output.result import Result
from scm.turbulence.horizontal_sigmas import largest_stress_correlation
from scm.turbulence.sigmas import largest_correlation

SOUND = "Finished with no warning"
WARNED = "Finished with a warning"
RUNAWAY = "Stopped: θ ran away under a prescribed flux"
FLOODED = "Stopped: liquid water piled up, for lack of rain"
ABRUPT = "Stopped: the closure is too abrupt for the grid"
REFUSED = "Refused, naming the key"
TOO_SLOW = "Broken off after a minute"
EXPLAINED = (SOUND, WARNED, RUNAWAY, FLOODED, ABRUPT, REFUSED)
THETA_SLACK = 0.01  # K: ten times the tolerance
NONLOCAL_SLACK = 0.05  # K: a non-local flux obeys no maximum principle
BUDGET_SLACK = 1e-6
COLDEST = 170.0  # K
CONSERVED = {"theta": "theta_l", "q": "q_total"}
SATURATION_SLACK = 0.005  # what one Newton step leaves in the thickest cloud
VAPOUR_ROUNDING = 1e-12
TIGHTER = 1e-5
SLOW = 30.0  # s of CPU time; a tighter rerun is broken off then
LONGEST = 60.0  # s; any run is broken off then


class Outcome(NamedTuple):
    seed: int
    closure: str
    verdict: str
    detail: str = ""
    seconds: float = 0.0
    steps: int = 0
    difference: float = math.nan  # from the tighter run, in m/s or K
    land: bool = False
    clouds: bool = False
    warnings: tuple[str, ...] = ()


class Clock:
    """Times a run through its progress calls, each a batch of steps, leaving out compilation."""

    def __init__(self, limit: float) -> None:
        self.seconds, self._last, self._limit = 0.0, time.process_time(), limit

    def __call__(self, model_time: float) -> None:
        now = time.process_time()
        self.seconds += now - self._last if now - self._last < 1 else 0.0
        self._last = now
        if self.seconds > self._limit:
            raise TimeoutError(f"at t = {model_time:.0f} s")


def fault(result: Result) -> str:
    """What is wrong with a finished run; empty if nothing is."""
    for name in ("u", "v", "theta", "km", "kh", "uw", "vw", "wtheta", "sigma_w", "sigma_theta"):
        if not np.isfinite(result[name][:, 1:-1] if "sigma" in name else result[name]).all():
            return f"{name} is not finite"
    dz = np.diff(result.z_face)
    fluxes = {"u": "uw", "v": "vw", "theta": "wtheta", "q": "wq", "smoke": "w_smoke"}
    for name in filter(result.__contains__, fluxes):
        terms = result[f"integrated_{fluxes[name]}"], result[f"integrated_{name}_forcing"]
        stepped = result[CONSERVED.get(name, name) if result.case.clouds else name]
        residual = (stepped - stepped[0]) @ dz - sum(terms)
        size = max(np.abs(terms).max(), {"q": 1e-3, "smoke": 0.0}.get(name, 1.0))
        if np.abs(residual).max() > BUDGET_SLACK * size:
            return f"the budget of {name} is open by {np.abs(residual).max():.3g}"
    if (correlation := largest_correlation(result)) > 1:
        return f"|wθ| is {correlation:.3g} times σw σθ"
    if (correlation := largest_stress_correlation(result)) > 1 + 1e-9:
        return f"the stress is {correlation:.3g} times what the variances allow"
    if result.case.clouds and (wrong := cloud_fault(result)):
        return wrong
    unearthly = any("range found on Earth" in warning for warning in result.warnings)
    if (result["theta"] * result["exner"]).min() < COLDEST and not unearthly:
        return f"the air is colder than {COLDEST:g} K, with no warning"
    nonlocal_flux = get_closure(result.case.closure.name).has_nonlocal_fluxes
    if (excess := unexplained_theta(result)) > (NONLOCAL_SLACK if nonlocal_flux else THETA_SLACK):
        return f"θ lies {excess:.3g} K outside its forcing's range"
    return ""


def cloud_fault(result: Result) -> str:
    least = -1e-3 * result.case.solver.tolerance * (1 + 1e-6)  # the solver's floor
    if not (result["q_liquid"].min() >= 0 and result["q"].min() >= least):
        return "there is negative water"
    if not 0 <= result["cloud_fraction"].min() <= result["cloud_fraction"].max() <= 1:
        return "the cloud fraction is no fraction"
    # The vapour is total water less liquid, which near 110 K leaves only rounding.
    resolved = result["q"] > VAPOUR_ROUNDING * result["q_total"]
    humidity = result["relative_humidity"].max(where=resolved, initial=0)
    if humidity > 1 + SATURATION_SLACK:
        return f"the relative humidity reaches {humidity:.4f}"
    return ""


def unexplained_theta(result: Result) -> float:
    """How far θ leaves the range of its start and its surface, where nothing else heats the air."""
    case, theta = result.case, result["theta"]
    if case.radiation or case.clouds or case.forcing.vertical_velocity is not None:
        return 0.0
    low, high, surface = theta[0].min(), theta[0].max(), case.surface
    quantity = next(q for q in (surface.theta, surface.heat_flux, surface.wtheta) if q is not None)
    given = np.asarray(sample(quantity, corners([quantity], case.duration), np.zeros(1)))
    if surface.theta is not None:
        low, high = min(low, given.min()), max(high, given.max())
    else:  # the budget bounds the side that the flux pushes on
        low, high = -np.inf if given.min() < 0 else low, np.inf if given.max() > 0 else high
    return max(low - theta.min(), theta.max() - high)


def difference_from_tighter(result: Result) -> float:
    try:
        tight = solve(scm.load_case(result.case, {"solver.tolerance": TIGHTER}), Clock(SLOW))
    except TimeoutError:
        return math.nan
    except scm.RunError:
        return math.inf
    return max(np.abs(result[name] - tight[name]).max() for name in ("u", "v", "theta"))


def try_case(seed: int, tighten: bool = False, ordinary: bool = False) -> Outcome:
    given, keys = (ordinary_case(seed), {}) if ordinary else random_case(seed)
    if not ordinary:
        keys = random_weather_keys(given, keys, seed)
    with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
        try:
            case = scm.load_case(given, keys)
        except scm.InputError as error:
            return Outcome(seed, given["closure"], REFUSED, str(error))
        outcome = run_case(seed, case, tighten)
    return outcome._replace(land=case.surface.land is not None, clouds=case.clouds is not None)


def run_case(seed: int, case: Case, tighten: bool) -> Outcome:
    name, clock = case.closure.name, Clock(LONGEST)
    try:
        result = solve(case, clock)
    except TimeoutError as error:
        return Outcome(seed, name, TOO_SLOW, f"{error} of {case.duration:.0f}", clock.seconds)
    except scm.RunError as error:
        verdict = ABRUPT if "steps are used up" in str(error) else "Stopped for another reason"
        if "run away" in str(error) and case.surface.heat_flux is not None:
            verdict = RUNAWAY
        elif "piled up" in str(error):
            verdict = FLOODED
        return Outcome(seed, name, verdict, str(error), clock.seconds)
    seconds, detail = clock.seconds, fault(result)
    verdict = "Finished, wrong" if detail else WARNED if result.warnings else SOUND
    steps = result.solution.accepted_steps + result.solution.rejected_steps
    difference = difference_from_tighter(result) if tighten else math.nan
    kinds = tuple(re.split(r"[-+]?\d|[,:]", warning)[0].strip() for warning in result.warnings)
    return Outcome(seed, name, verdict, detail, seconds, steps, difference, warnings=kinds)


def report(outcomes: list[Outcome]) -> str:
    lines = ["| Outcome | Cases | Of those, with land | With clouds |", "|---|--:|--:|--:|"]
    cloudy = Counter(o.verdict for o in outcomes if o.clouds)
    with_land = Counter(o.verdict for o in outcomes if o.land)
    for verdict, count in Counter(o.verdict for o in outcomes).most_common():
        lines.append(f"| {verdict} | {count} | {with_land[verdict]} | {cloudy[verdict]} |")
    kinds = Counter(kind for o in outcomes for kind in set(o.warnings))
    lines += ["", *(f"{count:5} warn: {kind} ..." for kind, count in kinds.most_common())]
    slow = Counter(o.closure for o in outcomes if o.seconds > SLOW)
    lines.append(f"\nCases over {SLOW:g} s: {slow.total()} {dict(slow)}")
    shares = "median, 90 %, 99 %, largest"
    for label, values in (
        ("Seconds a case", [o.seconds for o in outcomes]),
        ("Steps a case", [o.steps for o in outcomes if o.steps]),
        (
            f"Difference from tolerance {TIGHTER:g}, m/s or K",
            [o.difference for o in outcomes if o.difference >= 0],
        ),
    ):
        if values:
            figures = np.quantile(values, [0.5, 0.9, 0.99, 1], method="higher")
            listed = ", ".join(f"{figure:.3g}" for figure in figures)
            lines.append(f"\n{label} ({len(values)} cases; {shares}): {listed}")
    return "\n".join(lines)


def read_record(file: Path | None) -> list[Outcome]:
    lines = file.read_text("utf-8").splitlines() if file and file.exists() else []
    return [Outcome(*json.loads(line)) for line in lines]


def add_to_record(file: Path | None, outcome: Outcome) -> None:
    if file:
        with file.open("a", encoding="utf-8") as record:
            print(json.dumps(outcome), file=record)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--tighten-every", type=int, default=101, metavar="N")
    parser.add_argument("--ordinary", action="store_true", help="ordinary weather, well set up")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seeds", type=int, nargs="+", help="run these alone")
    parser.add_argument("--record", type=Path, metavar="FILE", help="keep each outcome in it")
    arguments = parser.parse_args()
    outcomes = read_record(arguments.record)
    done = {outcome.seed for outcome in outcomes}
    wanted = arguments.seeds or range(arguments.first, arguments.first + arguments.cases)
    seeds = [seed for seed in wanted if seed not in done]
    with ProcessPoolExecutor(arguments.workers) as pool:
        every, ordinary = arguments.tighten_every, arguments.ordinary
        runs = [pool.submit(try_case, seed, seed % every == 0, ordinary) for seed in seeds]
        try:
            for finished in tqdm(as_completed(runs), total=len(runs), disable=None):
                outcome = finished.result()
                outcomes.append(outcome)
                add_to_record(arguments.record, outcome)
                if (
                    outcome.verdict not in EXPLAINED
                    or outcome.difference > 0.05
                    or outcome.seconds > 5
                ):
                    print(outcome, flush=True)
        finally:  # after Ctrl-C too
            print(report(outcomes), flush=True)
            pool.shutdown(cancel_futures=True)
    return int(any(outcome.verdict not in EXPLAINED for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
