"""No choice of `scm plot` is ignored without a word, for any kind of result."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from figure_helpers import contents
from helpers import ROOT

import scm
from scm.output.netcdf import read_output

STORED = ROOT / "tests" / "fixtures" / "format_1"
PANELS = {
    "output": "theta ustar km_section",
    "land": "weather",
    "compare": "theta hodograph ustar",
    "sweep": "ustar",
    "sweep_sobol": "ustar",
    "converge": "wind_profile",
    "run_diagnosis": "sigma_w stress",
    "tower": "sigma_w",
    "profile_fit": "ustar speed",
    "suite": "",
}


@pytest.mark.parametrize("name", PANELS)
def test_a_choice_changes_the_figure_or_gets_a_message(name):
    result = read_output(STORED / f"{name}.nc")
    lowest = float(result.z[0]) if result.kind in ("tower", "profile_fit") else 20
    for panel in PANELS[name].split() or [None]:
        usual = contents(scm.plot(result, panels=panel))
        for choice in ({"times": 0}, {"heights": lowest}, {"top": 30}):
            with warnings.catch_warnings():
                warnings.simplefilter("error", scm.ModelWarning)
                try:
                    assert contents(scm.plot(result, panels=panel, **choice)) != usual
                except (scm.InputError, scm.ModelWarning) as message:
                    assert next(iter(choice)).removesuffix("s") in str(message)


@pytest.mark.parametrize("height", [5, 10])
def test_a_towers_binned_gradients_are_those_of_the_chosen_height(height):
    """With one shear S and one u* at all levels, Φm = κ z S / u* tells the levels apart."""
    shear, ustar, z = 0.1, 0.2, np.array([5.0, 10, 20])
    profiles = {
        "speed": (2 + shear * z, "m s-1"),
        "theta": (285 + 0.02 * z, "K"),
        "ustar": (ustar + 0 * z, "m s-1"),
        "wtheta": (-0.01 + 0 * z, "K m s-1"),
    }
    drift = 1e-3 * np.sin(np.arange(200))[:, None]  # or the sensors would count as stuck
    tower = xr.Dataset(
        {
            name: (("time", "z"), values * (1 + drift), {"units": units})
            for name, (values, units) in profiles.items()
        },
        {"time": pd.date_range("2020-01-01", periods=200, freq="10min"), "z": z},
    )
    (axes,) = scm.plot(scm.diagnose(tower), panels="phi", heights=height).axes
    phi_m = next(line for line in axes.lines if line.get_marker() == "o").get_ydata()
    assert np.nanmax(np.abs(phi_m / (0.4 * height * shear / ustar) - 1)) < 0.01
