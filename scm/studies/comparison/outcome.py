"""Running one member of a comparison, and keeping plain arrays that another process can receive."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from scm.case import Case
from scm.case.text import case_yaml
from scm.output.result import Result
from scm.studies.comparison.variants import changed_parameters
from scm.studies.references.profiles import OF_CLOUD, UNITS
from scm.studies.runner import Failure, Peer, attempt, solve_member
from scm.studies.scoring.predictions import ONLY_AT_STATION, at_station, window_means
from scm.studies.scoring.scores import Scorer

DONE, FAILED, NOT_APPLICABLE = "done", "failed", "not applicable"
BULK = ("ustar", "surface_wtheta", "bl_height", "jet_speed", "jet_height", "wind_angle")
_NOT_ON_LEVELS = ("speed", *ONLY_AT_STATION)
_AVERAGED = (*(name for name in UNITS if name not in _NOT_ON_LEVELS), "km", "kh", *BULK, *OF_CLOUD)


class AtInstruments(NamedTuple):
    """A run at the heights and in the windows of a tower's record."""

    values: dict[str, np.ndarray]
    errors: dict[str, np.ndarray]
    heat_flux: np.ndarray  # at the ground


class Run(NamedTuple):
    """A run's whole output. `means` are over the reference's last window, or at the end."""

    values: dict[str, np.ndarray]
    variables: dict[str, Any]
    coordinates: dict[str, Any]
    accepted_steps: int
    rejected_steps: int
    means: dict[str, np.ndarray]
    at_instruments: AtInstruments | None


@dataclass(frozen=True)
class Outcome:
    """What became of one member."""

    status: str
    notes: str
    closure: str = ""
    parameters: str = ""  # those that differ from the defaults
    case_text: str = ""
    scores: dict[str, float] = field(default_factory=dict)
    # These two tell the case's regime.
    heat_flux: np.ndarray = field(default_factory=lambda: np.empty(0))  # at the ground, in time
    water_path: float = 0.0  # its mean
    run: Run | None = None

    @property
    def warned(self) -> bool:
        return self.status == DONE and bool(self.notes)


def as_outcome(result: Outcome | Failure) -> Outcome:
    return Outcome(FAILED, result.reason) if isinstance(result, Failure) else result


def run_member(
    case: Case, scorer: Scorer | None, peers: Sequence[Peer] = (), keep_run: bool = True
) -> Outcome:
    outcome = as_outcome(attempt(_solve_and_score, case, scorer, peers, keep_run))
    return replace(
        outcome,
        notes=outcome.notes.removeprefix(f"case {case.name} " if outcome.status == FAILED else ""),
        closure=case.closure.name,
        parameters=changed_parameters(case),
        case_text=case_yaml(case) if keep_run else "",
    )


def _solve_and_score(
    case: Case, scorer: Scorer | None, peers: Sequence[Peer], keep_run: bool
) -> Outcome:
    result = solve_member(case, peers)
    sampled = scorer.sample(case, result) if scorer else result
    return Outcome(
        DONE,
        "\n".join(result.warnings),
        scores=scorer.scores(sampled) if scorer else {},
        heat_flux=result["surface_wtheta"],
        water_path=float(np.mean(result.get("liquid_water_path", 0.0))),
        run=_whole_run(result, sampled, scorer) if keep_run else None,
    )


def _whole_run(result: Result, sampled: Result, scorer: Scorer | None) -> Run:
    """`sampled` is the same run, with records at the reference's times."""
    window = last_window(result.case, scorer)[None]
    held = [name for name in _AVERAGED if name in sampled or name == "tke"]
    means = {name: window_means(sampled, name, window)[0] for name in held}
    for name in (name for name in ONLY_AT_STATION if scorer and name in scorer.reference.profiles):
        means[name] = at_station(sampled, name, sampled.z, window)[0]
    at_instruments = None
    if scorer and scorer.reference.is_record:
        at_instruments = AtInstruments(
            scorer.record(sampled),
            scorer.errors(sampled, scorer.available(sampled)),
            window_means(sampled, "surface_wtheta", scorer.reference.windows),
        )
    steps = result.solution.accepted_steps, result.solution.rejected_steps
    return Run(dict(result), result.variables, result.coordinates(), *steps, means, at_instruments)


def last_window(case: Case, scorer: Scorer | None) -> np.ndarray:
    return scorer.reference.windows[-1] if scorer else np.full(2, case.duration)
