"""What a calibration is asked to do: its cases, its keys, and the cases to leave out."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scm.case import Case
from scm.errors import InputError, suggest, warn
from scm.parameters import Parameter
from scm.studies.calibration.chains import FEWEST_DRAWS
from scm.studies.calibration.free_parameters import FreeParameters, parameters_of_key
from scm.studies.calibration.uncertainty import SPARE_VALUES
from scm.studies.comparison.ranking import case_weights
from scm.studies.periods.splitting import Split
from scm.studies.references.profiles import Reference
from scm.studies.runner.options import whole_number
from scm.studies.scored_cases import Request, distinct_names, files_of, listed, single_path
from scm.studies.scoring.scores import Scorer
from scm.studies.study_file import Study, dotted_keys, read_study

OPTIONS = ("leave_out", "smooth", "posterior", "draws", "seed")
_STUDY_KEYS = ("reference", "layout", "fit", "more_cases", "cases", "suite", "each", *OPTIONS)
EACH = "each"
MANY = 20  # parameters


class Pair(NamedTuple):
    name: str
    case: Case
    scorer: Scorer


class Sampling(NamedTuple):
    draws: int | None  # of each chain; None to go on until they converge
    seed: int


@dataclass(frozen=True)
class Plan:
    """A calibration whose input has been read and checked."""

    name: str
    pairs: list[Pair]
    free: FreeParameters
    suite: bool  # whether errors have a suite's scales and weights
    splits: list[Split]  # the masts, if the cases are their periods
    leave_out: list[list[str]]  # groups of cases, each left out of one more fit
    smooth: float  # how strongly the bends of a table are penalised
    sampling: Sampling | None  # of the posterior
    files: tuple[Path, ...]
    step_limit: bool = True

    @property
    def coarse(self) -> bool:
        """Whether the runs are too many for a fine search."""
        return self.suite or bool(self.splits) or len(self.free) > MANY

    def factors(self, without: Collection[str] = ()) -> dict[int, float]:
        """The number of each case that is kept, with the factor that weights its residuals."""
        kept = {k: pair for k, pair in enumerate(self.pairs) if pair.name not in without}
        regimes = [pair.scorer.reference.regime if self.suite else "" for pair in kept.values()]
        return dict(zip(kept, np.sqrt(case_weights(regimes)), strict=True))

    def penalties(self, position: np.ndarray) -> np.ndarray:
        return self.smooth**0.5 * self.free.bends(position) if self.smooth else np.empty(0)


def plan_calibration(
    source: Any, fit: Mapping[str, Any] | None, request: Request, suite: str | None, **given: Any
) -> Plan:
    """`given` holds any of `OPTIONS`, which replace a study file's. `fit` adds to the file's."""
    study = read_study(path, "calibrate", _STUDY_KEYS) if (path := single_path(source)) else None
    settings = study.settings if study else {}
    is_suite, splits = bool(suite) or "suite" in settings, request.splits(source, suite, study)
    scored_cases = [] if splits else request.scored_cases(source, suite, study)
    names = distinct_names(case for case, _ in scored_cases)
    pairs = pairs_of_periods(splits) + [
        Pair(name, case, _scorer(name, case, reference, is_suite))
        for name, (case, reference) in zip(names, scored_cases, strict=True)
    ]

    def option(key: str, read: Callable[..., Any], *more: Any) -> Any:
        from_file = given.get(key) is None and key in settings
        with _blame(study if from_file else None, key):
            return read(settings[key] if from_file else given.get(key), *more)

    leave_out = option("leave_out", _left_out, pairs)
    free = _free_parameters(fit or {}, study, [pair.case for pair in pairs])
    sampled = option("posterior", _is_sampled, pairs, free)
    draws = option("draws", _of_posterior, sampled, "number of draws", FEWEST_DRAWS)
    seed = option("seed", _of_posterior, sampled, "seed", 0)
    return Plan(
        name=study.name if study else suite or pairs[0].case.name,
        pairs=pairs,
        free=free,
        suite=is_suite,
        splits=splits,
        leave_out=leave_out,
        smooth=option("smooth", _smoothness, free),
        sampling=Sampling(draws, seed or 0) if sampled else None,
        files=files_of(scored_cases, study) + tuple(file for one in splits for file in one.files),
    )


def pairs_of_periods(splits: Sequence[Split]) -> list[Pair]:
    """Of several masts, each period's name starts with its mast's."""
    masts = distinct_names(split.usable[0].case for split in splits)
    return [
        Pair(f"{mast}_" * (len(splits) > 1) + period.name, period.case, period.scorer)
        for mast, split in zip(masts, splits, strict=True)
        for period in split.usable
    ]


def _scorer(name: str, case: Case, reference: Reference | None, is_suite: bool) -> Scorer:
    if reference is None:
        raise InputError(f"case {name} has no reference to fit to. Give one with --reference.")
    # A built-in reference is fitted as it is ranked. Of a user's own, all is meant to count.
    scorer = Scorer(reference, case, fixed=is_suite, whole=not reference.credit)
    if scorer.unranked and not reference.credit:
        unused = ", ".join(scorer.unranked)
        message = f"{reference.name}: these are scored, but not fitted: {unused}."
        warn(message, 4)
    return scorer


def _is_sampled(given: Any, pairs: list[Pair], free: FreeParameters) -> bool:
    try:
        sampled = given is not None and Parameter(default=False).check(given)
    except ValueError as error:
        raise InputError(f"posterior: {error}") from None
    count = sum(points.sum() for pair in pairs for points in pair.scorer.residual_points)
    if sampled and count < len(free) + SPARE_VALUES:
        raise InputError(
            f"a posterior needs at least {len(free) + SPARE_VALUES} values to show the size of the "
            f"errors, and the reference has {count}. Give more, or leave out --posterior."
        )
    return bool(sampled)


def _of_posterior(given: Any, sampled: bool, name: str, least: int) -> int | None:
    if given is not None and not sampled:
        raise InputError(f"the {name} is that of a posterior. Add --posterior, or leave it out.")
    return None if given is None else whole_number(given, f"the {name}", least, 2**31 - 1)


def _smoothness(given: Any, free: FreeParameters) -> float:
    word = str(given).lower()
    try:
        switch = {"none": 0.0, "false": 0.0, "true": 1.0}
        strength = switch[word] if word in switch else Parameter.not_negative("").number(given)
    except ValueError as error:
        raise InputError(f"the strength of --smooth: {error}") from None
    if strength and not free.bends(free.first_guess).size:
        raise InputError("--smooth needs a table of three or more entries to fit. Leave it out.")
    return strength


def _blame(study: Study | None, key: str) -> AbstractContextManager[None]:
    return study.blame(key) if study else nullcontext()


def _free_parameters(
    fit: Mapping[str, Any], study: Study | None, cases: list[Case]
) -> FreeParameters:
    from_study = dotted_keys(study.settings, "fit", study.origin) if study else {}
    free = []
    for key, bounds in (from_study | dict(fit)).items():
        with _blame(None if key in fit else study, f"fit.{key}"):
            free += parameters_of_key(key, bounds, cases)
    if not free:
        raise InputError(
            "there is nothing to fit. Name a key and its bounds, as in "
            "--fit closure.asymptotic_length=5:50."
        )
    return FreeParameters(free)


def _left_out(given: Any, pairs: list[Pair]) -> list[list[str]]:
    if not given:
        return []
    names, chosen = [pair.name for pair in pairs], [str(word) for word in listed(given)]
    if len(names) < 2:
        raise InputError("leaving a case out needs another to fit to. Give several, or a suite.")
    groups: list[list[str]] = []
    for word in dict.fromkeys(chosen):
        if word in names:
            groups.append([word])
        elif word == EACH or word.isdecimal():
            count = len(names)
            count = count if word == EACH else whole_number(word, "the number of groups", 2, count)
            groups += [names[first::count] for first in range(count)]
        else:
            groups.append([part.strip() for part in word.split(",")])
    groups = [list(group) for group in dict.fromkeys(map(tuple, groups))]
    for name, count in Counter(name for group in groups for name in group).items():
        if name not in names:
            hint = suggest(name, [*names, EACH])
            raise InputError(f"there is no case '{name}' to leave out. {hint}")
        if count > 1:
            raise InputError(f"{name} is left out twice. Keep it in one group.")
    if len(groups[0]) == len(names):
        raise InputError("all the cases are left out together. Keep one to fit to.")
    return groups
