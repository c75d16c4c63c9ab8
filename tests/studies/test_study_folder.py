"""What a comparison of several cases prints, and what it leaves when it is interrupted."""

import re
from pathlib import Path

import pytest

from scm.cli import compare


@pytest.mark.parametrize("cases", [["gabls1"], ["gabls1", "andren1994"]])
def test_an_interrupted_comparison_leaves_its_folder_as_it_was(scm_command, monkeypatch, cases):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in Path("out").rglob("*")}

    def interrupt(*_):
        raise KeyboardInterrupt

    words = ["compare", *cases, "--no-plot", "-o", "out", "--closures"]
    assert scm_command(*words, "sorbjan")[0] == 0
    before = contents()
    monkeypatch.setattr(compare, "write_text", interrupt)  # the report, which comes last
    assert scm_command(*words, "louis")[0] == 130
    assert contents() == before


def test_the_summary_gives_each_cases_regime_and_weight(scm_command):
    """By hand: two regimes have half each, and the two neutral cases share theirs."""
    cases = "gabls1", "andren1994", "pedersen_n02"
    _, output, _ = scm_command("compare", *cases, "--closures=sorbjan", "--no-plot")
    rows = re.findall(r"^(\w+) +(\w+) +(\d+) %$", output, re.MULTILINE)
    assert rows == list(
        zip(cases, ("stable", "neutral", "neutral"), ("50", "25", "25"), strict=True)
    )


def test_a_table_with_other_columns_replaces_our_own_but_not_an_edited_one(scm_command):
    """Only the whole of GABLS1 has a reference, and so columns of errors."""
    words = ["compare", "gabls1", "--no-plot", "-o", "out", "--closures", "sorbjan"]
    scores, brief = Path("out/scores.csv"), ["--set", "duration=1 h"]
    scm_command(*words)
    first = scores.read_text(encoding="utf-8")
    status, output, errors = scm_command(*words, *brief)
    second = scores.read_text(encoding="utf-8")
    assert status == 0 and "Moved" not in output + errors
    assert "rmse" in first and "rmse" not in second
    scores.write_text(f"{second}mine\n", encoding="utf-8")
    scm_command(*words)
    assert Path("out/scores.old.csv").read_text(encoding="utf-8") == f"{second}mine\n"
