"""Expected values are the numbers written into each file here, or exact unit definitions."""

import csv
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from scm.errors import InputError, ModelWarning
from scm.inputs.formats.table import read_table
from scm.inputs.reader import read_variable
from scm.inputs.text import read_text
from scm.inputs.variables import ROW, in_si, numbers, require, texts, times
from scm.output.csv_writer import write_csv

CLEAN = "z (m),T (°C)\n10,1.5\n20,-2.25\n1000,3\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def table(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


def column(table, *aliases):
    return table[require(table, *aliases)]


SAME_TABLE = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "japanese notes": ("# 風速、メモ\n" + CLEAN.replace("°", "deg")).encode("shift_jis"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": SEMICOLONS.replace(";", "  "),
    "semicolons": SEMICOLONS,
    "grouped thousands": SEMICOLONS.replace("1000", "1.000"),
    "quoted thousands": CLEAN.replace("1000", '"1,000"'),
    "quoted decimal commas": 'z,T (C)\n10,"1,5"\n20,"-2,25"\n1000,3\n',
    "sep line": "sep=;\n" + SEMICOLONS,
    "titles": "Mast 3, Kansas\nOn 2024-05-01\n\n" + CLEAN,
    "padded title": "Mast 3,\n,\n" + CLEAN,
    "comments and blanks": "# a, b\n" + CLEAN.replace("\n20", "\n\n# gap\n,\n20"),
    "commented header": "# made by hand\n# z T[degC]\n10 1.5\n20 -2.25\n1e3 3\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters in the data": "z,T (C)\n10,1.5,,\n20,-2.25,,\n1000,3,,\n",
    "units row": "Z,t\nkm,degC\n0.01,1.5\n0.02,-2.25\n1,3\n",
    "ruled": "-----\n z  T\n m  C\n-----\n10 1.5\n20 -2.25\n1000 3\n-----\n",
    "suffixes": CLEAN.replace("z (m),T (°C)", "Height_m,temperature_C"),
    "fahrenheit": "z,T [°F]\n10,34.7\n20,27.95\n1000,37.4\n",
    "joined files": CLEAN.replace("\n20", "\nz (m),T (°C)\n20"),
    "full-width forms": CLEAN.replace("(°C)", "（℃）").replace("1.5", "１．５"),
    "typographic minus": CLEAN.replace("-", "−"),
    "note over two lines": 'z,T (C),note\n10,1.5,"a\nb"\n20,-2.25,\n1000,3,c\n',
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_every_way_of_saving_gives_the_same_numbers(table, content):
    read = table(content)
    assert_allclose(in_si(column(read, "z", "height"), "m"), [10, 20, 1000])
    assert_allclose(in_si(column(read, "T", "temperature"), "K"), [274.65, 270.9, 276.15])


def test_campbell_toa5(table):
    read = table(
        '"TOA5","mast","CR1000","1234","OS32","CPU:mast.CR1","4321","Ten"\n'
        '"TIMESTAMP","RECORD","WS_10m"\n"TS","RN","meters/second"\n"","","Avg"\n'
        '"2024-05-31 23:50:00",0,3.5\n"2024-05-31 24:00:00",1,"NAN"\n'
    )
    assert_array_equal(in_si(column(read, "ws_10m"), "m/s"), [3.5, np.nan])
    assert times(column(read, "timestamp"))[1] == np.datetime64("2024-06-01")


def test_gaps_and_fill_values_are_missing(table):
    gaps = ["", "NaN", "NA", "#N/A", "-9999", "-999.9", "1e37", "9.96921e36", "NaNQ", "77"]
    read = table("z,u\n1,2\n" + "".join(f"1,{gap}\n" for gap in gaps), missing=[77])
    assert_array_equal(numbers(read["u"]), [2] + [np.nan] * len(gaps))


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("2024-05-31T18:30:00Z", {}),
        ("2024-05-31 20:30+02:00", {}),
        ("31.05.2024 18:30", {}),
        ("5/31/2024 6:30:00 PM", {}),
        ("31-May-24 18:30", {}),
        ("31/05/24 18:30", {"date_order": "dmy"}),
        ("202405311830", {}),
        ("18.5", {"units": "hours since 2024-05-31"}),
        ("45443.770833", {"units": "days since 1899-12-30"}),
    ],
)
def test_times(table, cell, options):
    assert times(table(f"time,u\n{cell},1\n")["time"], **options) == np.datetime64(
        "2024-05-31T18:30"
    )


