"""A tower's mixing lengths, and the figures of Mahrt and Vickers (2003)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from scm.plots.analysis.common import DOTS, measured_air, medians, note_if
from scm.plots.panels import Axis, Bars, Curve, Mark, Panel, Points, axis_of, rows_axis, scatter
from scm.plots.style import BLACK, BLUE, GREEN, VERMILION
from scm.towers.mixing_lengths import HYBRID, MAX_ZETA, predictors

_NAMES = {
    "hybrid": "κz/Φm",
    "ustar_over_n": "u*/N",
    "sigma_w_over_n": "σw/N",
    "one_metre_over_ri": "1/Ri",
}
# The paper's coefficients, and its equations. Eq. 23 has C = 0.015, for levels 10 m apart.
# Eq. 28 prints a = 0.18: see the closure `exponential`.
_PREDICTED = {
    "hybrid": (1.0, "κz/Φm", "eq. 17"),
    "one_metre_over_ri": (0.15, "0.15/Ri", "eq. 23, with Δz = 10 m"),
    "sigma_w_over_n": (0.25, "0.25 σw/N", "eq. 29"),
    "ustar_over_n": (0.5, "0.5 u*/N", "eq. 30"),
    "exponential": (1.0, "l₀ exp(−18 Ri) + 0.5", "eq. 28, with our a = 18"),
}
_LENGTHS = (0.05, 50.0)  # m
_FEW_RECORDS = "needs more stable records\nof stress and heat flux"


def has_bins(result: xr.Dataset) -> bool:
    return bool("length_explained" in result and result.length_explained.count())


def phi(result: xr.Dataset) -> Panel:
    """Fig. 1."""
    marks = note_if(not has_bins(result), _FEW_RECORDS)
    if not marks:
        zeta = np.linspace(0, MAX_ZETA)
        marks.append(Curve(zeta, HYBRID.phi_m(zeta), {"color": BLACK}, label="1 + 3.7 z/Λ"))
        for part, colour in (("m", BLUE), ("h", VERMILION)):
            values = result[f"phi_{part}_by_zeta"]
            marks.append(Points(result.zeta_by_zeta, values, {"color": colour}, label=f"Φ{part}"))
    return scatter(Axis("z/Λ, binned"), Axis("dimensionless gradient", limits=(0, None)), marks)


def prandtl(result: xr.Dataset) -> Panel:
    """Fig. 5, with eq. 35."""
    marks = note_if(not has_bins(result), _FEW_RECORDS)
    ri = Axis("Ri, binned", log=True, limits=(1e-3, 10))
    if not marks:
        line = np.geomspace(1e-3, 10)
        marks.append(Curve(line, 1 + 3.7 * line, {"color": BLACK}, label="1 + 3.7 Ri"))
        marks.append(Points(result.ri_by_ri, result.prandtl_by_ri, {"color": GREEN}))
    return scatter(ri, axis_of("prandtl").but(log=True, limits=(0.1, 100)), marks)


def lengths(result: xr.Dataset) -> Panel:
    """How much of the observed length each formulation explains, and how much of that by chance."""
    share = Axis("variance of u*/S explained", limits=(0, 1))
    if not has_bins(result):
        return scatter(share, rows_axis([]), note_if(True, _FEW_RECORDS))
    scores = result.isel(length=result.length_name != "blackadar")  # constant at each level
    names = [_NAMES.get(name, name) for name in scores.length_name.values]
    rows, thin = range(len(names)), {"color": VERMILION, "height": 0.35}
    marks = [
        Bars(scores.length_explained.mean("z"), rows, label="observed"),
        Bars(scores.length_self_correlation.mean("z"), rows, thin, label="randomised"),
    ]
    return scatter(share, rows_axis(names), marks)


def mahrt_vickers_2003(result: xr.Dataset, _heights: Sequence[float] | None) -> list[Panel]:
    """The observed against the predicted lengths, as in Figs 2 and 3, and then the other panels."""
    panels = []
    if has_bins(result):
        air = measured_air(result, (result.observed_zeta > 0) & (result.observed_zeta < MAX_ZETA))
        with np.errstate(all="ignore"):
            predicted, ustar = predictors(air), np.sqrt(air["stress"])
            observed = ustar / air["shear"]
            for_heat = -air["wtheta"] / (ustar * air["theta_gradient"])
        for name in (name for name in _PREDICTED if name in predicted):
            panels.append(_against(name, predicted[name], observed, "observed length u*/S (m)"))
        panels.append(_against("hybrid", predicted["hybrid"], for_heat, "observed for heat (m)"))
    return [*panels, phi(result), prandtl(result), lengths(result)]


def _against(name: str, predictor: np.ndarray, observed: np.ndarray, label: str) -> Panel:
    coefficient, formula, equation = _PREDICTED[name]
    marks: list[Mark] = [
        Points(coefficient * predictor, observed, DOTS, key="records"),
        medians(coefficient * predictor, observed),
        Curve(_LENGTHS, _LENGTHS, {"color": BLACK}, key="Mahrt and Vickers (2003)"),
    ]
    x, y = (Axis(words, log=True, limits=_LENGTHS) for words in (f"{formula} (m)", label))
    return scatter(x, y, marks, title=equation)
