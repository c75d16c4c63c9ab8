"""How much a case's results owe to its grid and its lid."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from scm.bases.load import CaseLike, load_case, make_case
from scm.bases.sources import as_it_stands
from scm.case import Case
from scm.case.geometry import grid_faces
from scm.case.label import closure_label
from scm.case.text import case_yaml
from scm.diagnostics.resolution import largest_roughness
from scm.errors import InputError, ModelWarning, RunError, warn
from scm.model import solve
from scm.output.result import Result
from scm.output.variables import COORDINATES, VARIABLES, Variable, global_attributes
from scm.studies.convergence import grid_errors
from scm.studies.convergence.grid_errors import LABELS, Sample
from scm.studies.convergence.trial_grids import Change, Trial, raised_lid, settings, trial_grids

ENOUGH = 0.01
REFINEMENTS, _MOST_REFINEMENTS = 3, 8
_TOLERANCE = 1e-4  # so that the time step's error does not hide the grid's
_MOST_RECORDS = 120
_ALOFT = 0.25  # of the model top's height
_STEPS = 100  # a trial gives up after so many times the steps on the case's own grid


class _Run(NamedTuple):
    trial: Trial
    faces: np.ndarray
    sample: Sample | None  # None if it failed
    notes: str


def converge(
    case: CaseLike,
    *,
    refinements: int = REFINEMENTS,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """Run a case on coarser and finer grids and under a higher lid. Writes nothing.

    Args:
        case: A case, or anything that `scm.load_case` takes.
        refinements: How often the levels are doubled, from 2 to 8. Each costs four times the last,
            or more.
        progress: Called now and then with the share of the work that is done.

    Returns:
        Along `run` and `quantity`, the relative `error` against the finest grid, or for the raised
        lid against the case's own; the observed `order`; and `enough`, which marks the coarsest
        grid within 1 %, if there is one. The attribute `verdict` says it in words, and `scm.plot`
        draws it.

    Raises:
        InputError: The case cannot be read, or its grid cannot be refined.
        RunError: The case does not run on its own grid, or on any finer one.

    Examples:
        >>> result = scm.converge("ekman", refinements=2)
        >>> round(float(result.order.sel(quantity="wind")))
        2
    """
    if type(refinements) is not int or not 2 <= refinements <= _MOST_REFINEMENTS:
        raise InputError(f"refinements: give a whole number from 2 to {_MOST_REFINEMENTS}.")
    # Every trial has the same forcing, though a base may shape its own to the grid.
    case = make_case(as_it_stands(load_case(case)))
    own = solve(_changed(case, {}))
    trials = [*trial_grids(case, refinements, largest_roughness(own)), raised_lid(case)]
    if (np.asarray(own.get("cloud_top", 0.0)) > _ALOFT * own.z_face[-1]).any():
        # Thinner cells near the ground mean thicker ones at the cloud's top, which matters more.
        trials = [trial for trial in trials if trial.change != Change.NEAR_GROUND]
    if max(trial.refinement for trial in trials) < 1:
        raise InputError(f"case {case.name} has too many levels to double. Lower grid.levels.")
    steps = _STEPS * (own.solution.accepted_steps + own.solution.rejected_steps) + 10_000
    limit = {"solver.max_steps": min(steps, case.solver.max_steps)}
    dataset = _dataset(case, *_run_all(case, own, trials, limit, progress))
    for message in dataset.attrs.get("warnings", "").splitlines():
        warn(message)
    return dataset


def _changed(case: Case, keys: dict[str, Any]) -> Case:
    common = {
        "solver.tolerance": min(case.solver.tolerance, _TOLERANCE),
        "output.interval": max(case.output.interval, _span(case) / _MOST_RECORDS),
        "output.heights": None,
        "output.budgets": False,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # the case's own were given as it was read
        return load_case(case, common | keys)


def _span(case: Case) -> float:
    return case.duration - (case.continue_from.time if case.continue_from else 0.0)


def _run_all(
    case: Case,
    own: Result,
    trials: list[Trial],
    limit: dict[str, Any],
    progress: Callable[[float], None] | None,
) -> tuple[list[_Run], np.ndarray]:
    """Each trial's run, and the heights of the profiles, which the finest grid that runs sets."""
    runs, heights, done = {}, np.empty(0), 0.0
    costs = [4.0**trial.refinement for trial in trials]

    def report(time: float) -> None:
        if progress:
            progress((done + costs[row] * (time - own.times[0]) / _span(case)) / sum(costs))

    for row in (*reversed(range(len(trials) - 1)), len(trials) - 1):
        trial, faces = trials[row], np.full(1, np.nan)
        try:
            changed = _changed(case, trial.keys | limit)
            faces = grid_faces(changed.grid)
            result = solve(changed, report) if trial.keys else own
        except (InputError, RunError) as error:
            runs[row] = _Run(trial, faces, None, " ".join(str(error).split()))
        else:
            heights = heights if len(heights) else grid_errors.profile_heights(result)
            sample = grid_errors.sample(result, heights)
            runs[row] = _Run(trial, faces, sample, "\n".join(result.warnings))
        done += costs[row]
    return [runs[row] for row in sorted(runs)], heights


