"""Soundings, which give a case's initial profiles. Each format has one file here."""

from datetime import datetime
from pathlib import Path

from scm.bases.soundings.arm import read_arm
from scm.bases.soundings.dales import read_dales
from scm.bases.soundings.igra import read_igra
from scm.bases.soundings.named_columns import read_named_columns
from scm.bases.soundings.sounding import Sounding
from scm.bases.soundings.wrf import read_wrf
from scm.bases.soundings.wyoming import read_wyoming
from scm.inputs.text import is_netcdf, read_text

# Each takes the path, the text and the case's start, and gives None for another format.
_TEXT_FORMATS = (read_igra, read_wyoming, read_dales, read_wrf)


def read_known_format(path: Path, start: datetime | None) -> Sounding | None:
    """The sounding, if it has a format of its own. `start` chooses among several launches."""
    if is_netcdf(path):
        return read_arm(path)
    text = read_text(path)
    return next(filter(None, (read(path, text, start) for read in _TEXT_FORMATS)), None)


__all__ = ["Sounding", "read_known_format", "read_named_columns"]
