"""One file of ERA5, as the Climate Data Store or a converter of GRIB writes it."""

import textwrap
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np
import xarray as xr

from scm.errors import InputError, date_text
from scm.inputs.era5.archive import members, opened
from scm.inputs.era5.names import AT_SURFACE, AXES, LEVELS, ON_LEVELS, VARIABLES
from scm.inputs.forcing import dates_of, fault, without_gaps
from scm.inputs.netcdf import open_dataset, open_netcdf
from scm.inputs.text import is_netcdf
from scm.inputs.variables import in_si, numbers, units_of
from scm.units import is_convertible

_REANALYSIS = "Download the product type `reanalysis`."
_MODEL_LEVELS = 137


def is_era5_download(path: Path) -> bool:
    """Whether it is one of ERA5's NetCDF files, or is GRIB or an archive as ERA5 may come in."""
    if not is_netcdf(path):
        return path.suffix.lower() in (".grib", ".grb", ".grib2", ".grb2") or bool(members(path))
    with open_netcdf(path) as file:
        if any(file.dimensions.keys().isdisjoint(AXES[axis]) for axis in ("latitude", "longitude")):
            return False
    with open_dataset(path) as raw:
        axes = _axes(raw)
        return {"time", "latitude", "longitude"} <= axes.keys() and bool(
            _known_variables(raw, axes)
        )


def era5_files(paths: Iterable[Path]) -> list["Era5File"]:
    return [Era5File(path, member) for path in paths for member in members(path) or [""]]


def _axes(raw: xr.Dataset) -> dict[str, str]:
    """The file's variable for each axis that it has. Of two, that is the longer one."""
    present = {name for name in raw.variables if name in raw.dims or name not in AXES["level"]}
    found = {axis: [name for name in names if name in present] for axis, names in AXES.items()}
    return {axis: max(own, key=lambda name: raw[name].size) for axis, own in found.items() if own}


def _known_variables(raw: xr.Dataset, axes: Mapping[str, str]) -> dict[str, str]:
    """The file's name for each variable that is read. `z` is the ground's if it has no levels."""
    found: dict[str, str] = {}
    plane = {*raw[axes["latitude"]].dims, *raw[axes["longitude"]].dims}
    for name, variable in raw.variables.items():
        table = ON_LEVELS if axes.get("level") in variable.dims else AT_SURFACE
        for key, known in table.items():
            if plane <= set(variable.dims) and name in (key, known.request, *known.aliases.split()):
                is_height = key == "z" and is_convertible(units_of(raw[name]) or "1", "m")
                found["zg" if is_height else key] = str(name)
                break
    return found


