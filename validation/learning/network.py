"""Fit a small neural network through the solver: `python -m validation.learning.network`

Its 52 weights correct the stability functions of a plain closure. They are fitted to two
large-eddy simulations, and then scored on a third. It takes a few minutes.
"""

import math
import warnings

import numpy as np
import pandas as pd

import scm

HIDDEN = 10
FITTED, LEFT_OUT = ["gabls1", "pedersen_n02"], "offshore_stable"
# Each hidden unit has two inputs, a bias and two outputs. Then come the outputs' own biases.
_units = np.random.default_rng(0).uniform(-1.5, 1.5, (HIDDEN, 5)).round(2) * [1, 1, 1, 0, 0]
START = (*_units.ravel().tolist(), 0.0, 0.0)


@scm.closure(regimes=["stable", "neutral"])
def network(air, weights=START):
    """f = 1/(1 + 5 Ri)², times a network's corrections, which depend on Ri and the height."""
    ri = max(air.ri, 0.0)
    stability, height = 2 * ri / (ri + 0.15) - 1, 2 * air.z / (air.z + 100) - 1
    momentum, heat = weights[5 * HIDDEN], weights[5 * HIDDEN + 1]
    for k in range(0, 5 * HIDDEN, 5):
        signal = weights[k] * stability + weights[k + 1] * height + weights[k + 2]
        signal /= math.sqrt(1 + signal**2)
        momentum, heat = momentum + weights[k + 3] * signal, heat + weights[k + 4] * signal
    plain = scm.similarity.blackadar_length(air.z, 20.0) ** 2 * air.shear / (1 + 5 * ri) ** 2
    return plain * math.exp(momentum), plain * math.exp(heat) / 0.9


def main():
    warnings.simplefilter("ignore", scm.ModelWarning)
    fit = scm.calibrate(FITTED, {"closure.weights": (-2, 2)}, closure="network")
    learnt = {"name": "network", "weights": fit.parameters.value.tolist()}
    labels = ["before", "after", "sorbjan", "unified_edmf"]
    tables = {}
    for case in (*FITTED, LEFT_OUT):
        scores = scm.compare(case, ["network", learnt, *labels[2:]])
        columns = {name: scores[name].values for name in ("wind_rmse", "theta_rmse")}
        tables[case + " (left out)" * (case == LEFT_OUT)] = pd.DataFrame(columns, labels)
    print(pd.concat(tables).round(3))


if __name__ == "__main__":
    main()
