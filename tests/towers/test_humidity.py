import numpy as np
import pytest

import scm


def test_theta_and_temperature_give_the_same_moist_fluxes_on_a_plateau(tmp_path):
    """At 850 hPa θ is T × 1.04753 (Poisson). Saturation at 15 °C is 17.05 hPa, so q = 6.26 g/kg."""
    z = np.array([2.0, 4, 8, 16])
    shape = np.log(z / 2)
    temperature, humidity = 288.15 - 0.3 * shape, 50 - 1.5 * shape
    forms = {"temperature (K)": temperature, "theta (K)": (temperature + 0.009765 * z) * 1.04753}
    fits = []
    for header, values in forms.items():
        rows = np.column_stack([0 * z, z, 4 + shape, values, humidity])
        heading = f"time (s),z,speed,{header},RH (%)"
        np.savetxt(path := tmp_path / "mast.csv", rows, delimiter=",", header=heading, comments="")
        fits.append(scm.fit_profiles(path, pressure="850 hPa", d=0))
    for fit in fits:
        assert fit.q.values[0, 0] == pytest.approx(6.26e-3, rel=2e-3)
    for name in ("heat_flux", "latent_heat_flux"):
        assert fits[1][name].item() == pytest.approx(fits[0][name].item(), rel=1e-3)
