"""Whatever is written gives a case or an InputError, and a stored case loads equal."""

import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scm
from scm.bases.library import bundled_cases
from scm.case.text import case_yaml
from scm.case.varying_keys import field_types
from scm.inputs.yaml_text import parse_yaml

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning", "error::RuntimeWarning")


def dotted_keys(section=scm.Case, path=""):
    for key, kind in field_types(section).items():
        yield path + key
        if isinstance(kind, type):
            yield from dotted_keys(kind, f"{path}{key}.")


PARTS = ["z", "time", "values", "start", "rate", "units", "time_units", "name", "column", "target"]
KEYS = st.sampled_from(list(dotted_keys()))
KEYS = KEYS | st.builds("{}.{}".format, KEYS, st.sampled_from(PARTS))
WORDS = [
    "1e-4",
    "9:00",
    "010",
    "no",
    "5 km",
    "3 degC",
    "h",
    "blackadar",
    "tke",
    "true",
    "2001-02-03",
]
# No slashes: a drawn name must stay in the test's own folder.
TEXT = st.text(st.characters(exclude_characters="/\\~"), max_size=8)
SCALARS = (
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.floats(0, 400)
    | st.sampled_from(WORDS)
    | TEXT
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(PARTS) | st.integers(0, 1), inner, max_size=3)
    ),
    max_leaves=6,
)
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in bundled_cases().items()}
DATA = {name: parse_yaml(text, name)[0] for name, text in TEXTS.items()}
NAMES = st.sampled_from(list(TEXTS))


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("properties"))
        yield folder / "case.yaml"


def check(scratch, source, overrides=None):
    try:
        case = scm.load_case(source, overrides)
    except scm.InputError:
        return
    scratch.write_text(case_yaml(case), encoding="utf-8")
    assert scm.load_case(scratch) == case


@given(st.binary(max_size=60) | st.text(max_size=60).map(str.encode))
def test_any_file(scratch, content):
    scratch.write_bytes(content)
    check(scratch, scratch)


@settings(max_examples=300)
@given(NAMES, st.floats(0, 1), st.integers(0, 6), st.text(":,-[]{}&*!#'\"\n 019.ez", max_size=3))
def test_any_slip_of_the_keyboard(scratch, name, where, removed, typed):
    text = TEXTS[name]
    at = int(where * len(text))
    scratch.write_text(text[:at] + typed + text[at + removed :], encoding="utf-8")
    check(scratch, scratch)


@settings(max_examples=600)
@given(NAMES, st.dictionaries(KEYS, VALUES, min_size=1, max_size=2), st.booleans())
def test_any_override(scratch, name, overrides, validated):
    before = copy.deepcopy(DATA[name])
    check(scratch, scm.load_case(DATA[name]) if validated else DATA[name], overrides)
    assert DATA[name] == before


@settings(max_examples=200)
@given(KEYS, VALUES)
def test_any_value_over_a_base(scratch, key, value):
    for part in reversed(key.split(".")):
        value = {part: value}
    check(scratch, {"base": "gabls1"} | value)


CELLS = st.sampled_from(
    ["0", "1", "500", "280", "9e4", "-5", "", "NaN", "x", "12:00", "2000-01-01"]
)
HEADERS = ["z", "time", "u", "v", "theta", "T", "p", "speed", "dir", "hght", "q", "date"]


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from(HEADERS), min_size=4, max_size=4, unique=True),
    st.lists(st.lists(CELLS, min_size=5, max_size=5), min_size=1, max_size=4),
    st.sampled_from(["initial", "initial.u", "surface.theta", "forcing.geostrophic_u"]),
)
def test_any_table(scratch, headers, rows, key):
    table = scratch.with_name("table.csv")
    table.write_text("".join(",".join(row) + "\n" for row in [[*headers, "a"], *rows]))
    form = {"u": 1, "v": 0} if key == "initial" else {"column": "a"}
    check(scratch, DATA["gabls1"], {key: {"file": table} | form, "start": "2000-01-01"})