def _measure(runs: list[_Run]) -> tuple[_Run, np.ndarray, np.ndarray, np.ndarray]:
    """The finest run and its own error, the order, and the error on (run, quantity)."""
    own = next(run for run in runs if not run.trial.keys)
    done = [run for run in runs[:-1] if run.sample]
    finest = done[-1]
    if finest.trial.refinement < 1:
        failure = next(run.notes for run in runs if run.trial.refinement == 1)
        raise RunError(f"no finer grid could be run: {failure}")
    # At each number of levels, the run that is finest near the ground.
    ladder = {run.trial.refinement: run.sample for run in done if run.sample}
    even = [run.sample for run in done if run.sample and run.trial.change == Change.EVEN]
    errors = np.full((len(runs), len(grid_errors.quantities(even[0]))), np.nan)
    for row, run in enumerate(runs):
        reference = (own if run.trial.change == Change.RAISED_LID else finest).sample
        if run.sample and reference:
            errors[row] = grid_errors.errors(run.sample, reference)
    remaining = grid_errors.remaining_error(list(ladder.values()))
    return finest, remaining, grid_errors.observed_order(even), errors


def whole_errors(errors: np.ndarray, finest_error: np.ndarray) -> np.ndarray:
    """What decides, on (run, quantity): a grid's difference from the finest, plus that one's error.

    The last run has the raised top, and is set against the case's own grid.
    """
    return np.vstack([errors[:-1] + finest_error, errors[-1]])


def _verdict(case: Case, runs: list[_Run], total: np.ndarray) -> tuple[int | None, str]:
    """The coarsest grid that is enough, and words for it. `total` is on (run, quantity)."""
    worst = np.fmax.reduce(total, axis=1)
    none = f"No grid is within {100 * ENOUGH:g} %"
    if worst[-1] > ENOUGH:
        return None, (
            f"{none}: a model top at {runs[-1].faces[-1]:g} m changes "
            f"{_worst(total[-1])} by {100 * worst[-1]:.3g} %. "
            "Raise grid.top first."
        )
    for row, run in enumerate(runs[:-1]):
        # A coarse grid may be right by luck, where a finer one of its kind is not.
        finer = [r for r in range(row, len(runs)) if runs[r].trial.change == run.trial.change]
        if worst[row] <= ENOUGH and not (worst[finer] > ENOUGH).any():
            flags = settings(case, run.trial) or "the case's own"
            lid = "" if runs[-1].sample else " (the model top is untested)"
            return row, (
                f"The coarsest grid within {100 * ENOUGH:g} % has {len(run.faces) - 1} levels and "
                f"a first cell of {run.faces[1]:.3g} m{lid}: {flags}"
            )
    best = int(np.nanargmin(worst[:-1]))
    return None, (
        f"{none}: at best, {_worst(total[best])} is uncertain by "
        f"{100 * worst[best]:.3g} %. Try more refinements; some closures never converge."
    )


def _worst(errors: np.ndarray) -> str:
    return list(LABELS.values())[np.nanargmax(errors)]


def _dataset(case: Case, runs: list[_Run], heights: np.ndarray) -> xr.Dataset:
    finest, remaining, order, errors = _measure(runs)
    total = whole_errors(errors, remaining)
    enough, verdict = _verdict(case, runs, total)

    def last(name: str, shape: tuple[int, ...] = ()) -> np.ndarray:
        return np.array([r.sample[name][-1] if r.sample else np.full(shape, np.nan) for r in runs])

    def entry(dims: str, values: Any, units: str, meaning: str, **more: Any) -> tuple[Any, ...]:
        return tuple(dims.split()), values, Variable((), units, meaning, **more).attrs

    changes = np.array([run.trial.change for run in runs], np.int8)
    marks = (np.arange(len(runs)) == enough).astype(np.int8)
    variables = {
        "change": entry("run", changes, "", "how the grid differs from the case's", flags=Change),
        "refinement": entry(
            "run",
            np.array([run.trial.refinement for run in runs], np.int8),
            "1",
            "doublings of the levels",
        ),
        "levels": entry(
            "run", np.array([len(run.faces) - 1 for run in runs], np.int32), "1", "levels"
        ),
        "first_spacing": entry("run", [run.faces[:2][-1] for run in runs], "m", "first cell"),
        "top": entry("run", [run.faces[-1] for run in runs], "m", "height of the model top"),
        "settings": entry("run", [settings(case, run.trial) for run in runs], "", "grid as flags"),
        "notes": entry("run", [run.notes for run in runs], "", "warnings, or why it failed"),
        "enough": entry("run", marks, "1", "1 for the coarsest grid within 1 %"),
        "error": entry(
            "run quantity",
            errors,
            "1",
            "mean difference from the finest grid, as a share",
            comment="For the raised top, from the case's own grid",
        ),
        "finest_error": entry("quantity", remaining, "1", "estimated error of the finest grid"),
        "order": entry("quantity", order, "1", "observed order of convergence"),
        "wind_speed": entry("run height", abs(last("wind", heights.shape)), "m s-1", "wind speed"),
        "theta": (("run", "height"), last("theta", heights.shape), VARIABLES["theta"].attrs),
    }
    variables |= {name: ("run", last(name), VARIABLES[name].attrs) for name in grid_errors.SERIES}
    if (path := grid_errors.WATER_PATH) in (finest.sample or ()):
        variables[path] = entry("run", last(path), "kg m-2", "liquid water path")
    coordinates = {
        "quantity": ("quantity", list(LABELS)[: len(remaining)], {"long_name": "quantity"}),
        "height": ("height", heights, COORDINATES["height"]),
    }
    attrs = global_attributes("converge", case.name) | {
        "closure": case.closure.name,
        "closure_label": closure_label(case.closure),
        "case": case_yaml(case),
        "verdict": verdict,
    }
    cautions = [f"on the finest grid, {note}" for note in finest.notes.splitlines()]
    for run in (run for run in runs if not run.sample):
        words = "the raised top" if run is runs[-1] else f"the grid ×{2.0**run.trial.refinement:g}"
        cautions.append(f"{words} is left out: {run.notes}")
    attrs |= {"warnings": "\n".join(cautions)} if cautions else {}
    return xr.Dataset(variables, coordinates, attrs)
