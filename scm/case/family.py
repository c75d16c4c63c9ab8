"""The similarity family of a case's surface layer."""

from scm.case.keys import CaseKeys
from scm.similarity import Family, family


def surface_family(case: CaseKeys) -> Family:
    return family(case.surface.similarity.name, **case.surface.similarity.parameters)
