"""What is kept from one run to the next, to save time, never shows in a result."""

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT

import scm
from scm.model import solve


def test_a_result_is_the_constructors_and_shares_nothing_with_an_earlier_one():
    first = scm.run("gabls1")
    untouched = first.copy(deep=True)
    for variable in first.variables.values():
        variable.attrs["units"], variable.encoding["units"] = "spoilt", "spoilt"
        variable.attrs.get("flag_values", np.zeros(1))[:] = 9
        if variable.values.flags.writeable:
            variable.values[...] = 0
    second = scm.run("gabls1")
    xr.testing.assert_identical(second, untouched)
    assert second.time.encoding == untouched.time.encoding

    run = solve("gabls1")
    plain = xr.Dataset({name: (run.variables[name].dims, run[name]) for name in second})
    xr.testing.assert_equal(second, plain.assign_coords(run.coordinates()))


@pytest.mark.filterwarnings("ignore:the grid does not resolve")
def test_an_edit_of_a_case_file_is_seen_and_its_warnings_come_each_time(tmp_path):
    path, text = tmp_path / "mine.yaml", (ROOT / "cases" / "gabls1.yaml").read_text("utf-8")
    for seconds in (10, 20, 20):
        path.write_text(text.replace("9 h", str(seconds)), "utf-8")
        with pytest.warns(scm.ModelWarning, match="is in seconds"):
            assert scm.run(str(path)).elapsed[-1] == seconds
