"""Observed mixing lengths and gradients, treated as Mahrt and Vickers (2003, section 2) do."""

import numpy as np
import xarray as xr

from scm import similarity
from scm.constants import VON_KARMAN
from scm.output.variables import described
from scm.towers.scores import FEWEST_RECORDS, level_slices, select
from scm.turbulence.gradient_method import closure_fluxes
from scm.turbulence.local_similarity import Fields, finite, ratios, sigma_scales

MAX_ZETA = 2.0  # beyond it the paper finds the fluxes' sampling errors too large
REALISATIONS = 1000
# With many records each realisation is precise, so that fewer are needed.
_MOST_DRAWS = 250_000

HYBRID = similarity.family("businger_dyer", beta_m=3.7)
_CLOSURE_LENGTHS = ("kim_mahrt", "garratt", "exponential")
_BIN_EDGES = {"ri": np.geomspace(0.001, 10, 21), "zeta": np.geomspace(0.002, MAX_ZETA, 16)}
_SELECTION = "stable records with a downward heat flux"


def _stable(air: Fields) -> np.ndarray:
    stable = (air["ri"] > 0) & np.isfinite(air["ri"]) & (air["theta_gradient"] > 0)
    return stable & (air["wtheta"] < 0) if "wtheta" in air else stable


def binned(air: Fields) -> xr.Dataset:
    """Ratios in bins of Ri and of z/Λ, for all levels together: mean numerator/mean denominator.

    Unlike those of Mahrt and Vickers (2003), the bins of Ri keep records with z/Λ > 2, where
    Sorbjan's (2008) weak-turbulence limits lie.
    """
    stable = select(air, _stable(air))
    with np.errstate(all="ignore"):
        parts = ratios(stable, VON_KARMAN)
    result = xr.Dataset()
    for axis, edges in _BIN_EDGES.items():
        if axis not in stable or not parts:
            continue
        dim, bins = f"{axis}_bin", np.searchsorted(edges, stable[axis])
        result.coords[dim] = (dim, np.sqrt(edges[1:] * edges[:-1]), described(axis, "binned"))
        for name, (above, below) in ({axis: (stable[axis], np.ones(len(bins)))} | parts).items():
            if axis == "zeta" and name.endswith("_scales"):
                continue
            own = np.where(np.isfinite(above + below), bins, 0)
            count, top, bottom = (
                np.bincount(own, weights, len(edges) + 1)[1:-1] for weights in (None, above, below)
            )
            with np.errstate(all="ignore"):
                mean = finite(np.where(count >= FEWEST_RECORDS, top / bottom, np.nan))
            result[f"{name}_by_{axis}"] = (dim, mean, described(name, "binned", comment=_SELECTION))
            if name == axis:
                attrs = {"long_name": "records in the bin", "units": "1"}
                result[f"count_by_{axis}"] = (dim, count.astype(np.int32), attrs)
    return result


def predictors(air: Fields) -> dict[str, np.ndarray]:
    """Each formulation's length in m, from one level's records.

    The shear length (eq. 23), σw/N (29) and u*/N (30) are without their coefficients, so that
    their median ratio to the observed length is one over the coefficient that the data ask for;
    for the shear length, that is 1 m/(C Δz).
    """
    z, shear, gradient, buoyancy = (air[n] for n in ("z", "shear", "theta_gradient", "buoyancy"))
    local = similarity.local_scales(air["stress"], air["wtheta"], buoyancy)
    lengths = {
        "hybrid": VON_KARMAN * z / HYBRID.phi_m(z / local.length),
        "ustar_over_n": local.velocity / similarity.buoyancy_frequency(gradient, buoyancy),
    }
    if "sigma_w" in air:
        lengths["sigma_w_over_n"] = sigma_scales(air)["sigma_w"].length
    lengths["one_metre_over_ri"] = 1 / similarity.gradient_richardson(shear, gradient, buoyancy)
    lengths["blackadar"] = similarity.blackadar_length(z)
    lengths["sorbjan"] = np.sqrt(closure_fluxes(air, "sorbjan", {})["km"] / shear)
    # Eqs. 21, 22 and 28 as they stand: without the matching, the surface plays no part.
    aloft = {**air, "ustar": np.zeros(1), "inverse_obukhov": np.zeros(1)}
    for name in _CLOSURE_LENGTHS:
        km = closure_fluxes(aloft, name, {"surface_matching": False})["km"]
        lengths[name] = np.sqrt(km / shear)
    return lengths


def length_scores(air: Fields, heights: np.ndarray) -> xr.Dataset:
    """How well each length predicts l = u*/S at each level, and how much of that is spurious."""
    chosen = _stable(air) & (air["zeta"] < MAX_ZETA)
    names = ["z", "buoyancy", "shear", "theta_gradient", "stress", "wtheta"]
    if "sigma_w" in air:
        names.append("sigma_w")
        chosen &= np.isfinite(air["sigma_w"]) | np.isnan(air["sigma_w"]).all(axis=0)
    stable = select({name: air[name] for name in names}, chosen)
    formulations = list(predictors({name: values[:0] for name, values in stable.items()}))
    table = np.full((3, len(formulations), len(heights)), np.nan)
    counts = np.zeros(len(heights), np.int32)
    generator = np.random.default_rng(0)  # the same records always give the same result
    for level, where in enumerate(level_slices(stable["z"], heights)):
        records = {name: values[where] for name, values in stable.items()}
        counts[level] = count = len(records["z"])
        if count < FEWEST_RECORDS:
            continue
        observed, lengths = np.sqrt(records["stress"]) / records["shear"], predictors(records)
        table[0, :, level] = [np.median(length / observed) for length in lengths.values()]
        table[1, :, level] = [_explained(length, observed) for length in lengths.values()]
        table[2, :, level] = _self_correlation(records, generator)
    meanings = {
        "length_ratio": "median of predicted over observed mixing length",
        "length_explained": "share of the mixing length's variance explained linearly",
        "length_self_correlation": "share of the variance explained in randomised records",
    }
    common = {"units": "1", "comment": f"{_SELECTION} and z/L < {MAX_ZETA:g}"}
    variables: dict[str, tuple] = {
        name: (("length", "z"), values, {"long_name": meaning} | common)
        for (name, meaning), values in zip(meanings.items(), table, strict=True)
    }
    variables["length_count"] = ("z", counts, {"long_name": "number of records"} | common)
    return xr.Dataset(variables, {"length_name": ("length", formulations, {"long_name": "length"})})


def _self_correlation(records: Fields, generator: np.random.Generator) -> list[float]:
    """The variance explained when each variable is drawn from a record of its own, at random."""
    count = len(records["z"])
    shape = (int(np.clip(_MOST_DRAWS // count, 1, REALISATIONS)), count)
    random = {name: generator.choice(values, shape) for name, values in records.items()}
    observed = np.sqrt(random["stress"]) / random["shear"]
    return [np.mean(_explained(length, observed)) for length in predictors(random).values()]


def _explained(predictor: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """r² along the last axis; 0 for a predictor that does not vary."""
    if not np.ptp(predictor):
        return np.zeros(observed.shape[:-1])
    x, y = (values - values.mean(axis=-1, keepdims=True) for values in (predictor, observed))
    xx, yy, xy = (np.einsum("...i,...i", a, b) for a, b in ((x, x), (y, y), (x, y)))
    return xy**2 / np.where(xx * yy == 0, np.inf, xx * yy)
