"""Figures and reports, drawn from Datasets. `panels/` draws; the rest says what to show."""
