"""The manual lists the variables that runs have."""

from docs import generate_variables


def test_the_manuals_tables_of_variables_are_current():
    page = generate_variables.PAGE.read_text("utf-8")
    assert page.endswith(generate_variables.tables()), "run python docs/generate_variables.py"
