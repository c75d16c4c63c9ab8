"""This code beside the last release: `python benchmarks/against_release.py [PART ...]`.

The two take turns, and CPU time is counted, so that other work on the machine matters little.
Each ratio is the median over the rounds. All the parts together take about ten minutes.
"""

import argparse
import compileall
import json
import os
import statistics
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from real_site import HOURS, Flow, peak_of_loading, write_globe
from released import ROOT, python_in, released_tree
from sweep import sweep_words
from towers import records

PLUGIN = ROOT / "benchmarks" / "plugin.py"
SOLVES = ("sorbjan", "unified_edmf", "mynn", "troen_mahrt")
# Evaluates each line that it is sent. It uses only names that both trees have.
SERVER = """
import json, sys, time, warnings
import numpy as np, scm
from scm.problem import build_problem
from scm.solver.integrate import integrate
warnings.simplefilter("ignore")

def problem(closure, tolerance=1e-3):
    own = {} if closure == "sorbjan" else {"closure": closure}
    return build_problem(scm.load_case("gabls1", own | {"solver.tolerance": tolerance}))

def seconds(work, given):
    work(given)
    started = time.process_time()
    for _ in range(3):
        work(given)
    return (time.process_time() - started) / 3

def error(closure):
    usual, tight = (integrate(problem(closure, tolerance)).fields for tolerance in (1e-3, 1e-6))
    return max(np.abs(usual[name] - tight[name]).max() for name in ("u", "v", "theta"))

for line in sys.stdin:
    print(json.dumps(eval(line)), flush=True)
"""


def report(measure, pairs, unit, target):
    """`pairs` are this code's figure and its baseline's, one pair for each round."""
    ours, baseline = (statistics.median(side) for side in zip(*pairs, strict=True))
    ratio = statistics.median(one / other for one, other in pairs)
    print(f"| {measure} | {ours:.3g} {unit} | {baseline:.3g} {unit} | {ratio:.2f} | {target} |")


def in_process(trees, arguments):
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        servers = [subprocess.Popen(**python_in(tree, "-c", SERVER), **pipes) for tree in trees]
        for server in servers:
            stack.enter_context(server)

        def ask(server, line):
            print(line, file=server.stdin, flush=True)
            return json.loads(server.stdout.readline())

        def both(line, rounds):
            return [[ask(server, line) for server in servers] for _ in range(rounds)]

        for name in SOLVES:
            times = both(f"1e3 * seconds(integrate, problem('{name}'))", 60)
            report(f"GABLS1's solve with `{name}`", times, "ms", 1.05)
            report("Its largest error", both(f"error('{name}')", 1), "m/s or K", 1.0)
        for case in ("gabls3", "bomex"):
            times = both(f"1e3 * seconds(integrate, build_problem(scm.load_case('{case}')))", 5)
            report(f"The solve of `{case}`", times, "ms", 1.05)
        report('`scm.run("gabls1")`', both("1e3 * seconds(scm.run, 'gabls1')", 60), "ms", "none")


def command(tree, *words, **environment):
    """The CPU seconds of `scm WORDS`, with its workers', and the largest process's peak in MB."""
    with tempfile.TemporaryDirectory() as folder:
        given = python_in(tree, "-m", "scm", *words, "-o", str(Path(folder, "out.nc")))
        given["env"] |= environment
        process = subprocess.Popen(**given, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise SystemExit(f"`scm {' '.join(words)}` failed in {tree}.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3


def in_turn(trees, rounds, *words):
    """Each round's CPU seconds of `scm WORDS` in both trees, after a round that compiles."""
    return [[command(tree, *words)[0] for tree in trees] for _ in range(rounds + 1)][1:]


def main_command(trees, arguments):
    times = in_turn(trees, arguments.rounds + 4, "run", "cases/gabls1.yaml")
    report("`scm run cases/gabls1.yaml`, with its figure", times, "s", 0.7)


def tower(trees, arguments):
    with tempfile.TemporaryDirectory() as folder:
        records(years=1).to_csv(mast := Path(folder, "mast.csv"), index=False)
        for method in (("--gradients", "differences"), ()):
            times = in_turn(trees, arguments.rounds, "diagnose", str(mast), *method)
            report(f"`{' '.join(('scm diagnose', *method))}` on a year", times, "s", 1.05)


def era5(trees, arguments):
    flow = Flow()
    for layout, old in (("older", True), ("present", False)):
        with tempfile.TemporaryDirectory() as folder:
            globe, surface = Path(folder, "globe.nc"), Path(folder, "surface.nc")
            write_globe(globe, old, flow)
            flow.write_surface(surface, old, range(HOURS))
            peaks = [peak_of_loading([globe, surface], tree) for tree in trees]
        report(f"Memory for one place of a global ERA5 file, {layout} layout", [peaks], "MB", 1.0)


def first_run(trees, arguments):
    def first_and_second(tree):
        with tempfile.TemporaryDirectory() as cache:
            words = "run", "gabls1", "--no-plot"
            return [command(tree, *words, SCM_CACHE_DIR=cache)[0] for _ in range(2)]

    rounds = [list(map(first_and_second, trees)) for _ in range(arguments.rounds)]
    compiling = [[first - second for first, second in pair] for pair in rounds]
    report("Compiling, in the first run", compiling, "s", 1.0)
    report("The second run", [[second for _, second in pair] for pair in rounds], "s", "none")


def plugin(trees, arguments):
    run = "run", "gabls1", "--no-plot", "--closure"
    own, built_in = (*run, "k_profile", f"--plugin={PLUGIN}"), (*run, "troen_mahrt")
    rounds = [
        [command(ROOT, *words)[0] for words in (own, built_in)] for _ in range(arguments.rounds + 3)
    ]
    report("A plugin's second run, beside a built-in closure's", rounds[1:], "s", 1.3)


def sweep(trees, arguments):
    def costs(members):
        return [command(tree, *sweep_words(members, workers=1)) for tree in trees]

    costs(200)  # both compile
    rounds = [costs(arguments.members) for _ in range(arguments.rounds)]
    times = [(ours[0], theirs[0]) for ours, theirs in rounds]
    report(f"A sweep of {arguments.members}, with its figure", times, "s", 0.9)
    fewer = command(ROOT, *sweep_words(arguments.members // 2, workers=1))[1]
    report("Its memory, beside that with half the members", [(rounds[0][0][1], fewer)], "MB", 1.0)


def main():
    every_part = in_process, main_command, plugin, first_run, sweep, tower, era5
    parts = {part.__name__: part for part in every_part}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--rounds", type=int, default=3, help="of each whole command")
    parser.add_argument("--members", type=int, default=10_000)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"there is no part {unknown.pop()}")
    print("| Measure | This code | Baseline | Ratio | Target |\n|---|--:|--:|--:|--:|")
    with released_tree() as released:
        for tree in (ROOT, released):  # an installed package has its bytecode
            compileall.compile_dir(tree / "scm", quiet=1)
        for name in arguments.parts or parts:
            parts[name]((ROOT, released), arguments)


if __name__ == "__main__":
    main()
