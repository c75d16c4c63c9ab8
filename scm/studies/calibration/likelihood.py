"""How probable a reference is, given the residuals of a run.

Each quantity of each case has Gaussian errors of an unknown size s, and its residuals are worth n
independent values. With their mean square m, its likelihood is s⁻ⁿ exp(−n m / 2s²). Integrating
over s, with the prior 1/s of a scale, leaves m^(−n/2).

A full covariance matrix is not used. A model's errors are smooth, and its inverse would put the
weight on their small wiggles: on GABLS1 that gives narrow intervals that exclude the best fit.
"""

import numpy as np

from scm.studies.calibration.uncertainty import SPARE_VALUES, squares

_SOLVER_NOISE = 1e-3  # the overall error below which runs cannot be told apart


class Likelihood:
    def __init__(self, best: list[np.ndarray], counts: np.ndarray) -> None:
        """From the residuals of the best fit, and the independent values that each is worth."""
        self._counts = counts
        # A lone value, such as u*, may be met by chance. Its error is at least the usual one.
        lone = np.array([part.size <= SPARE_VALUES for part in best])
        self._least = _SOLVER_NOISE**2 / len(best) + lone * squares(best).mean()

    def log(self, series: list[np.ndarray]) -> float:
        """But for a constant."""
        return -0.5 * float(self._counts @ np.log(squares(series) + self._least))

    def curvature(self, series: list[np.ndarray], jacobian: np.ndarray) -> np.ndarray:
        """The inverse covariance of the parameters, if the model were linear in them."""
        weights = self._counts / (squares(series) + self._least)
        return (jacobian.T * np.repeat(weights, [part.size for part in series])) @ jacobian
