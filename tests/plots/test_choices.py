"""No choice of `scm plot` is ignored without a word, for any kind of result."""

import warnings

import pytest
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
