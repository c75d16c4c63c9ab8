from docs import generate_names


def test_the_manuals_names_are_the_catalogues():
    page = generate_names.PAGE.read_text("utf-8")
    assert page.endswith(generate_names.table()), "run python docs/generate_names.py"
