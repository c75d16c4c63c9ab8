import numpy as np
import pytest

from scm.solver import tridiagonal


@pytest.mark.parametrize("levels", [2, 3, 50])
def test_solutions_equal_those_of_a_dense_solver(levels):
    random = np.random.default_rng(1)
    weights, couplings = random.uniform(1, 5, (4, levels)), random.uniform(0, 9, (4, levels + 1))
    right = random.normal(size=(4, levels))
    pivots, ratios, solution = np.empty_like(weights), np.empty_like(weights), right.copy()
    tridiagonal.factorise(weights, couplings, 7.0, pivots, ratios, solution)
    tridiagonal.sweep_up(ratios, right_again := right.copy())
    assert right_again == pytest.approx(solution, abs=1e-14)
    tridiagonal.sweep_down(pivots, ratios, solution)
    for row, system in enumerate([0, 0, 2, 3]):
        c = 7 * couplings[system]
        matrix = (
            np.diag(weights[system] + c[:-1] + c[1:]) - np.diag(c[1:-1], 1) - np.diag(c[1:-1], -1)
        )
        assert solution[row] == pytest.approx(np.linalg.solve(matrix, right[row]), abs=1e-13)
    tridiagonal.factorise_one(weights[3], couplings[3], 7.0, pivots[0], ratios[0])
    tridiagonal.solve_one(pivots[0], ratios[0], right[3])
    assert right[3] == pytest.approx(solution[3], abs=1e-13)
