"""Closures evaluated on loose values, for observations, figures and tests."""

from typing import Any

import numpy as np

from scm.column.registry import get_closure
from scm.errors import InputError
from scm.similarity import family


def local_diffusivities(
    name: str,
    z: Any,
    shear: Any,
    n2: Any,
    /,
    surface: tuple[Any, Any, Any] | None = None,
    **parameters: object,
) -> tuple[np.ndarray, np.ndarray]:
    """K_m and K_h in m²/s, broadcast over the arguments, and missing where one of them is.

    A closure that is not local also needs `surface`: u*, 1/L and the boundary-layer depth.
    """
    closure = get_closure(name)
    if closure.whole_column or not (closure.local or surface):
        raise InputError(
            f"closure {name} needs more than local gradients. Choose a local one, such as sorbjan."
        )
    values = closure.resolve(parameters)
    if values.get("asymptotic_length") == "blackadar":
        raise InputError("Blackadar's λ needs a geostrophic wind. Give asymptotic_length in m.")
    if values.get("asymptotic_length") == "ballard" and (not surface or np.isinf(surface[2]).any()):
        raise InputError("Ballard's λ needs a boundary-layer depth. Give asymptotic_length in m.")
    surface_family = family("businger_dyer")
    bound = closure.bind(values, surface_family, samples=True)
    given = np.broadcast_arrays(z, shear, n2, *(surface or (0.0, 0.0, np.inf)))
    arrays = np.array(given, float, order="C")
    samples = arrays.reshape(6, -1)
    known = ~np.isnan(samples).any(axis=0)
    chosen = samples if known.all() else samples.compress(known, axis=1)
    result = computed = np.empty((2, chosen.shape[1]))
    bound.function(chosen, computed, surface_family.kappa, bound.prandtl, bound.values)
    if chosen is not samples:
        result = np.full((2, len(known)), np.nan)
        for row, part in zip(result, computed, strict=True):
            row[known] = part
    return result[0].reshape(arrays.shape[1:]), result[1].reshape(arrays.shape[1:])
