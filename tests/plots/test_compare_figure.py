"""What a comparison's figure and report can show."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT

import scm
from scm.plots.comparison.each_member import gallery
from scm.plots.comparison.report import report

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


@pytest.fixture(scope="module")
def result():
    return scm.compare(scm.load_case("gabls1", {"output.budgets": True}), ["unified", "sorbjan"])


def best_line(panel):
    return panel.lines[0].get_xdata()


def test_any_variable_is_drawn_as_its_mean_over_the_references_hour(result):
    unified = result.sel(closure="unified").swap_dims(time="elapsed")
    hour = unified.sel(elapsed=slice(28800, 32400))
    names = ["kh", "tke", "n2", "theta_tendency_turbulence"]
    expected = [hour[name].integrate("elapsed") / 3600 for name in names[:3]]
    expected.append(hour[names[3]][1:].mean("elapsed"))  # a record is the mean since the last
    for panel, mean in zip(scm.plot(result, panels=names, top=400).axes, expected, strict=True):
        np.testing.assert_allclose(best_line(panel), mean, rtol=1e-6, atol=1e-12)


def test_profiles_at_times_have_the_reference_only_within_its_period(result):
    early, late, series = scm.plot(result, panels="theta,ustar", times="3h,8.5h", top=400).axes
    np.testing.assert_array_equal(best_line(early), result.theta.sel(closure="unified")[18])
    assert (early.get_title(), late.get_title(), series.get_title()) == ("at 3 h", "at 8.5 h", "")
    assert (len(early.lines), len(late.lines)) == (2, 3)


@pytest.mark.parametrize(
    ("choices", "drawn", "spread"),
    [
        ({"panels": "kh,ri"}, False, False),
        ({"panels": "theta", "times": "3h"}, False, False),
        ({"panels": "kh,ustar"}, True, True),
        ({"panels": "hodograph"}, True, False),
    ],
)
def test_the_legend_names_the_reference_only_if_it_is_drawn(result, choices, drawn, spread):
    labels = [text.get_text() for text in scm.plot(result, **choices).legends[0].texts]
    assert ("gabls1_les" in labels, "± its spread" in labels) == (drawn, spread)


@pytest.mark.parametrize(
    "choices",
    [{"panels": "km_section"}, {"panels": "theta_budget"}, {"panels": "u_series", "heights": 50}],
)
def test_the_panels_of_a_run_serve_too(result, choices):
    figure = scm.plot(result, **choices)
    words = " ".join(text.get_text() for text in figure.findobj(lambda a: hasattr(a, "get_text")))
    assert "unified" in words and "sorbjan" in words


def test_the_gallery_singles_out_each_member_in_the_order_of_rank(result):
    for panel, name in zip(gallery(result).axes[2:], ("unified", "sorbjan"), strict=True):
        own = max(panel.lines, key=lambda line: line.get_zorder())
        np.testing.assert_array_equal(own.get_xdata(), result.mean_theta.sel(closure=name))


def test_a_plugins_diagnostic_is_drawn_for_the_member_that_has_it():
    @scm.mixing.column_closure(diagnostics=[scm.mixing.Diagnostic("twice", "m", "2 z")])
    def marked(column, twice):
        twice[:] = 2 * column.z_face
        return np.ones(len(twice)), np.ones(len(twice))

    result = scm.compare("gabls1", ["sorbjan", marked])
    (panel,) = scm.plot(result, panels="twice", top=400).axes
    np.testing.assert_allclose(panel.lines[1].get_xdata(), 2 * result.z_face)
    assert np.isnan(best_line(panel)).all() and panel.get_xlabel() == "2 z (m)"


def test_a_stored_comparison_takes_the_new_choices(scm_command):
    path = ROOT / "tests" / "fixtures" / "format_1" / "compare.nc"
    assert scm_command("plot", path, "--panels", "kh,ri", "-o", "figure.png")[0] == 0
    status, _, errors = scm_command("plot", path, "--panels", "khh", "-o", "figure.png")
    assert status == 2 and "no panel 'khh'" in errors


def test_the_report_gives_every_error_of_the_rank_and_says_what_was_fitted(scm_command):
    words = "compare gabls1 offshore_stable --closures unified,sorbjan --no-plot -o out"
    _, output, _ = scm_command(*words.split())
    page = Path("out/report.html").read_text("utf-8")
    assert "unified was fitted to 1 of these cases" in output
    assert "unified was fitted to 1 of these cases" in page and "sorbjan was" not in page
    table = page.partition("The errors in the rank")[2].partition("</table>")[0]
    *parts, overall = map(float, re.findall(r"<td>([\d.]+)</td>", table.split("<tr>")[3]))
    assert len(parts) == 8
    assert np.sqrt(np.mean(np.square(parts))) == pytest.approx(overall, abs=0.01)


def test_a_single_case_says_so_too(result):
    assert "unified was fitted to this case" in report(result, [])
