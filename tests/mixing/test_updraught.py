"""`scm.mixing.updraught` in made-up columns, against the solutions of its equations."""

import numpy as np
import pytest

from scm.mixing import Column, updraught

Z_FACE = np.linspace(0, 1000, 501)
Z = (Z_FACE[1:] + Z_FACE[:-1]) / 2
BUOYANCY, SOURCE_TOP, INTAKE = 9.81 / 300, 100.0, 2e-3
IN_CELLS = ("dz", "u", "v", "theta", "q", "theta_v", "entrainment", "cloud_fraction")


def lift(theta, u=0 * Z, cloud_fraction=0 * Z, **options):
    """Air joins below 100 m. Returns the column, and w, B and the excess of θ."""
    members = {name: np.zeros(len(Z if name in IN_CELLS else Z_FACE)) for name in Column._fields}
    members |= {"z": Z, "z_face": Z_FACE, "dz": np.diff(Z_FACE), "theta": theta, "u": u}
    members |= {"buoyancy": BUOYANCY, "cloudy": False, "cloud_fraction": cloud_fraction}
    members["dtheta_dz"][1:-1] = np.diff(theta) / np.diff(Z)
    members["du_dz"][1:-1] = np.diff(u) / np.diff(Z)
    column, filled = Column(**members), np.zeros((3, len(Z_FACE)))
    updraught(column, INTAKE * np.heaviside(SOURCE_TOP - Z_FACE, 0.5), *filled, **options)
    return column, *filled


def at(values, z):
    return np.interp(z, Z_FACE, values)


def test_in_an_unstable_layer_it_follows_the_similarity_solution():
    """With M = I z and ε = 1/z, a lapse rate Γ gives Δθ = Γ z/3 and w² = 2.86 B z/4.43."""
    column, speed, _, excess = lift(300 - 0.01 * Z, u=0.02 * Z)
    assert at(column.mass_flux, 80) == pytest.approx(INTAKE * 80)
    assert at(excess, 80) == pytest.approx(0.01 * 80 / 3, rel=0.01)
    squared = BUOYANCY * 0.01 * 80**2 / 3 / 0.35 / (3 + 0.5 / 0.35)
    assert at(speed, 80) ** 2 == pytest.approx(squared, rel=0.02)
    assert at(column.nonlocal_uw, 80) == pytest.approx(-INTAKE * 80 * 0.02 * 80 / 3, rel=0.01)


def test_in_a_mixed_layer_it_keeps_its_mass_and_its_excess_falls_as_one_over_z():
    column, _, buoyancy, excess = lift(300 + 0.01 * np.maximum(SOURCE_TOP - Z, 0))
    assert at(column.mass_flux, [200, 900]) == pytest.approx(INTAKE * SOURCE_TOP)
    assert at(excess, 800) == pytest.approx(at(excess, 200) / 4, rel=1e-3)
    assert buoyancy == pytest.approx(BUOYANCY * excess)


def capped(jump):
    return 300 + 0.01 * np.maximum(SOURCE_TOP - Z, 0) + jump * (Z > 800)


def test_above_a_strong_inversion_its_mass_falls_as_a_power_of_z():
    column = lift(capped(20), overshoot=30)[0]
    ratio = at(column.mass_flux, 900) / at(column.mass_flux, 820)
    assert ratio == pytest.approx((900 / 820) ** -30, rel=0.02)


@pytest.mark.parametrize("jump", [5, 20])
def test_over_layer_cloud_its_buoyancy_flux_does_not_depend_on_the_jump(jump):
    """So the entrainment velocity goes as 1/jump. The flux tends to -0.35 M w²/(a z)."""
    cloud = 1.0 * ((Z > 600) & (Z < 800))
    column, speed, buoyancy, _ = lift(capped(jump), cloud_fraction=cloud, sharp_inversion=0.2)
    limit = -0.35 * INTAKE * SOURCE_TOP * at(speed, 800) ** 2 / (0.2 * 800)
    assert at(column.mass_flux * buoyancy, 800) == pytest.approx(limit, rel=0.04)
