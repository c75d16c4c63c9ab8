"""A no-slip wall under a constant K, for comparison with analytic solutions."""

import math
from typing import Any

import numpy as np

from scm.compiler.jit import kernel


@kernel
def wall_exchange(layer: Any, _: np.ndarray, wind: float, excess: float, flux: float) -> None:
    layer.drag, layer.exchange = layer.wall_km / layer.z, layer.wall_kh / layer.z
    layer.ustar = math.sqrt(layer.drag * wind)
