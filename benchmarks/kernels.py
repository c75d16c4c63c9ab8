"""The solver's speed within one process, beside NumPy and LAPACK."""

import ctypes
import time
import tracemalloc
from pathlib import Path

import numba
import numpy as np
from numba.extending import get_cython_function_address
from numpy_model import solve_gabls1

import scm
from scm.problem import build_problem
from scm.solver import tridiagonal
from scm.solver.integrate import integrate

LEVELS = (32, 64, 256, 1024, 4096)
ACCURACY = 0.005


def best_time(function, seconds=1.0):
    """The fastest of at least three calls, in s."""
    times = []
    while len(times) < 3 or sum(times) < seconds:
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    return min(times)


def best_in_turn(function, subjects, repeats):
    """The least CPU time of `function` on each subject. They take turns, as the machine drifts."""
    seconds = np.empty((repeats, len(subjects)))
    for repeat, which in np.ndindex(seconds.shape):
        started = time.process_time()
        function(subjects[which])
        seconds[repeat, which] = time.process_time() - started
    return seconds.min(axis=0)


def gabls1(overrides):
    return build_problem(scm.load_case("gabls1", overrides))


def hot_loop(levels):
    """ns a level and step of the whole compiled loop, both stages and rejected steps included."""
    # The column deepens with its levels beyond 256, so that z0 stays below the first.
    top = 400 * max(1, levels // 256)
    theta = {"z": [0, 100, top], "values": [265, 265, 264 + top / 100]}
    # Small columns get more steps, so that the 0.1 ms of setting up does not count as loop.
    tolerance = {"solver.tolerance": 1e-5 if levels < 100 else 1e-3}
    problem = gabls1({"grid": {"top": top, "levels": levels}, "initial.theta": theta, **tolerance})
    solution = integrate(problem)
    steps = solution.accepted_steps + solution.rejected_steps
    return best_time(lambda: integrate(problem)) / steps / levels * 1e9


_dgtsv = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 8)(
    get_cython_function_address("scipy.linalg.cython_lapack", "dgtsv")
)


@numba.njit
def _lapack(bands, right, sizes, repeats, call):
    """The momentum system with two right-hand sides, and the heat system with one."""
    a, x = bands.copy(), right.copy()
    for _ in range(repeats):
        for k in range(a.size):  # dgtsv overwrites its input
            a.flat[k] = bands.flat[k]
        for k in range(x.size):
            x.flat[k] = right.flat[k]
        for m in range(2 if call else 0):
            n, columns, info = sizes[:1].ctypes, sizes[1 + m :].ctypes, sizes[3:].ctypes
            _dgtsv(
                n, columns, a[m, 0].ctypes, a[m, 1].ctypes, a[m, 2].ctypes, x[2 * m].ctypes, n, info
            )
    return x


@numba.njit
def _ours(weights, couplings, right, repeats, call):
    pivots, ratios, x = weights.copy(), weights.copy(), right.copy()
    for _ in range(repeats):
        for k in range(x.size):
            x.flat[k] = right.flat[k]
        if call:
            tridiagonal.factorise(weights, couplings, 1.0, pivots, ratios, x)
            tridiagonal.sweep_down(pivots, ratios, x)
    return x


def tridiagonal_solve(levels):
    """ns a level for ours and for dgtsv, both called from compiled code, less the copying."""
    random, repeats = np.random.default_rng(0), 200_000 // levels
    weights, couplings = np.ones((3, levels)), random.uniform(0, 50, (3, levels + 1))
    right, sizes = random.normal(size=(4, levels)), np.array([levels, 2, 1, 0], np.int32)
    c = couplings[::2]
    bands = np.stack([-c[:, 1:], 1 + c[:, :-1] + c[:, 1:], -c[:, 1:]], axis=1)
    solvers = (
        lambda call: _ours(weights, couplings, right[:3], repeats, call),
        lambda call: _lapack(bands, right, sizes, repeats, call),
    )
    np.testing.assert_allclose(*(solver(True)[:3] for solver in solvers), atol=1e-12)
    return [
        (best_time(lambda s=s: s(True), 0.2) - best_time(lambda s=s: s(False), 0.1))
        / repeats
        / levels
        * 1e9
        for s in solvers
    ]


def work_precision():
    """Rows of (seconds, largest error at 9 h in m/s or K), for the package and for NumPy."""

    def final(problem):
        fields = integrate(problem).fields
        return np.array([fields[name][-1] for name in ("u", "v", "theta")])

    def problem(tolerance):
        return gabls1({"solver.tolerance": tolerance, "output.interval": "9 h"})

    exact = final(problem(1e-8))
    ours = [
        (best_time(lambda p=p: integrate(p), 0.2), np.abs(final(p) - exact).max())
        for p in map(problem, np.geomspace(3e-2, 3e-5, 13))
    ]
    plain = [
        (best_time(lambda s=s: solve_gabls1(s), 0), np.abs(solve_gabls1(s) - exact).max())
        for s in (120, 60, 40, 30, 20, 15, 10, 5, 2.5)
    ]
    return np.array(ours), np.array(plain)


def time_to_accuracy(curve):
    """Interpolated between the last run that misses the accuracy and the next."""
    last = np.nonzero(curve[:, 1] > ACCURACY)[0][-1]
    seconds, errors = np.log(curve[[last + 1, last]]).T
    return float(np.exp(np.interp(np.log(ACCURACY), errors, seconds)))


def draw_work_precision(ours, plain, path: Path):
    from matplotlib.figure import Figure

    from scm.plots.style import REFERENCE_GREY, save_figure, style

    with style():
        figure = Figure(figsize=(6.5, 4), layout="constrained")
        panel = figure.subplots()
        panel.loglog(1e3 * ours[:, 0], ours[:, 1], "o-", label="ktheory-scm")
        panel.loglog(1e3 * plain[:, 0], plain[:, 1], "s--", label="NumPy and solve_banded")
        panel.axhline(ACCURACY, color=REFERENCE_GREY, lw=1)
        panel.set(xlabel="time to solve (ms)", ylabel="largest error at 9 h (m/s or K)")
        panel.set_title("GABLS1 on 64 levels")
        panel.legend()
    save_figure(figure, path, dpi=100)


def run_cost(overrides):
    """Seconds for `scm.run`, and the bytes of its peak memory and of its output."""
    case = scm.load_case("gabls1", overrides)
    seconds = best_time(lambda: scm.run(case))
    tracemalloc.start()
    size = scm.run(case).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak, size
