"""Every closure on a mast's nights: `python benchmarks/nights.py`.

It times the whole command on CASES-99, which needs ../shared/data, and finds the memory that a
year of nights takes. The second part takes about ten minutes.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from analytic_mast import mast_table, write_mast  # noqa: E402


def compare(case, folder, *words):
    """The seconds that `scm compare` takes, and the peak memory of all its processes in MB."""
    command = [sys.executable, "-m", "scm", "compare", case, "--each", "night", "-o", folder]
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([*command, *words], cwd=ROOT, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"`scm compare {case}` failed.")
    return time.perf_counter() - started, peak / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365, help="of the made-up mast; 0 skips it")
    days = parser.parse_args().days
    print("| Study | Time (s) | Memory (MB) | Target |\n|---|--:|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        cases99 = ROOT / "validation" / "masts" / "cases99.yaml"
        compare(cases99, folder)  # to compile
        seconds, memory = compare(cases99, folder)
        print(f"| every closure on CASES-99 | {seconds:.0f} | {memory:.0f} | 60 s |")
        if days:
            seconds, memory = compare(write_mast(Path(folder), mast_table(days)), folder)
            print(f"| every closure on {days} nights | {seconds:.0f} | {memory:.0f} | 1000 MB |")


if __name__ == "__main__":
    main()
