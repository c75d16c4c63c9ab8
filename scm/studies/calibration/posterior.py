"""The posterior of a calibration: its draws, and the profiles that they predict."""

import hashlib
from collections.abc import Callable
from contextlib import nullcontext
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from scm.output.result import Result
from scm.output.variables import global_attributes
from scm.studies.calibration.chains import FEWEST_EFFECTIVE, MOST_R_HAT, Chains, sample
from scm.studies.calibration.least_squares import Estimate
from scm.studies.calibration.likelihood import Likelihood
from scm.studies.calibration.plan import Plan
from scm.studies.calibration.trials import Trial, weighted
from scm.studies.calibration.uncertainty import INTERVAL
from scm.studies.runner import Failure, Runner
from scm.studies.runner.journal import Block, Journal, open_journal
from scm.studies.scoring.scores import Scorer
from scm.studies.sweep.keys import parameter_of_case

_USUAL_BEND = 0.1  # of a table with a smoothness of 1, as a share of the range between its bounds
_DRAWS_IN_BANDS = 100


class Posterior(NamedTuple):
    chains: Chains
    dataset: xr.Dataset
    bands: pd.DataFrame | None
    cautions: list[str]


class _LogDensity:
    """Of the posterior, at many positions. What a journal holds is not run again."""

    def __init__(
        self, plan: Plan, runner: Runner, likelihood: Likelihood, journal: Journal | None
    ) -> None:
        self._plan, self._runner, self._likelihood = plan, runner, likelihood
        self._journal, self._calls = journal, 0
        self.count, self.failures = 0, list[str]()

    def __call__(self, positions: np.ndarray) -> np.ndarray:
        """The same seed asks for the same positions in the same order, which is checked."""
        mark, own = (
            hashlib.sha256(positions.tobytes()).digest(),
            range(self._calls, self._calls + 1),
        )
        saved = self._journal.records(own) if self._journal else b""
        if self._journal and saved.startswith(mark):
            densities = np.frombuffer(saved, offset=len(mark)).copy()
            failures = list(self._journal.notes(own))
        else:
            densities, failures = self._run(positions)
            if self._journal:
                self._journal.add(Block(self._calls, mark + densities.tobytes(), failures))
        self._calls, self.count = self._calls + 1, self.count + len(positions)
        self.failures += failures
        return densities

    def _run(self, positions: np.ndarray) -> tuple[np.ndarray, list[str]]:
        plan, factors = self._plan, self._plan.factors()
        trials = [Trial(k, keys) for keys in map(plan.free.keys, positions) for k in factors]
        runs = self._runner.map(trials)
        densities, failures = np.full(len(positions), -np.inf), []
        for row, position in enumerate(positions):
            series = weighted(list(islice(runs, len(factors))), factors)
            if isinstance(series, Failure):
                failures.append(series.reason)
            else:
                bends = plan.penalties(position) / _USUAL_BEND
                densities[row] = self._likelihood.log(series) - bends @ bends / 2
        return densities, failures


def posterior_of(
    plan: Plan,
    runner: Runner,
    estimate: Estimate,
    progress: Callable[[float], None] | None,
    journal_path: Path | None,
) -> Posterior | None:
    """None if Ctrl-C came before there were any draws to speak of."""
    assert plan.sampling is not None
    likelihood, (draws, seed) = Likelihood(estimate.series, estimate.counts), plan.sampling
    bends = np.array([plan.penalties(axis) for axis in np.eye(len(plan.free))]) / _USUAL_BEND
    curvature = likelihood.curvature(estimate.series, estimate.jacobian) + bends @ bends.T
    # Any change to the cases, the references or the code would show in the fit's numbers.
    fit = estimate.position.tobytes() + curvature.tobytes() + repr(plan.free).encode()
    fingerprint = hashlib.sha256(fit).hexdigest()
    with open_journal(journal_path, fingerprint) if journal_path else nullcontext() as journal:
        density = _LogDensity(plan, runner, likelihood, journal)
        chains = sample(density, estimate.position, curvature, seed, draws, progress)
    if chains is None:
        return None
    cautions = _cautions(plan, chains, density)
    dataset = _dataset(plan, chains, estimate.position)
    dataset.attrs["independent_values"] = estimate.counts.sum()
    dataset.attrs["warnings"] = "\n".join(cautions)
    try:
        return Posterior(chains, dataset, _bands(plan, runner, chains), cautions)
    except KeyboardInterrupt:  # it must not cost the draws
        return Posterior(chains, dataset, None, [*cautions, "interrupted: there are no bands."])