class Era5File:
    """The axes and variables of a file, or of a `member` of an archive. It holds no values."""

    def __init__(self, path: Path, member: str) -> None:
        self._path, self.member = path, member
        with self.open() as raw:
            self.label, self._axes = raw.encoding["source"], _axes(raw)
            plane = [raw.get(self._axes.get(axis)) for axis in ("latitude", "longitude")]
            if "time" not in self._axes or any(axis is None or axis.ndim > 1 for axis in plane):
                raise InputError(
                    f"{self.label} has none of ERA5's variables on time, latitude and longitude. "
                    "Only ERA5's files can be joined: leave it out."
                )
            self.names = _known_variables(raw, self._axes)
            gridded = [str(name) for name, variable in raw.variables.items() if variable.ndim > 2]
            self.unused = [name for name in gridded if name not in self.names.values()]
            self._check_product(raw)
            self.latitude, self.longitude = (
                without_gaps(axis, numbers(axis).ravel()) for axis in plane if axis is not None
            )
            self.dates = dates_of(raw[self._axes["time"]])
            self.pressure = self._levels(raw) if self.names.keys() & ON_LEVELS else np.empty(0)

    def _check_product(self, raw: xr.Dataset) -> None:
        if "level" not in self._axes and {"t", "u", "v"} & set(self.unused):
            raise InputError(
                f"{self.label} has its air on no axis of pressure levels. Download all the "
                "pressure levels from 1000 to 300 hPa."
            )
        expected = {"expver", *(dim for name in self._axes.values() for dim in raw[name].dims)}
        for name in self.names.values():
            if raw[name].attrs.get("GRIB_dataType") in ("em", "es"):
                raise fault(raw, f"variable {name}", f"it is of the ensemble. {_REANALYSIS}")
            for dim, size in raw[name].sizes.items():
                if size > 1 and dim not in expected:
                    remedy = "Keep the variable valid_time." if dim == "step" else _REANALYSIS
                    raise fault(raw, f"variable {name}", f"it also varies along '{dim}'. {remedy}")

    def _levels(self, raw: xr.Dataset) -> np.ndarray:
        """In Pa. Numbers with no unit are pressures if model levels cannot have them."""
        axis = raw[self._axes["level"]]
        units, bare = units_of(axis), without_gaps(axis, numbers(axis))
        if units in (None, "1", "level"):
            units = "hPa" if bare.max() <= LEVELS[0] else "Pa"
            if bare.max() <= _MODEL_LEVELS:
                problem = "it has no unit, and so holds model levels. Download pressure levels."
                raise fault(raw, f"variable {axis.name}", problem)
        return np.round(in_si(axis, "Pa", units=units))

    @property
    def area(self) -> str:
        return (
            f"latitudes {self.latitude.min():g} to {self.latitude.max():g} and longitudes "
            f"{self.longitude[0]:g} to {self.longitude[-1]:g}"
        )

    def __str__(self) -> str:
        return self.label

    def contents(self) -> str:
        first, last = date_text(self.dates.min()), date_text(self.dates.max())
        levels = ", ".join(f"{pressure / 100:g}" for pressure in np.sort(self.pressure)[::-1])
        rows = {
            "times": f"{len(self.dates)}, from {first} to {last} UTC",
            "area": f"{len(self.latitude)} by {len(self.longitude)} points, {self.area}",
            "levels": levels and f"{levels} hPa",
            "known": ", ".join(f"{VARIABLES[k].request} ({own})" for k, own in self.names.items()),
            "left out": ", ".join(self.unused),
        }
        lines = [
            textwrap.fill(text, 100, initial_indent=f"  {title:10}", subsequent_indent=" " * 12)
            for title, text in rows.items()
            if text
        ]
        kind = "pressure" if levels else "single"
        return "\n".join([f"{self.label}: ERA5 on {kind} levels.", *lines])

    def open(self) -> AbstractContextManager[xr.Dataset]:
        return opened(self._path, self.member)

    def read(self, raw: xr.Dataset, name: str, chosen: Mapping[str, np.ndarray]) -> np.ndarray:
        """From the open file, in SI units on (time, level, point), at these indices by axis."""
        # Across the seam of a global file, the wanted longitudes lie at its two ends.
        columns, order = np.unique(chosen["longitude"], return_inverse=True)
        runs = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
        boxes = [self._box(raw, name, {**chosen, "longitude": run}) for run in runs]
        values = np.concatenate(boxes, axis=-1)[..., order]
        return values.reshape(*values.shape[:2], -1)

    def _box(self, raw: xr.Dataset, name: str, chosen: Mapping[str, np.ndarray]) -> np.ndarray:
        """On AXES. One box is read from the file, and the chosen values are taken from that."""
        variable, units = raw[self.names[name]], VARIABLES[name].units
        mesh = np.ix_(*(chosen[axis] for axis in AXES))
        indices: dict[object, np.ndarray] = {}
        for axis, along in zip(AXES, mesh, strict=True):
            # Forecasts have two dimensions of time: their start, and the step from there.
            if axis in self._axes and (own := raw.variables[self._axes[axis]]).ndim:
                places = np.unravel_index(along.ravel(), own.shape)
                indices |= {
                    d: p.reshape(along.shape) for d, p in zip(own.dims, places, strict=True)
                }
        dims = [dim for dim in variable.dims if dim in indices]
        box = variable.isel({d: slice(indices[d].min(), indices[d].max() + 1) for d in dims})
        values = in_si(box, units) if units else numbers(box)
        # Along `expver`, a time has either the final or the preliminary value, and a gap beside it.
        others = tuple(k for k, dim in enumerate(variable.dims) if dim not in indices)
        values = np.fmax.reduce(values, axis=others) if others else values
        taken = values[tuple(indices[dim] - indices[dim].min() for dim in dims)]
        return np.broadcast_to(taken, [along.size for along in mesh])
