"""ERA5 forcing, as the LS2D package (van Stratum et al. 2023) writes it, as a case."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.bases.gridded.grid import complete_grid, deepest_layer
from scm.bases.gridded.physics import Default, complete_physics
from scm.bases.gridded.tables import Tables
from scm.bases.gridded.variables import Field, Variables
from scm.bases.hydrostatic import Atmosphere
from scm.case.surface import CHARNOCK
from scm.constants import EARTH_ROTATION
from scm.inputs.cf_time import decode_times

# For each field: the file's variable and its unit. Without clouds, θl is θ and total water is q.
_STATE = {"u": ("u", "m/s"), "v": ("v", "m/s"), "theta": ("thl", "K"), "q": ("qt", "kg/kg")}
_NUDGING_TIME = 3 * 3600.0


def is_ls2d(dataset: Any) -> bool:
    return {"thl", "dtthl_advec", "z", "time"} <= dataset.variables.keys()


class _File(Variables):
    def __init__(self, path: Path, dataset: Any) -> None:
        super().__init__(path, dataset)
        try:
            dates = decode_times(self.raw("time"), self.units("time"), self.calendar("time"))
        except ValueError as error:
            raise self.error("variable time", str(error)) from None
        if dates.dtype.kind != "M" or len(dates) < 2 or np.isnat(dates).any():
            raise self.error("variable time", "it needs two dates or more. Write the file again.")
        self.start = dates[0].astype("datetime64[s]").item()
        self.duration = float((dates[-1] - dates[0]) / np.timedelta64(1, "s"))
        self.z = self.without_gaps("z", self.values("z", "m"))
        if self.z.ndim != 1 or len(self.z) < 2 or (np.diff(self.z) <= 0).any():
            raise self.error("variable z", "its heights do not rise. Put them in order.")

    def profile(self, name: str, units: str) -> Field:
        if self.variables[self.require(name)].dimensions != ("time", "z"):
            raise self.error(f"variable {name}", "its axes should be (time, z). Correct them.")
        # An LES's lowest level may be above ours. LS2D itself holds ERA5's down to the ground.
        values, grounded = self.values(name, units), int(self.z[0] > 0)
        z = np.append([0.0] * grounded, self.z)
        field = Field(name, self.time_of(name), z, np.pad(values, ((0, 0), (grounded, 0)), "edge"))
        return field.without_noise_below_zero() if units == "kg/kg" else field


def read_ls2d(path: Path, dataset: Any, ignored: set[str]) -> CaseDraft:
    file = _File(path, dataset)
    humid = "moisture" not in ignored
    names = {key: variable for key, variable in _STATE.items() if humid or key != "q"}
    state = {key: file.profile(*variable) for key, variable in names.items()}
    forcing: dict[str, Any] = {
        f"{key}_advection": file.profile(f"dt{name}_advec", f"{units}/s")
        for key, (name, units) in names.items()
    }
    forcing |= {f"geostrophic_{wind}": file.profile(f"{wind}g", "m/s") for wind in "uv"}
    forcing["vertical_velocity"] = file.profile("wls", "m/s")
    pressure = float(file.without_gaps("ps", file.values("ps", "Pa")).flat[0])
    fields: dict[str, Any] = {
        "name": path.stem,
        "description": f"ERA5 forcing from {file.start:%Y-%m-%d %H:%M} UTC",
        "source": "ERA5, through LS2D (van Stratum et al. 2023)",
        "start": file.start,
        "duration": file.duration,
        "site": {"surface_pressure": pressure} | _place(file),
        "initial": {key: field.at_start() for key, field in state.items()},
        "forcing": forcing,
        "surface": _surface(file, humid),
        "closure": Default("unified"),
    }
    theta = file.without_gaps("thl", state["theta"].values[0])
    atmosphere = Atmosphere.on_heights(np.asarray(state["theta"].z), theta, pressure)
    # Above the boundary layer, nudging stands in for the rain and radiation that made ERA5's air.
    aloft = {"timescale": _NUDGING_TIME, "above": deepest_layer(atmosphere, fields)}
    forcing["nudging"] = {key: aloft | {"target": field} for key, field in state.items()}
    soil = _soil(file)
    draft = CaseDraft(
        str(path), {}, files=(path,), left_out=ignored & {"moisture"}, former_soil=soil
    )
    draft.places["duration"] = f"{path}, variable time"
    tables = Tables(draft, fields)

    def complete(draft: CaseDraft) -> None:
        if draft.given("surface.land") is not None:
            draft.set_default("radiation", Default("clear_sky"))
            if draft.given("initial.file") is None:
                draft.set_default("initial.soil_temperature", soil)
        complete_physics(draft)
        if humid:
            tables.start_with_cloud(fields["initial"]["theta"], fields["initial"]["q"])
        complete_grid(draft, atmosphere, fields)
        tables.fit()

    draft.complete = complete
    return draft


def _place(file: _File) -> dict[str, float]:
    """Early versions of LS2D give only f."""
    if "central_lat" in file.attributes:
        place = {"latitude": file.number("central_lat")}
    elif "fc" in file.attributes and abs(sine := file.number("fc") / (2 * EARTH_ROTATION)) <= 1:
        place = {"latitude": round(math.degrees(math.asin(sine)), 3)}
    else:
        return {}
    if "central_lon" in file.attributes:
        place["longitude"] = file.number("central_lon")
    return place


def _surface(file: _File, humid: bool) -> dict[str, Any]:
    surface: dict[str, Any] = {"wtheta": file.series("wth", "K m/s")}
    if humid:
        surface["wq"] = file.series("wq", "m/s")
    surface |= {name: file.series(name, "m") for name in ("z0m", "z0h") if name in file.variables}
    if "z0m" not in surface and "sst" in file.variables and np.isfinite(file.raw("sst")).all():
        surface["z0m"] = CHARNOCK
    return surface


def _soil(file: _File) -> dict[str, np.ndarray] | None:
    if not ("t_soil" in file.variables and "zs" in file.variables):
        return None
    depth, temperature = np.abs(file.values("zs", "m")), file.values("t_soil", "K")
    if temperature.shape[1:] != depth.shape:
        return None
    return {"depth": np.sort(depth), "values": temperature[0, np.argsort(depth)]}
