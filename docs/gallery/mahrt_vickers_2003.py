"""Mahrt and Vickers (2003), Fig. 1: the gradients in local fluxes, from all levels."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from scm import similarity

observed = pd.read_csv(Path(__file__).with_name("cases99.csv"), comment="#", index_col="name")
hybrid = similarity.family("businger_dyer", beta_m=3.7)
zeta = np.linspace(0, 2)

figure, panel = plt.subplots(figsize=(6, 3.8), layout="constrained")
panel.plot(zeta, hybrid.phi_m(zeta), "k", label="1 + 3.7 z/Λ")
for name, look, label in (("phi_m", "C0o", "$Φ_m$"), ("phi_h", "C1s", "$Φ_h$")):
    bins = observed.loc[name].query("x < 2")
    quartiles = bins.y - bins.low, bins.high - bins.y
    panel.errorbar(bins.x, bins.y, quartiles, fmt=look, ms=5, lw=1, label=f"CASES-99, {label}")
panel.set(xlabel="local stability z/Λ", ylabel="dimensionless gradient", ylim=(0, None))
panel.legend(loc="lower right")
