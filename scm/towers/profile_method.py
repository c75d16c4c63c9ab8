"""The profile method of Kramm and Herbert (2009, appendix), for many records at once.

At a given displacement d, the scales are means over the layers between adjacent levels (A5,
A10-A13), and L is the root of A14. d then minimises the wind's residuals (A1), and z0 follows.

We depart from the paper in three ways. The displacement is never negative. With z0 fixed, u* is a
least-squares value. The logarithm in A13 is multiplied by the neutral Prandtl number.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_minimum

from scm.constants import GRAVITY
from scm.similarity import Family
from scm.towers.tabulated_psi import tabulated_psi

VIRTUAL = 0.61  # the buoyancy of water vapour, as A14 rounds it
MOST_STABLE, MOST_UNSTABLE = 100.0, -1000.0  # z/L at the top level
SMALLEST_ROUGHNESS = 1e-6  # m; ice and calm water are ten times rougher
SMALLEST_HEAT_ROUGHNESS = 1e-15  # m; a radiometer over sparse cover gives very small ones

# d as a share of the room below the lowest level. The close pairs show the slope at each end.
_TRIAL_SHARES = np.array([0.0, 1e-5, 0.35, 0.7, 0.9799, 0.98])


class Status(IntEnum):
    OK = 0
    TOO_FEW_WIND_LEVELS = 1
    TOO_FEW_TEMPERATURE_LEVELS = 2
    WIND_DOES_NOT_INCREASE = 3
    TOO_STABLE = 4
    TOO_UNSTABLE = 5
    DISPLACEMENT_REACHES_LOWEST_LEVEL = 6
    IMPOSSIBLE_ROUGHNESS = 7
    NO_CONVERGENCE = 8
    POOR_FIT = 9
    CALM = 10
    IMPOSSIBLE_HEAT_FLUX = 11
    IMPOSSIBLE_LATENT_HEAT_FLUX = 12  # fitted again as dry air
    MEDIAN_ROUGHNESS = 13  # fitted again with the other records' z0


WITH_FLUXES = (Status.OK, Status.IMPOSSIBLE_LATENT_HEAT_FLUX, Status.MEDIAN_ROUGHNESS)


class Profile(NamedTuple):
    """Heights and values on (level, record), without gaps."""

    z: np.ndarray
    values: np.ndarray

    def of(self, records: np.ndarray) -> "Profile":
        return Profile(self.z.take(records, axis=1), self.values.take(records, axis=1))


class Fit(NamedTuple):
    """One value a record. `residuals` are measured less fitted, for each profile in turn."""

    status: np.ndarray
    scales: list[np.ndarray]
    inverse_length: np.ndarray
    z0: np.ndarray
    d: np.ndarray
    residuals: list[np.ndarray]


@dataclass
class ProfileMethod:
    """`profiles` are of wind speed, θ and, if it is measured, q. A `z0` or `d` fixes that.

    With the wind alone, the air is taken to be neutral.
    """

    family: Family
    profiles: list[Profile]
    z0: float | None
    d: float | None

    def __post_init__(self) -> None:
        self.psi_m, self.psi_h = tabulated_psi(self.family)
        self.is_neutral = len(self.profiles) == 1
        self.theta = np.empty(0) if self.is_neutral else self.profiles[1].values.mean(axis=0)
        self.top = np.max([profile.z[-1] for profile in self.profiles], axis=0)
        self.lowest = np.min([profile.z[0] for profile in self.profiles], axis=0)
        self.guess, self.slope = np.zeros(len(self.top)), np.ones(len(self.top))

    def solve(self) -> Fit:
        records = np.arange(len(self.top))
        status = np.zeros(len(records), np.int8)

        def fail(where: np.ndarray, reason: Status) -> None:
            status[where & (status == Status.OK)] = reason

        with np.errstate(all="ignore"):
            d = np.full(len(records), self.d or 0.0)
            neutral = self._scales(np.zeros(len(records)), d, records)[0][0]
            fail(~(neutral > 0), Status.WIND_DOES_NOT_INCREASE)
            beyond = np.zeros(len(records), bool)
            if self.d is None:
                d[neutral > 0], beyond[neutral > 0] = self._displacement(records[neutral > 0])
            inverse, scales, shapes = self._stability(d, records)
            fail(~(scales[0] > 0) & np.isfinite(inverse), Status.WIND_DOES_NOT_INCREASE)
            fail(inverse >= MOST_STABLE / self.top, Status.TOO_STABLE)
            fail(inverse <= MOST_UNSTABLE / self.top, Status.TOO_UNSTABLE)
            fail(np.isnan(inverse), Status.NO_CONVERGENCE)
            fail(beyond, Status.DISPLACEMENT_REACHES_LOWEST_LEVEL)
            z0 = self._roughness(inverse, d, scales[0], shapes[0])
            possible = (z0 >= SMALLEST_ROUGHNESS) & (z0 + d < self.profiles[0].z[0])
            fail(~possible, Status.IMPOSSIBLE_ROUGHNESS)
            residuals = [
                self._residuals(index, records, scales[index], shapes[index])
                for index in range(len(scales))
            ]
        wind = self.profiles[0].values
        spread = wind - (wind.mean(axis=0) if self.z0 is None else 0.0)
        fail((residuals[0] ** 2).sum(axis=0) > (spread**2).sum(axis=0) / 2, Status.POOR_FIT)
        return Fit(status, scales, inverse, z0, d, residuals)

    def _shape(self, index: int, z: np.ndarray, inverse: np.ndarray) -> np.ndarray:
        """(φ(0) ln z − Ψ(z/L))/κ, to which profile `index` is proportional (A12, A13)."""
        neutral, psi = (self.family.neutral_prandtl, self.psi_h) if index else (1.0, self.psi_m)
        return (neutral * np.log(z) - psi(z * inverse)) / self.family.kappa

    def _scales(
        self, inverse: np.ndarray, d: np.ndarray, records: np.ndarray
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """u*, θ* and q* at a given 1/L and d (A5, A10, A11), and the profiles' shapes."""
        scales, shapes = [], []
        for index, profile in enumerate(self.profiles):
            z, values = profile.of(records)
            shape = self._shape(index, z - d, inverse)
            if index == 0 and self.z0 is not None:
                # The wind is known to vanish at z0, so every level gives u*: least squares.
                shape -= self._shape(0, np.asarray(self.z0), inverse)
                scales.append((values * shape).sum(axis=0) / (shape * shape).sum(axis=0))
            else:
                scales.append((np.diff(values, axis=0) / np.diff(shape, axis=0)).mean(axis=0))
            shapes.append(shape)
        return scales, shapes

    def _stability(
        self, d: np.ndarray, records: np.ndarray
    ) -> tuple[np.ndarray, list[np.ndarray], list[np.ndarray]]:
        """The 1/L that satisfies A14, with its scales and shapes; a bound if there is none.

        The paper's fixed-point iteration crawls near the critical Ri, so these are secant
        steps. Starting from the root and slope at the last d makes this several times faster than a
        bracketing solver.
        """
        count = len(records)
        if self.is_neutral:
            return np.zeros(count), *self._scales(np.zeros(count), d, records)
        roots = np.full(count, np.nan)
        scales: list[np.ndarray] = [np.full(count, np.nan) for _ in self.profiles]
        shapes: list[np.ndarray] = [
            np.full((len(profile.z), count), np.nan) for profile in self.profiles
        ]
        active, inverse = np.arange(count), self.guess[records]
        last, last_excess, below, above = np.full((4, count), np.nan)
        for iteration in range(80):
            own = records[active]
            top, theta = self.top[own], self.theta[own]
            now, shape = self._scales(inverse, d[active], own)
            virtual = now[1] + (VIRTUAL * theta * now[2] if len(now) > 2 else 0.0)
            excess = self.family.kappa * GRAVITY / theta * virtual / now[0] ** 2 - inverse
            below, above = (
                np.where(excess > 0, inverse, below),
                np.where(excess < 0, inverse, above),
            )
            slope = (last_excess - excess) / (inverse - last) if iteration else self.slope[own]
            if iteration == 1:
                self.slope[own] = np.where(slope > 0.01, slope, 1.0)
            outward = np.sign(excess) * np.maximum(np.abs(excess), 3 * np.abs(inverse))
            trial = inverse + np.where(slope > 0, excess / slope, outward)
            outside = (trial < below) | (trial > above) | (iteration > 20)
            trial = np.where(outside & (below < above), (below + above) / 2, trial)
            trial = np.clip(trial, MOST_UNSTABLE / top, MOST_STABLE / top)
            done = np.abs(trial - inverse) <= 1e-9 * (np.abs(inverse) + 1e-3 / top)
            roots[active[done]] = inverse[done]
            for whole, part in zip(scales + shapes, now + shape, strict=True):
                whole[..., active[done]] = part[..., done]
            going = ~done & np.isfinite(trial)
            active, last, last_excess, inverse, below, above = (
                values[going] for values in (active, inverse, excess, trial, below, above)
            )
            if not len(active):
                break
        top = self.top[records]
        inside = (roots > MOST_UNSTABLE / top) & (roots < MOST_STABLE / top)
        self.guess[records] = np.where(inside, roots, 0.0)
        return roots, scales, shapes

    def _residuals(
        self, index: int, records: np.ndarray, scale: np.ndarray, shape: np.ndarray
    ) -> np.ndarray:
        """The best z0 (A1), or reference θ or q (A21), takes out the mean residual."""
        residuals = self.profiles[index].values.take(records, axis=1) - scale * shape
        anchored = index == 0 and self.z0 is not None
        return residuals if anchored else residuals - residuals.mean(axis=0)

    def _displacement(self, records: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The d ≥ 0 of least squared wind residuals (A1), and where it would be higher still."""
        room = self.lowest - (self.z0 or 0.0)

        def cost(share: np.ndarray, chosen: np.ndarray) -> np.ndarray:
            _, scales, shapes = self._stability(share * room[chosen], chosen)
            total = (self._residuals(0, chosen, scales[0], shapes[0]) ** 2).sum(axis=0)
            return np.where(np.isfinite(total), total, 1e30)

        best = np.argmin([cost(share, records) for share in _TRIAL_SHARES], axis=0)
        shares, beyond = _TRIAL_SHARES[best], best == len(_TRIAL_SHARES) - 1
        if (between := (best > 0) & ~beyond).any():
            bracket = [_TRIAL_SHARES[best[between] + step] for step in (-1, 0, 1)]
            tolerances = {"xatol": 1e-6, "xrtol": 2e-5}
            found = find_minimum(cost, bracket, args=(records[between],), tolerances=tolerances).x
            # It gives up where rounding has levelled the bracket: any point there is as good.
            shares[between] = np.where(np.isfinite(found), found, shares[between])
        return shares * room[records], beyond

    def _roughness(
        self, inverse: np.ndarray, d: np.ndarray, ustar: np.ndarray, shape: np.ndarray
    ) -> np.ndarray:
        """The height above d at which the fitted wind vanishes."""
        if self.z0 is not None:
            return np.full(len(d), self.z0)
        return self._height_of(
            0, (shape - self.profiles[0].values / ustar).mean(axis=0), inverse, d
        )

    def heat_roughness(self, fit: Fit, surface_theta: np.ndarray) -> np.ndarray:
        """The height above d at which the fitted θ is the surface's; NaN if that cannot be."""
        z, theta = self.profiles[1]
        with np.errstate(all="ignore"):
            shape = self._shape(1, z - fit.d, fit.inverse_length)
            target = (shape - (theta - surface_theta) / fit.scales[1]).mean(axis=0)
            z0h = self._height_of(1, target, fit.inverse_length, fit.d)
        return np.where((z0h >= SMALLEST_HEAT_ROUGHNESS) & (z0h + fit.d < z[0]), z0h, np.nan)

    def _height_of(
        self, index: int, target: np.ndarray, inverse: np.ndarray, d: np.ndarray
    ) -> np.ndarray:
        """The height above d at which a profile's shape is `target`, by Newton's method in ln z."""
        phi = self.family.phi_h if index else self.family.phi_m
        z = self.profiles[index].z[0] - d
        for _ in range(50):
            step = (target - self._shape(index, z, inverse)) * self.family.kappa / phi(z * inverse)
            z = z * np.exp(step)
            if not (np.abs(step) > 1e-9).any():
                break
        return np.where(np.abs(step) < 1e-6, z, np.nan)
