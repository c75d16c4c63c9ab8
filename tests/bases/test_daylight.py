"""The file's sunshine was made for 36.6° N, 97.5° W, on a clock six hours behind UTC."""

import warnings
from pathlib import Path

import pytest

from scm.bases.daylight import check_daylight
from scm.errors import InputError, ModelWarning
from scm.inputs.options import reading_from
from scm.inputs.reader import read
from scm.inputs.wanted import BUDGET, Wanted

TOWER = Path(__file__).parents[1] / "inputs" / "inputs" / "local_sun.csv"
RADIATION = Wanted((), BUDGET)


def sunshine(**options):
    return read(TOWER, reading_from(**options), RADIATION)


def test_sunshine_in_the_night_raises_a_question_with_the_offset():
    with pytest.raises(InputError, match=r"local_sun.csv: .*night.*`utc_offset: -6`"):
        check_daylight(sunshine(), 36.6, -97.5)


def test_a_stated_zone_that_the_sun_belies_gets_a_warning():
    with pytest.warns(ModelWarning, match="about 2 h ahead of UTC"):
        check_daylight(sunshine(utc_offset=-8), 36.6, -97.5)


def test_true_clocks_pass(shared_data):
    with warnings.catch_warnings(action="error"):
        check_daylight(sunshine(utc_offset=-6), 36.6, -97.5)
        cabauw = read(sorted(shared_data.glob("cabauw_2014/*surface*")), reading_from(), RADIATION)
        check_daylight(cabauw, 51.97, 4.93)
        check_daylight(cabauw.drop_vars("shortwave_down"), 51.97, 4.93)


@pytest.mark.parametrize("factor", [0, 1e-3])
def test_a_dead_pyranometer_or_one_in_kilowatts_gets_a_warning(factor):
    data = sunshine(utc_offset=-6)
    with pytest.warns(ModelWarning, match="records with a high sun"):
        check_daylight(data.assign(shortwave_down=factor * data.shortwave_down), 36.6, -97.5)
