"""The figures and the report of closures on the periods of a mast."""
