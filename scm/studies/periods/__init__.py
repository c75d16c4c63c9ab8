"""Closures against a mast, on each night, day or other period of its record."""
