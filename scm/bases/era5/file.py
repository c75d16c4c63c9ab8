"""One file from the Climate Data Store, in the layout from before 2024 or the present one."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.era5.names import AT_SURFACE, AXES, ON_LEVELS, VARIABLES
from scm.bases.gridded.variables import Variables
from scm.errors import InputError
from scm.inputs.cf_time import decode_times
from scm.inputs.netcdf import attributes, check_size, open_netcdf, read_values
from scm.units import convert

_REANALYSIS = "Download the product type `reanalysis`."


def is_era5(dataset: Any) -> bool:
    axes = _axes(dataset)
    found = _known_variables(dataset, axes)
    return {"time", "latitude", "longitude"} <= axes.keys() and bool(found)


def _axes(dataset: Any) -> dict[str, str]:
    """The file's dimension for each axis that it has."""
    present = dataset.variables.keys() & dataset.dimensions.keys()
    return {axis: name for axis, names in AXES.items() for name in names[::-1] if name in present}


def _known_variables(dataset: Any, axes: Mapping[str, str]) -> dict[str, str]:
    """The file's name for each variable that is read. `z` is the ground's if it has no levels."""
    found: dict[str, str] = {}
    for name, variable in dataset.variables.items():
        if {axes.get("latitude"), axes.get("longitude")} <= set(variable.dimensions):
            table = ON_LEVELS if axes.get("level") in variable.dimensions else AT_SURFACE
            found |= {k: name for k, known in table.items() if name in (k, *known.aliases.split())}
    return found


class Era5File:
    """Its axes are read at once, and its values on request. `label` stands for it in messages."""

    def __init__(self, path: Path, label: str) -> None:
        self.path, self.label = path, label
        with open_netcdf(path) as dataset:
            if not is_era5(dataset):
                raise InputError(
                    f"{label} has none of ERA5's variables on time, latitude and longitude. Only "
                    "ERA5's files can be joined: leave it out."
                )
            file = Variables(Path(label), dataset)
            self._axes = _axes(dataset)
            self.names = _known_variables(dataset, self._axes)
            gridded = [name for name, variable in dataset.variables.items() if variable.ndim > 2]
            self.unused = [name for name in gridded if name not in self.names.values()]
            self._check_product(file)
            self.latitude, self.longitude, time = (
                file.without_gaps(name := self._axes[axis], file.raw(name))
                for axis in ("latitude", "longitude", "time")
            )
            self.dates = self._dates(file, time)
            self.pressure = self._levels(file) if self.names.keys() & ON_LEVELS else np.empty(0)

    def _check_product(self, file: Variables) -> None:
        if "level" not in self._axes and {"t", "u", "v"} & set(self.unused):
            raise InputError(
                f"{self.label} has its air on no axis of pressure levels. Download all the "
                "pressure levels from 1000 to 300 hPa."
            )
        for name in self.names.values():
            variable = file.variables[name]
            if attributes(variable).get("GRIB_dataType") in ("em", "es"):
                raise file.error(f"variable {name}", f"it is of the ensemble. {_REANALYSIS}")
            for dimension, size in zip(variable.dimensions, variable.shape, strict=True):
                if size > 1 and dimension not in (*self._axes.values(), "expver"):
                    problem = f"it also varies along '{dimension}'. {_REANALYSIS}"
                    raise file.error(f"variable {name}", problem)

    def _dates(self, file: Variables, time: np.ndarray) -> np.ndarray:
        name = self._axes["time"]
        try:
            dates = decode_times(time, file.units(name), file.calendar(name))
            if dates.dtype.kind != "M":
                raise ValueError("its times have no date. Download the file again.")
        except ValueError as error:
            raise file.error(f"variable {name}", str(error)) from None
        return dates

    def _levels(self, file: Variables) -> np.ndarray:
        name = self._axes["level"]
        if not file.units(name):
            problem = "it has no unit, and so holds model levels. Download pressure levels."
            raise file.error(f"variable {name}", problem)
        return np.round(file.without_gaps(name, file.values(name, "Pa")))

    def read(self, name: str, chosen: Mapping[str, np.ndarray]) -> np.ndarray:
        """In SI units on (time, level, latitude, longitude), at the indices `chosen` by axis."""
        with open_netcdf(self.path) as dataset:
            variable = dataset.variables[self.names[name]]
            place = f"{self.label}, variable {variable.name}"
            check_size(place, tuple(map(len, chosen.values())))
            if dataset.data_model.startswith("NETCDF4"):  # each chunk is wanted only once
                variable.set_var_chunk_cache(size=0)
            # Across the seam of a global file, the wanted longitudes lie at its two ends.
            columns, order = np.unique(chosen["longitude"], return_inverse=True)
            runs = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
            blocks = [self._block(variable, {**chosen, "longitude": run}) for run in runs]
            values, units = np.concatenate(blocks, axis=-1)[..., order], VARIABLES[name].units
            own = str(attributes(variable).get("units", units))
        try:
            return convert(values, own, units) if units else values
        except ValueError as error:
            raise InputError(f"{place}: {error}. Give the file as it was downloaded.") from None

    def _block(self, variable: Any, chosen: Mapping[str, np.ndarray]) -> np.ndarray:
        """One box is read from the file, and the chosen indices are taken from that."""
        dimensions = variable.dimensions
        wanted = {self._axes.get(axis): indices for axis, indices in chosen.items()}
        box = [
            slice(wanted[each].min(), wanted[each].max() + 1) if each in wanted else slice(None)
            for each in dimensions
        ]
        values = read_values(self.label, variable, tuple(box))
        for axis, each in enumerate(dimensions):
            if each in wanted:
                values = values.take(wanted[each] - wanted[each].min(), axis)
        order = [self._axes.get(axis) for axis in AXES]
        others = tuple(axis for axis, each in enumerate(dimensions) if each not in order)
        # Along `expver`, a time has either the final or the preliminary value, and a gap beside it.
        values = np.fmax.reduce(values, axis=others) if others else values
        present = [each for each in dimensions if each in order]
        values = values.transpose([present.index(each) for each in order if each in present])
        return np.expand_dims(values, [k for k, each in enumerate(order) if each not in present])
