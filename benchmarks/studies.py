"""What a second core gives a comparison and a calibration, and how long a posterior takes.

Run `python benchmarks/studies.py` on an idle machine. Each time is that of a whole command, with
its start-up and its files, and the median of a few rounds.
"""

import argparse
import statistics
import subprocess
import tempfile
import time

from released import ROOT, python_in

FIT = "--fit closure.asymptotic_length=5:100"
MORE = "--fit closure.momentum_coefficient=50:1000 --fit closure.heat_coefficient=50:1000"
COMPARISON = "compare --suite all --no-plot"
CALIBRATION = f"calibrate --suite les --closure sorbjan {FIT} {MORE} --no-plot"
POSTERIOR = f"calibrate gabls1 {FIT} {MORE} --posterior"


def seconds(command: str, workers: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        words = "-m", "scm", *command.split(), f"--workers={workers}", "-o", folder
        started = time.perf_counter()
        done = subprocess.run(**python_in(ROOT, *words), capture_output=True, text=True)
        if done.returncode or "not converged" in done.stderr:
            raise SystemExit(f"`scm {command}` failed:\n{done.stderr}")
        return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = range(parser.parse_args().rounds)
    print("| Command | One core | Two cores | Gain | Target |\n|---|--:|--:|--:|---|")
    targets = {COMPARISON: "a gain of 1.5", CALIBRATION: "a gain of 1.5", POSTERIOR: "under 60 s"}
    for command, target in targets.items():
        seconds(command, 2)  # compiles
        pairs = [(seconds(command, 1), seconds(command, 2)) for _ in rounds]
        one, two = map(statistics.median, zip(*pairs, strict=True))
        row = f"| `scm {command}` | {one:.1f} s | {two:.1f} s | {one / two:.2f} | {target} |"
        print(row, flush=True)


if __name__ == "__main__":
    main()
