"""Which times and heights of a run a figure shows."""

import numpy as np
import xarray as xr

from scm.errors import InputError, warn
from scm.output.clock import hours_text


def record_at(output: xr.Dataset, seconds: float) -> int:
    """The record nearest to a time since the start."""
    elapsed = output.elapsed.values
    if not elapsed[0] - 1 <= seconds <= elapsed[-1] + 1:
        raise InputError(
            f"times: {hours_text(seconds)} is outside {output.title}, which covers "
            f"{hours_text(elapsed[0])} to {hours_text(elapsed[-1])}. Choose a time within that."
        )
    record = int(np.abs(elapsed - seconds).argmin())
    if abs(elapsed[record] - seconds) > 1:
        warn(
            f"{output.title} has no record at {seconds:g} s, so the figure shows that at "
            f"{hours_text(elapsed[record])}. A bare number is in seconds; for hours write 3h."
        )
    return record


def shown_depth(run: xr.Dataset) -> float:
    """Twice the deepest boundary layer after the first record, and any cloud, within the column."""
    later = run.bl_height.isel(time=slice(min(1, run.sizes["time"] - 1), None))
    deepest = float(later.fillna(0).max())
    if "cloud_top" in run:
        deepest = max(deepest, 0.65 * float(run.cloud_top.fillna(0).max()))
    lid, lowest = float(run.z_face[-1]), float(run.z_face[min(8, run.sizes["z"])])
    return lid if deepest == 0 or deepest > 0.35 * lid else max(2 * deepest, lowest)


def cloud_depth(run: xr.Dataset) -> float:
    """Half as high again as the cloud reaches, within the column; 0 without cloud."""
    if "q_liquid" not in run or not (liquid := run.q_liquid.max("time")).any():
        return 0.0
    highest = float(run.z[liquid > 0.02 * liquid.max()][-1])
    return min(max(1.5 * highest, float(run.z_face[min(8, run.sizes["z"])])), float(run.z_face[-1]))


def lasts_many_days(run: xr.Dataset) -> bool:
    """Whether its days are too narrow on a time axis for lines of the usual width."""
    return bool(np.ptp(run.elapsed.values) > 3 * 86400)


def below(run: xr.Dataset, top: float) -> xr.Dataset:
    """The levels up to `top` and one more, so that air out of sight does not set an axis."""
    return run.isel({z: slice(int((run[z] < top).sum()) + 1) for z in ("z", "z_face")})
