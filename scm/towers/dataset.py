"""The Dataset that a tower's diagnosis or profile fit is put in."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from scm.output.variables import COORDINATES, global_attributes

# CF allows no axis of time without an origin.
_UNDATED = {
    "long_name": "time since the start",
    "units": "seconds since 1970-01-01",
    "calendar": "standard",
    "comment": "The observations gave no dates; the origin is nominal. See `elapsed`",
}


def length_text(result: xr.Dataset) -> str:
    """The λ of a diagnosis, in words. Files of earlier releases lack `sigma_length`."""
    least = result.attrs["asymptotic_length"]
    longest = float(result.sigma_length.max()) if "sigma_length" in result else least
    return f"λ = {least:g} m" + (f", up to {longest:.0f} m in wind" if longest > least else "")


def tower_dataset(kind: str, records: xr.Dataset, z: np.ndarray, attrs: Mapping) -> xr.Dataset:
    """An empty result with the records' times."""
    time = records.time.values
    coords: dict[str, tuple] = {}
    if time.dtype.kind == "m":  # the file gave no dates
        seconds = time / np.timedelta64(1, "s")
        coords["time"] = ("time", seconds, COORDINATES["time"] | _UNDATED)
        coords["elapsed"] = ("time", seconds, COORDINATES["elapsed"])
    else:
        start = np.datetime_as_string(time[0], "D")
        encoding = {"units": f"seconds since {start}", "dtype": "float64"}
        coords["time"] = ("time", time, COORDINATES["time"], encoding)
    coords["z"] = ("z", z, COORDINATES["z"] | {"long_name": "height above the ground"})
    common = global_attributes(kind, records.attrs["observations"])
    return xr.Dataset(coords=coords, attrs=common | records.attrs | {**attrs})
