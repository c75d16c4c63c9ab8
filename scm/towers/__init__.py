"""Turbulence and surface parameters from tower observations."""
