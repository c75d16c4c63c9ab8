"""The references that ship with the package, as data_scripts/make_references.py makes them."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scm.bases.library import bundled_cases
from scm.bases.load import load_case
from scm.case import Case
from scm.inputs.formats import open_file
from scm.inputs.variables import find, numbers
from scm.studies.references.profiles import SERIES_UNITS, SPREAD, Reference
from scm.studies.references.set_up import same_day_and_place, same_set_up
from scm.studies.references.user_files import read_reference

FOLDER = Path(__file__).parent / "data"


class BuiltIn(NamedTuple):
    case: str  # the bundled case that it belongs to
    regime: str
    source: str  # short enough for a legend
    credit: str
    observed: bool = False


BUILT_IN = {
    "gabls1_les": BuiltIn(
        "gabls1",
        "stable",
        "Beare et al. 2006",
        "The mean and standard deviation of eight large-eddy simulations at 3.125 m, from "
        "Beare et al. (2006), doi:10.1007/s10546-004-2820-6, and the Met Office archive.",
    ),
    "andren1994_les": BuiltIn(
        "andren1994",
        "neutral",
        "Andren et al. 1994",
        "The mean and standard deviation of five large-eddy simulations in Andren et al. (1994), "
        "doi:10.1002/qj.49712052003, as M. Pierzyna read them from its figures.",
    ),
    "pedersen_n02_les": BuiltIn(
        "pedersen_n02",
        "neutral",
        "Exawind",
        "The mean and standard deviation of large-eddy simulations by AMR-Wind, Nalu-Wind and "
        "SOWFA, from the repository Exawind/wind-energy, of run n02 of Pedersen et al. (2014).",
    ),
    "free_convection_les": BuiltIn(
        "free_convection",
        "convective",
        "DALES",
        "A large-eddy simulation by DALES (Heus et al. 2010), of its case cblstrong.",
    ),
    "sheared_convection_les": BuiltIn(
        "sheared_convection",
        "convective",
        "DALES",
        "A large-eddy simulation by DALES (Heus et al. 2010), of its case hireslapse.",
    ),
    "wangara_moist_les": BuiltIn(
        "wangara_moist",
        "convective",
        "Nakanishi and Niino 2009",
        "The large-eddy simulation of Nakanishi and Niino (2009): their table 1, and profiles "
        "that M. Pierzyna read from their figures.",
    ),
    "pedersen_n07_les": BuiltIn(
        "pedersen_n07",
        "convective",
        "Exawind",
        "The mean and standard deviation of large-eddy simulations by AMR-Wind and Nalu-Wind, "
        "from the repository Exawind/wind-energy, of run n07 of Pedersen et al. (2014).",
    ),
    "offshore_stable_les": BuiltIn(
        "offshore_stable",
        "stable",
        "Cheung et al. 2021",
        "A large-eddy simulation by AMR-Wind in Cheung et al. (2021), from the repository "
        "lawrenceccheung/AIAAScitech2021.",
    ),
    "dycoms_rf01_les": BuiltIn(
        "dycoms_rf01",
        "cloudy",
        "Stevens et al. 2005",
        "The mean and standard deviation of 16 large-eddy simulations in Stevens et al. (2005), "
        "Mon. Wea. Rev. 133, 1443. Their cloud is thinner than the one that was observed.",
    ),
    "bomex_les": BuiltIn(
        "bomex",
        "cloudy",
        "Siebesma et al. 2003",
        "The mean and standard deviation of eleven large-eddy simulations of the intercomparison "
        "of Siebesma et al. (2003).",
    ),
    "gabls3_cabauw": BuiltIn(
        "gabls3",
        "diurnal",
        "Cabauw, KNMI",
        "Hourly means of the measurements at Cabauw, by KNMI and the CESAR consortium, as "
        "gathered for GABLS3 by Bosveld et al. (2014).",
        observed=True,
    ),
}


def table_paths(name: str, folder: Path = FOLDER) -> tuple[Path, Path]:
    """The profiles, and the figures for the whole layer or the ground."""
    return folder / f"{name}.csv", folder / f"{name}_bulk.csv"


@functools.cache
def _case(name: str) -> Case:
    return load_case(bundled_cases()[BUILT_IN[name].case])


def belongs_to(name: str, case: Case) -> bool:
    """Whether `case` is the situation that the built-in reference `name` describes."""
    return (same_day_and_place if BUILT_IN[name].observed else same_set_up)(case, _case(name))


def built_in_reference(name: str) -> Reference:
    entry, (profiles, bulk) = BUILT_IN[name], table_paths(name)
    keys = (quantity + suffix for quantity in SERIES_UNITS for suffix in ("", SPREAD))
    with open_file(bulk) as table:  # it has a row for each window, in SI units
        series = {key: numbers(table[header]) for key in keys if (header := find(table, key))}
    return replace(
        read_reference([profiles], _case(name)),
        name=name,
        series=series,
        files=(),
        credit=entry.credit,
        source=entry.source,
        regime=entry.regime,
        observed=entry.observed,
    )
