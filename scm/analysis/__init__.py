"""Diagnosis of runs and of tower observations, and surface parameters from measured profiles."""

from scm.analysis.diagnosis import diagnose
from scm.towers.profile_fit import fit_profiles

__all__ = ["diagnose", "fit_profiles"]
