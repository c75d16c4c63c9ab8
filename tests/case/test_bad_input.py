"""Each mistake in a case file exits 2 and names the file, the line and the remedy."""

import subprocess
import sys
import tracemalloc

import pytest

import scm
from scm.case import limits

GOOD = """\
duration: 1 h
site: {coriolis: 1e-4}
grid: {top: 400, levels: 40}
initial:
  u: 8
  theta: {z: [0, 400], values: [265, 268]}
surface:
  z0m: 0.1
  theta: 265
closure: sorbjan
"""
SURFACE = "  theta: 265"

# The text replaced, its replacement, the line at fault, and words of the remedy.
MISTAKES = {
    "unknown key": ("closure: sorbjan", "colour: red", 10, "Choose from"),
    "misspelt key": ("levels", "levles", 3, "Did you mean 'levels'"),
    "misspelt section": ("surface:", "surfce:", 7, "Did you mean 'surface'"),
    "repeated key": ("  u: 8", "  u: 8\n  u: 9", 6, "repeats the key on line 5. Keep one"),
    "wrong unit": ("1 h", "1 m", 1, "Write a number in s"),
    "unknown unit": ("u: 8", "u: 8 furlongs", 5, "Write a number in m/s"),
    "z0 above the first level": ("z0m: 0.1", "z0m: 6", 8, "deepen the lowest cell"),
    "θ in °C": (SURFACE, "  theta: -8", 9, "write '-8 degC'"),
    "profile in °C": ("[265, 268]", "[5, 8]", 6, "degC"),
    "profile stops short": ("[0, 400]", "[0, 300]", 6, "Extend it, or lower grid.top"),
    "profile above sea level": ("[0, 400]", "[345, 745]", 6, "above the ground"),
    "forcing ends early": (SURFACE, "  theta: {time: [0, 1800], values: [265, 264]}", 9, "Extend"),
    "hours as seconds": (
        SURFACE,
        "  theta: {time: [0, 1], values: [265, 264]}",
        9,
        "time_units: h",
    ),
    "rate per hour as per second": (SURFACE, "  theta: {start: 265, rate: -0.25}", 9, "K/h"),
    "W/m² as kinematic": (SURFACE, "  wtheta: 200", 9, "use the key heat_flux"),
    "kinematic unit for W/m²": (SURFACE, "  heat_flux: 0.1 K m/s", 9, "Write a number in W/m2"),
    "gap in a flux": (SURFACE, "  wtheta: {time: [0, 4000], values: [0, ~]}", 9, "Fill the gap"),
    "NaN in a flux": (SURFACE, "  wtheta: {time: [0, 4000], values: [0, .nan]}", 9, "Write a"),
    "fill value": (SURFACE, "  heat_flux: {time: [0, 4000], values: [0, -999]}", 9, "Give a value"),
    "two surface conditions": (SURFACE, f"{SURFACE}\n  wtheta: 0", 10, "Keep one"),
    "missing key": ("  z0m: 0.1\n", "", 7, "Give the roughness length"),
    "sexagesimal": ("1 h", "9:00", 1, "Write it as '9 h'"),
    "decimal comma": ("z0m: 0.1", "z0m: 0,1", 8, "decimals with a point"),
    "decimal comma in braces": ("top: 400", "top: 400,5", 3, "decimals with a point"),
    "YAML's boolean": ("u: 8", "u: no", 5, "Write a number"),
    "pasted fence": ("duration", "```yaml\nduration", 1, "Remove the ``` lines"),
    "tab": ("  u: 8", "\tu: 8", 5, "spaces, not tabs"),
    "Python tag": ("u: 8", "u: !!python/object/apply:math.sqrt [4]", 5, "Write a plain value"),
    "unknown closure": ("sorbjan", "sorbian", 10, "Did you mean 'sorbjan'"),
    "closure parameter": ("sorbjan", "{name: sorbjan, lambda: 3}", 10, "asymptotic_length"),
    "unequal lists": ("[265, 268]", "[265, 266, 268]", 6, "Match them"),
    "falling heights": ("[0, 400]", "[400, 0]", 6, "larger than the last"),
    "dotted key": ("closure: sorbjan", "grid.levels: 8", 10, "nests its keys"),
    "second document": ("closure: sorbjan", "---\nclosure: tke", 10, "Remove the `---`"),
    "absent base": ("closure: sorbjan", "base: gabls", 10, "Did you mean 'gabls"),
    "own base": ("closure: sorbjan", "base: bad.yaml", 10, "Remove a `base`"),
    "absent file": (SURFACE, "  theta: {file: no.csv, column: a}", 9, "Check the name"),
    "unknown process": ("closure: sorbjan", "ignored: rain", 10, "Choose from: clouds, moisture"),
    "levels": ("levels: 40", "levels: 1e9", 3, f"at most {limits.MAX_LEVELS}"),
    "records": ("closure: sorbjan", "output: {interval: 0.001}", 10, "Lengthen the interval"),
    "heights": (
        "closure: sorbjan",
        f"output: {{heights: {[k / 100 for k in range(1, 30_001)]}}}",
        10,
        f"limit of {limits.MAX_LEVELS} heights",
    ),
    "nesting": ("u: 8", "u: " + "[" * 5000 + "]" * 5000, 5, "the brackets"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_mistake_is_named_with_its_line_and_remedy(mistake, scm_command, tmp_path):
    old, new, line, remedy = MISTAKES[mistake]
    assert old in GOOD
    (tmp_path / "bad.yaml").write_text(GOOD.replace(old, new, 1), encoding="utf-8")
    status, _, errors = scm_command("run", "bad.yaml")
    assert status == 2
    assert f"bad.yaml, line {line}:" in errors
    assert remedy in errors
    assert not (tmp_path / "output").exists()


@pytest.fixture
def load(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "case.yaml").write_bytes(text.encode(encoding))
        return scm.load_case(tmp_path / "case.yaml")

    return from_text


def test_numbers_mean_what_they_say_whatever_pyyaml_would_make_of_them(load):
    case = load(GOOD.replace("levels: 40", "levels: 010") + "name: no\n")
    assert (case.site.coriolis, case.grid.levels, case.name) == (1e-4, 10, "no")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_encodings_and_line_ends(load, encoding):
    text = GOOD.replace(SURFACE, "  theta: -8 °C").replace("\n", "\r\n")
    assert load(text, encoding).surface.theta == pytest.approx(273.15 - 8)


@pytest.mark.filterwarnings("ignore:no geostrophic wind")
def test_kinematic_flux_given_as_watts_is_pointed_out(load):
    with pytest.warns(scm.ModelWarning, match="If it is in K m/s, use surface.wtheta"):
        scm.run(load(GOOD.replace(SURFACE, "  heat_flux: 0.1")))


def test_tke_that_the_closure_cannot_use_is_pointed_out(load):
    with pytest.warns(scm.ModelWarning, match="initial.tke has no effect"):
        load(GOOD.replace("  u: 8", "  u: 8\n  tke: 0.4"))


ALIASES = "a0: &a0 [1, 1]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 10)}]\n" for k in range(12)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ALIASES, "counting aliases"),
        (GOOD.replace("levels: 40", "levels: 20000") + "output: {interval: 1}", "points"),
        (GOOD.replace("1 h", "1e9") + "output: {interval: 0.001}", "records"),
    ],
    ids=["aliases", "points", "records"],
)
def test_limits_refuse_before_allocating(load, text, words):
    load(GOOD)
    tracemalloc.start()
    try:
        with pytest.raises(scm.InputError, match=words):
            load(text)
        # The file reader aside, nothing here needs more than the grid's own arrays.
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_oversized_file_is_refused(tmp_path):
    with (tmp_path / "big.yaml").open("wb") as file:
        file.truncate(limits.MAX_CASE_BYTES + 1)
    with pytest.raises(scm.InputError, match="larger than the limit"):
        scm.load_case(tmp_path / "big.yaml")


def test_plain_yaml_loads_no_reader_that_it_does_not_need():
    code = (
        "import scm, sys; scm.load_case('gabls1');"
        "sys.exit(bool({'pandas', 'netCDF4', 'xarray'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
