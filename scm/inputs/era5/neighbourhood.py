"""The grid points around a place, and the plane that fits a field there."""

import math

import numpy as np

from scm.errors import InputError
from scm.inputs.era5.file import Era5File

_METRES_PER_DEGREE = math.radians(6_371_229)  # on the sphere of ECMWF's model
# Gradients are taken over this radius, in degrees of latitude. Over less, gravity waves fill them.
_RADIUS = 1.0
_WIDEST = 10.0  # degrees of longitude, near a pole
_ERA5_SPACING = 0.25  # degrees


def degrees_east(longitude: np.ndarray, origin: float) -> np.ndarray:
    """From -180 to 180, whichever way the longitudes are counted."""
    return (longitude - origin + 180) % 360 - 180


def middle(file: Era5File) -> tuple[float, float]:
    """The latitude and longitude of the grid point in the middle of a file's area."""
    east = np.sort(degrees_east(file.longitude, file.longitude[0]))
    longitude = float(degrees_east(file.longitude[0] + east[len(east) // 2], 0))
    return round(float(np.sort(file.latitude)[len(file.latitude) // 2]), 4), round(longitude, 4)


class _Axis:
    """`offsets` of the chosen points from the place, and the `radius` around them, in degrees."""

    def __init__(self, offsets: np.ndarray, radius: float) -> None:
        offsets = np.unique(np.round(offsets, 4))  # a global file may have both 0 and 360
        self.spacing = float(np.median(np.diff(offsets))) if len(offsets) > 1 else _ERA5_SPACING
        self.holds_place = np.abs(offsets).min() <= 0.501 * self.spacing
        # The same reach on both sides, or the gradient would be that of another place.
        room = min(-offsets[0], offsets[-1]) + self.spacing
        self.radius = max(min(max(radius, 2.5 * self.spacing), room), 1.6 * self.spacing)
        self.offsets = offsets[np.abs(offsets) < self.radius]
        self.one_sided = not offsets[0] < 0 < offsets[-1]


class Neighbourhood:
    """Its points are counted along one axis, on which `centre` is the one nearest the place."""

    def __init__(self, file: Era5File, latitude: float, longitude: float) -> None:
        self.latitude, self.longitude = latitude, longitude
        cosine = math.cos(math.radians(latitude))
        north = _Axis(file.latitude - latitude, _RADIUS)
        east = _Axis(degrees_east(file.longitude, longitude), min(_RADIUS / cosine, _WIDEST))
        self._axes = {"latitude": north, "longitude": east}
        if not (north.holds_place and east.holds_place):
            raise self._outside(file)
        y, x = (each.ravel() for each in np.meshgrid(north.offsets, east.offsets, indexing="ij"))
        self.size, self.centre = len(x), int(np.argmin(x**2 + y**2))
        self.has_gradients = min(len(north.offsets), len(east.offsets)) > 1 and abs(latitude) < 89
        self.one_sided = north.one_sided or east.one_sided
        self.adjacent = np.hypot(x / east.spacing, y / north.spacing) < 1.5
        self.spacing = north.spacing
        x, y = x / east.radius, y / north.radius
        self._weights = np.maximum(1 - x**2 - y**2, 0) ** 2
        self._basis = np.array([np.ones_like(x), x, y])
        self._metres = _METRES_PER_DEGREE * np.array([east.radius * cosine, north.radius])

    def _outside(self, file: Era5File) -> InputError:
        return InputError(
            f"{file.label} covers {file.area}, and not the place at latitude {self.latitude:g}, "
            f"longitude {self.longitude:g}. Correct site.latitude and site.longitude (west is "
            "negative), or download the area around the place."
        )

    def indices(self, file: Era5File, exactly: bool) -> dict[str, np.ndarray]:
        """The points in any file's grid. Unless `exactly`, the nearest that it has will do."""
        own = {
            "latitude": file.latitude - self.latitude,
            "longitude": degrees_east(file.longitude, self.longitude),
        }
        chosen = {}
        for name, axis in self._axes.items():
            distance = np.abs(own[name] - axis.offsets[:, None])
            chosen[name], missed = distance.argmin(axis=1), distance.min(axis=1) / axis.spacing
            if missed[np.abs(axis.offsets).argmin()] > 0.05 or (exactly and missed.max() > 0.05):
                raise InputError(
                    f"{file.label} covers {file.area}, and lacks grid points that the first file "
                    "of pressure levels has around the place. Download all with the same `area`."
                )
        return chosen

    def plane(self, values: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """The value at the place, and its change per metre eastward and northward.

        A weighted least-squares fit along the last axis. NaN where under half the weight is usable.
        """
        usable = usable & np.isfinite(values)
        weighted = self._weights * self._basis
        normal = np.tensordot(usable, weighted[:, None] * self._basis, (-1, -1))
        enough = normal[..., 0, 0] >= 0.5 * self._weights.sum()
        enough &= np.linalg.det(normal) > 1e-9
        normal[~enough] = np.eye(3)
        sums = np.where(usable, values, 0.0) @ weighted.T
        fitted = np.linalg.solve(normal, sums[..., None])[..., 0] / [1, *self._metres]
        return np.moveaxis(np.where(enough[..., None], fitted, np.nan), -1, 0)
