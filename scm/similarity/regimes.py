"""Which scaling applies where, after the diagrams of Holtslag and Nieuwstadt (1986)."""

import numpy as np

from scm.compiler.jit import Numeric
from scm.similarity.labels import keep_labels
from scm.similarity.scales import nieuwstadt_stress, nieuwstadt_wtheta

REGIMES = (
    "undefined",
    "surface_layer",
    "free_convection",
    "mixed_layer",
    "entrainment_layer",
    "near_neutral_upper_layer",
    "local_scaling",
    "z_less",
    "intermittent",
    "above_boundary_layer",
)


def scaling_regime(
    z: Numeric, depth: Numeric, obukhov_length: Numeric, local_length: Numeric = None
) -> Numeric:
    """The index into REGIMES at height z, from the layer's depth h and the surface L, all in m.

    In stable air the local Obukhov length Λ counts too; it defaults to that of Nieuwstadt's
    profiles. The boundaries are round values: the real transitions are gradual.
    """
    local = () if local_length is None else (local_length,)
    with np.errstate(all="ignore"):
        return keep_labels(_classify, z, depth, obukhov_length, *local)


def _classify(
    z: np.ndarray, depth: np.ndarray, length: np.ndarray, local: np.ndarray | None = None
) -> np.ndarray:
    if local is None:
        local = length * nieuwstadt_stress(z, depth, 1.0) ** 1.5 / nieuwstadt_wtheta(z, depth, 1.0)
    height, stability = z / depth, depth / length
    unstable, low = stability < 0, height <= 0.1
    rules = [  # the first that holds decides
        ("undefined", ~((z >= 0) & (depth > 0)) | np.isnan(stability)),
        ("above_boundary_layer", np.where(unstable, height > 1.2, height >= 1)),
        ("free_convection", unstable & low & (-z / length > 0.5)),
        ("surface_layer", low & (unstable | (z / length <= 1))),
        ("entrainment_layer", unstable & (height > 0.8)),
        ("mixed_layer", stability < -5),
        ("near_neutral_upper_layer", stability < 1),
        ("undefined", np.isnan(local) | np.signbit(local)),
        ("intermittent", (depth - z) / local > 10),
        ("z_less", z / local > 1),
    ]
    codes = [REGIMES.index(name) for name, _ in rules]
    return np.select([holds for _, holds in rules], codes, REGIMES.index("local_scaling")).astype(
        np.int8
    )
