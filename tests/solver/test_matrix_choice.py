"""When the solver takes the full Jacobian, and when it leaves it again."""

import pytest
from helpers import ROOT, result

import scm
from scm.solver.matrix_choice import MatrixChoice

INPUTS = ROOT / "tests" / "solver" / "inputs"  # two harsh cases that the campaign found


def shares(plain_step, full_step, rejected, batches=400):
    """The share of batches with the full Jacobian, where each matrix allows a steady step in s."""
    choice, time, used = MatrixChoice(1e-3, 0.0), 0.0, 0
    for _ in range(batches):
        step = full_step if choice.full_jacobian else plain_step
        time, used = time + 1000 * step, used + choice.full_jacobian
        choice.update({"time": time, "step": step, "rejected": rejected}, 1000)
    return used / batches


@pytest.mark.parametrize(
    ("plain_step", "full_step", "rejected", "expected"),
    [
        (5, 50, 0, 0),  # a long run that is not stiff
        (5, 6, 2000, 1),  # long steps stay with it: its K is the smoother
        (0.04, 2, 0, 1),
        (0.01, 0.3, 2000, 1),
        (0.1, 0.001, 2000, 0),
    ],
)
def test_most_batches_go_to_the_matrix_that_suits(plain_step, full_step, rejected, expected):
    assert shares(plain_step, full_step, rejected) == pytest.approx(expected, abs=0.05)


def test_steps_at_the_limit_of_stability_are_noticed_though_none_is_rejected(monkeypatch):
    """Against the plain matrix, which here settles at 0.04 s after 740 rejections."""
    case = scm.load_case(INPUTS / "at_the_limit.yaml")
    run = result(case)
    monkeypatch.setattr(MatrixChoice, "update", lambda *_: None)
    plain = result(case)
    assert plain.solution.rejected_steps < 1500
    assert run.solution.accepted_steps < plain.solution.accepted_steps / 3
    for name in ("u", "v", "theta"):
        assert run[name] == pytest.approx(plain[name], abs=0.02)


def test_steps_that_the_user_keeps_short_are_no_sign_of_stiffness():
    choice = MatrixChoice(1e-3, 0.0)
    for batch in range(1, 100):
        choice.update({"time": 50.0 * batch, "step": 0.2, "rejected": 5}, 1000)
        assert not choice.full_jacobian


def test_a_crawling_run_says_once_where_and_why(monkeypatch, caplog):
    monkeypatch.setattr("scm.solver.integrate._CRAWLING_STEPS", 2000)
    with pytest.raises(scm.RunError, match=r"steps are used up.*or solver\.max_steps\.$"):
        result(INPUTS / "crawling.yaml", {"solver.max_steps": 8000})
    (notice,) = (text for text in caplog.messages if "Still running" in text)
    assert "closure mahrt_vickers changes" in notice and "Use a coarser grid" in notice
