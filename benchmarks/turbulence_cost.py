"""What the rest of the turbulence adds to `scm.run`: `python benchmarks/turbulence_cost.py`."""

from kernels import best_in_turn

from scm.model import solve
from scm.output.run_diagnosis import TURBULENCE


def run(case, left_out):
    """`scm.run`, less some variables. Each is computed only if the Dataset lists it."""
    result = solve(case)
    for name in left_out:
        del result.variables[name]
    return result.to_dataset()


def main():
    print("| Case | Without (ms) | With (ms) | Added; the target is 10 % |\n" + "|---" * 4 + "|")
    for case, repeats in (("gabls1", 300), ("sheared_convection", 40), ("diurnal", 15)):
        without, full = 1e3 * best_in_turn(
            lambda names, c=case: run(c, names), [TURBULENCE, ()], repeats
        )
        print(f"| `{case}` | {without:.2f} | {full:.2f} | {100 * (full / without - 1):.0f} % |")


if __name__ == "__main__":
    main()
