"""Signs that a file's numbers are not what their names and units say."""

from collections.abc import Mapping

import numpy as np

from scm.errors import InputError
from scm.inputs.era5.file import Era5File
from scm.inputs.era5.names import VARIABLES, download
from scm.inputs.era5.span import Span
from scm.inputs.forcing import HOUR

_LARGEST_FLUX, _LARGEST_LONGWAVE = 1500.0, 700.0  # W/m²
_LAND_SPACING = 0.1  # degrees
_LONGEST_RISE = 10  # hours for which an hourly flux may grow with no fall
_SMALL_FALL = 0.05  # share of its largest value by which dew or packing may lower a sum
_Dated = tuple[np.ndarray, np.ndarray]  # dates, and a value at each


def are_long_sums(sums: Mapping[str, _Dated], file: Era5File, spacing: float) -> bool:
    """Whether a file's sums are over more than an hour. `spacing` is that of the air's grid."""
    sizes = {
        name: (dates[known], np.abs(values[known]))
        for name, (dates, values) in sums.items()
        if (known := np.isfinite(values)).any()
    }
    if "strd" in sizes:  # the sky always radiates, so this leaves no doubt
        return bool(sizes["strd"][1].max() > _LARGEST_LONGWAVE * HOUR)
    on_land_grid = np.isclose(np.abs(np.diff(file.latitude)), _LAND_SPACING, atol=1e-3).any()
    if on_land_grid and not np.isclose(spacing, _LAND_SPACING, atol=1e-3):
        return True
    return any(v.max() > _LARGEST_FLUX * HOUR or _only_grows(t, v) for t, v in sizes.values())


def long_sum_error(name: str, file: Era5File) -> InputError:
    return InputError(
        f"{file.label}: {name} is no sum over one hour. ERA5-Land sums from midnight, and the "
        f"ensemble over three hours. Download {download(name)} of ERA5, with the product type "
        "`reanalysis`."
    )


def _only_grows(dates: np.ndarray, values: np.ndarray) -> bool:
    """Whether they build up through each day, whose last sum is stamped at midnight."""
    day = (dates - np.timedelta64(1, "s")).astype("datetime64[D]")
    days = np.split(values, np.flatnonzero(np.diff(day)) + 1)
    if any((np.maximum.accumulate(each) - each > _SMALL_FALL * each.max()).any() for each in days):
        return False
    grown = [each for each in days if each[-1] > max(2 * each[0], 0.1 * values.max())]
    return any((each > 0.1 * each[-1]).sum() >= _LONGEST_RISE for each in grown)


def jump_warnings(name: str, time: np.ndarray, values: np.ndarray, span: Span) -> list[str]:
    """A warning if `values`, whose first axis is time, change faster than the weather can."""
    count, known = span.count(time), VARIABLES[name]
    steps = np.abs(np.diff(values[:count].reshape(len(time[:count]), -1), axis=0))
    jumps = np.fmax.reduce(steps, axis=1)
    # Over a longer step the weather changes more, though not in proportion.
    for k in np.flatnonzero(jumps > known.jump * np.sqrt(np.diff(time[:count]) / HOUR))[:1]:
        return [
            f"{known.request} jumps by {jumps[k]:.3g} {known.units} between {span.date(time[k])} "
            f"and {span.date(time[k + 1])} UTC. Packed files that another tool has joined can have "
            "such false values. Give the files as they were downloaded."
        ]
    return []
