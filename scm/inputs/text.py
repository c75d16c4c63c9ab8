"""A file's text, however an editor, a logger or a spreadsheet encoded it."""

import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from scm.errors import InputError, warn

MAX_BYTES = 1_000_000_000  # of any input file, and of one variable once it is unpacked

# Left to choose among all code pages, the detector misreads the ° of °C.
_UTFS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_WESTERN = "cp1252"
_WORKBOOK = "a spreadsheet workbook or a zip archive. Save or unpack it as CSV or plain text"
_SIGNATURES = {
    b"PK\x03\x04": _WORKBOOK,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"GRIB": "in GRIB, which the model does not read. Download it as NetCDF, or convert it",
    b"%PDF-": "a PDF document. Give a plain text file",
}
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def is_netcdf(path: str | os.PathLike[str]) -> bool:
    """Whether the file starts as NetCDF does, whatever its name. False if it cannot be read."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return file.read(4) in _NETCDF
    except (OSError, ValueError):
        return False


def read_text(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES, prose: bool = False) -> str:
    """The text of a file, with "\\n" ending its lines and no byte-order mark.

    Reads UTF-8, UTF-16, UTF-32, and a code page that a first line such as `# coding: cp1251`
    names. Any other text is taken for Windows-1252, which agrees with the other code pages on
    digits, punctuation and unaccented letters. `prose` is text whose words are shown to users, so
    there that guess gets a warning.
    """
    data = read_bytes(Path(path), max_bytes)
    if data[:4] in _NETCDF:
        raise InputError(f"{path} is a NetCDF file. Give a plain text file here.")
    for signature, problem in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{path} is {problem}.")
    text, encoding = _decode(data)
    if prose and encoding == _WESTERN:
        _warn_of_letters(path, text)
    # Joined files repeat the mark; DOS ends a file with Ctrl-Z, and loggers pad it with NULs.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{path}, line {line}: this is binary data. Give a plain text file.")
    return text


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    """The whole file, or an InputError that says why not."""
    too_large = InputError(
        f"{path} is larger than the limit of {max_bytes / 1e6:g} MB. "
        "Check that it is the right file, or split it."
    )
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if status.st_size > max_bytes:
            raise too_large
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read() if stat.S_ISREG(status.st_mode) else file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}. Check its name and permissions."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r} is not a file name. Check the name.") from None
    if len(data) > max_bytes:
        raise too_large
    return data


def _decode(data: bytes) -> tuple[str, str]:
    """The text, and its encoding unless the file names that itself."""
    is_wide = b"\0" in data[:100]
    # Given the choice, the detector takes some short tables in UTF-8 for a code page or UTF-16.
    if not is_wide:
        with suppress(UnicodeDecodeError):
            return data.decode("utf-8"), "utf_8"
    from charset_normalizer import from_bytes
    from charset_normalizer.utils import any_specified_encoding

    named = any_specified_encoding(data)
    choices = _UTFS if is_wide else [named or _WESTERN]
    # By default, a table of numbers and symbols is rejected as too unlike any language.
    best = from_bytes(data, cp_isolation=choices, threshold=1.0).best()
    if best is None:  # such as Japanese notes, whose table is still sound
        return data.decode(_WESTERN, "replace"), _WESTERN
    return str(best), "" if named else best.encoding


def _warn_of_letters(path: str | os.PathLike[str], text: str) -> None:
    """Comments are not shown, and all of Windows' code pages share the degree sign."""
    for number, line in enumerate(text.splitlines(), 1):
        if not re.sub(r"(^|\s)#.*|°", "", line).isascii():
            warn(
                f"{path}, line {number}: the file is not in UTF-8, so it is read as Western "
                f"European: '{line.strip()[:60]}'. Save it as UTF-8, or name its code page in a "
                "first line such as `# coding: cp1251`."
            )
            return