def test_date_and_clock_apart(table, tmp_path):
    expected = np.datetime64("2024-05-31T18:30")
    table("date time u\n2024-05-31 18:30 1\n")
    assert read_variable(tmp_path / "table.csv", "u", "m/s").time == expected
    assert times(table("time u\n2024-05-31 18:30 1\n")["time"]) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,u\n2024-01-01,1\n\n2024-01-02,1.2.3\n", "line 4, column 'u': '1.2.3' is not a num"),
        ("time,u\n01/01/2024,1\n01/02/2024,1\n", "line 3.*ambiguous.*dmy or mdy"),
        ("time,u\n2024-02-30,1\n", "line 2.*not a date"),
        ("time,u\n3600,1\n", "line 2.*no unit of time"),
        ('time,u\n2024-01-01,"1,234"\n', "line 2.*thousands separator"),
        ("time;u\n2024-01-01;1,5\n2024-01-02;2.5\n", "line 3.*decimal mark"),
        ("time,u\n2024-01-01,1,5\n2024-01-02,2,5\n", "line 2.*more values"),
        ("time,u\n2024-01-01,1\n2024-01-01,1\n2024-01-02,2,5,6,7\n", "line 4.*more values"),
        ("time u v\n2024-01-01 1 2\n2024-01-02 2\n2024-01-03 1 2\n", "line 3.*fewer values"),
        ('time,u\n2024-01-01,1\n2024-01-02,"2\n2024-01-03,3\n', "line 3.*quotation mark"),
        ("time,u,u\n2024-01-01,1,2\n", "two columns 'u'"),
        ("time,u (K)\n2024-01-01,1\n", "cannot be converted to m/s"),
        ("time,v\n2024-01-01,1\n", "no column 'u'.*time, v"),
        ("time,u\n", "no rows"),
        ("", "no rows"),
        (b"PK\x03\x04", "workbook"),
        (b"a,b\n1,2\n3\x004,5\n", "line 3.*binary"),
    ],
)
def test_errors_name_the_place(table, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read = table(content)
        in_si(column(read, "u"), "m/s")
        times(column(read, "time"))


def test_a_line_cut_short_is_left_out_with_a_warning(table):
    with pytest.warns(ModelWarning, match="line 4"):
        assert table("z,u,v\n1,2,3\n2,3,4\n3,2").sizes[ROW] == 2


def test_limits_and_unreadable_paths(table, tmp_path):
    with pytest.raises(InputError, match="limit"):
        table(CLEAN, max_bytes=10)
    with pytest.raises(InputError, match="limit"):
        table(CLEAN, max_rows=2)
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="does not exist"):
        read_text(tmp_path / "absent")


def test_reading_text_does_not_import_pandas():
    code = "import sys, scm.inputs.text; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_written_text_stays_text_and_numbers_stay_numbers(tmp_path):
    path = tmp_path / "out.csv"
    write_csv(path, {"=name": ["=1+1", "-a", "-3"], "x": np.array([-1.5, np.nan, 2])})
    rows = list(csv.reader(path.read_text().splitlines()))
    assert rows == [["'=name", "x"], ["'=1+1", "-1.5"], ["'-a", ""], ["-3", "2"]]


PIECES = [*',;\t \n\n\n"#-.:eT/(|', "1", "23", "z", "u (m)", "NaN", "2024-01-02", "12:30", "sep="]


@settings(
    derandomize=True,
    max_examples=400,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_bytes_give_a_table_or_an_input_error(table, content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        try:
            read = table(content)
        except InputError:
            return
    for header in read.data_vars:
        for values in (numbers, times, texts):
            try:
                assert len(values(read[header])) == read.sizes[ROW]
            except InputError as error:
                assert "table.csv" in str(error)


def test_a_title_as_wide_as_the_table_is_not_its_header(table):
    found = table("Details,Values\ntime,H (W/m2)\n0,10\n600,20\n")
    assert_allclose(in_si(column(found, "H"), "W/m2"), [10, 20])