def _cautions(plan: Plan, chains: Chains, density: _LogDensity) -> list[str]:
    found, draws = [], chains.positions.shape[1]
    if chains.interrupted:
        found.append(f"the sampling was interrupted after {draws} draws of each chain.")
    if not chains.converged:
        found.append(
            f"the chains have not converged, so do not quote their intervals. R-hat is "
            f"{chains.r_hat.max():.3g} for {plan.free.names[chains.r_hat.argmax()]} and should be "
            f"at most {MOST_R_HAT}. The draws are worth {chains.effective_draws.min():.0f} "
            f"independent ones, and {FEWEST_EFFECTIVE} are needed. Ask for more than {draws} with "
            "--draws, or fit fewer numbers."
        )
    if density.failures:
        found.append(
            f"{len(density.failures)} of {density.count} trials of the posterior failed, and their "
            f"values count as impossible. The last: {density.failures[-1]}"
        )
    return found


def _dataset(plan: Plan, chains: Chains, best: np.ndarray) -> xr.Dataset:
    assert plan.sampling is not None
    free, variables = plan.free, {}
    values, r_hat, effective = free.values(chains.positions), chains.r_hat, chains.effective_draws
    for key, place in free.places.items():
        first, declared = free[np.min(place)], parameter_of_case(key, plan.pairs[0].case)
        attrs: dict[str, Any] = {
            "long_name": declared.meaning or key,
            "units": declared.units,
            "prior": "log-uniform" if first.logarithmic else "uniform",
            "prior_range": np.array([first.low, first.high]),
            "best_fit": free.values(best)[place],
            "r_hat": r_hat[place],
            "effective_draws": effective[place],
        }
        dims = ("chain", "draw", f"{key}_entry")[: values[..., place].ndim]
        variables[key] = (dims, values[..., place], attrs)
    attrs = global_attributes("posterior", plan.name) | {
        "inference_library": "emcee",
        "seed": np.int32(plan.sampling.seed),
        "smooth": plan.smooth,
        "converged": np.int32(chains.converged),
        "interrupted": np.int32(chains.interrupted),
    }
    dataset = xr.Dataset(variables, attrs=attrs)
    return dataset.assign_coords(
        {
            name: (name, np.arange(count, dtype=np.int32), {"long_name": f"number of the {name}"})
            for name, count in dataset.sizes.items()
        }
    )


def _bands(plan: Plan, runner: Runner, chains: Chains) -> pd.DataFrame | None:
    """The interval of each profile, over evenly chosen draws."""
    positions = chains.positions.reshape(-1, len(plan.free))
    chosen = positions[np.linspace(0, len(positions) - 1, _DRAWS_IN_BANDS).astype(int)]
    tables = []
    for number, (case, _, scorer) in enumerate(plan.pairs):
        trials = [Trial(number, plan.free.keys(position), _profiles) for position in chosen]
        runs = [run for run in runner.map(trials) if not isinstance(run, Failure)]
        for name in runs[0] if runs else ():
            low, median, high = np.quantile([run[name] for run in runs], INTERVAL, axis=0)
            measured = _shown(scorer, name, scorer.reference.profiles[name])
            table = {"case": case, "quantity": name, "z": scorer.reference.z, "reference": measured}
            table |= {"median": median, "interval_low": low, "interval_high": high}
            tables.append(pd.DataFrame(table).dropna())
    return pd.concat(tables, ignore_index=True) if tables else None


def _profiles(scorer: Scorer, result: Result) -> dict[str, np.ndarray]:
    given = scorer.reference.profiles
    return {
        n: _shown(scorer, n, values) for n, values in scorer.record(result).items() if n in given
    }


def _shown(scorer: Scorer, name: str, values: np.ndarray) -> np.ndarray:
    """From (time, z) to a tower's mean over the times that it measured, or to the last profile."""
    measured = np.where(np.isfinite(scorer.reference.profiles[name]), values, np.nan)
    frame = pd.DataFrame(measured)
    return (frame.mean() if scorer.reference.is_record else frame.ffill().iloc[-1]).to_numpy()
