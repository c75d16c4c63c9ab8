"""Lets a function of plain arrays take scalars, lists and xarray objects too."""

from collections.abc import Callable

import numpy as np

from scm.compiler.jit import Numeric


def _with_nan(value: Numeric) -> np.ndarray:
    """A masked value, as netCDF4 returns a gap, must not be read as its fill value."""
    if type(value) is np.ndarray:
        return np.asarray(value, float)
    return np.ma.filled(np.ma.asarray(value, float), np.nan)


def keep_labels(function: Callable[..., np.ndarray], *arguments: Numeric) -> Numeric:
    """`function` of the arguments as float arrays, with the coordinates of any xarray object."""

    def on_arrays(*values: Numeric) -> np.ndarray:
        return function(*map(_with_nan, values))

    if not any(hasattr(argument, "dims") for argument in arguments):
        return on_arrays(*arguments)[()]
    import xarray as xr  # the caller has loaded it already

    result = xr.apply_ufunc(on_arrays, *arguments, dask="parallelized", keep_attrs=True)
    result.attrs = {}  # the argument's name and units are not the result's
    return result.rename(None) if isinstance(result, xr.DataArray) else result
