"""Limits on a case's size: well above real use, and checked before anything large is allocated."""

MAX_LEVELS = 20_000
MAX_RECORDS = 1_000_000
MAX_OUTPUT_POINTS = 20_000_000  # records × levels
MAX_FORCING_POINTS = 5_000_000  # forcing times × levels
MAX_CASE_BYTES = 50_000_000
MAX_CASE_VALUES = 1_400_000  # in all of a case's tables: few enough for its YAML to be read back
MAX_BASES = 10
