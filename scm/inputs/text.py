"""A file's text, however an editor, a logger or a spreadsheet encoded it."""

import codecs
import os
import re
import stat
import warnings
from contextlib import suppress
from pathlib import Path

from scm.errors import InputError, ModelWarning

MAX_BYTES = 1_000_000_000  # of any input file, and of one variable once it is unpacked

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK = "a spreadsheet workbook or a zip archive. Save or unpack it as CSV or plain text"
_SIGNATURES = {
    b"PK\x03\x04": _WORKBOOK,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF-": "a PDF document. Give a plain text file",
}
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_CODING = re.compile(rb"(?:.*\n)?[ \t]*#.{0,20}?coding[:=][ \t]*([-\w.]+)")  # as Python's source
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# Western text has its accents in ones and twos, and no symbols within its words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|[^\x00-\x7f]{4}|\ufffd|[A-Za-zÀ-ÿ][^\x00-\x7fÀ-ÿŠšŽžŒœ’´–—·²°\xa0][A-Za-zÀ-ÿ]"
)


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
    try:
        text = _decode(data)
    except UnicodeError:
        raise InputError(f"{path} is damaged or is not text. Save it again as UTF-8.") from None
    if not text.isascii():
        text = _in_code_page(path, text, prose)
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


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows as a NUL in every other byte.
    start = data[:2000].rstrip(b"\x00")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= max(even, odd) / 10:
        return data.decode("utf-16-le" if odd > even else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if declared := _CODING.match(data[:1000]):
            with suppress(LookupError, UnicodeError):
                return data.decode(declared[1].decode())
        return data.decode("utf-8", errors="surrogateescape")


def _western(text: str) -> str:
    return _NOT_UTF8.sub(
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )


def _in_code_page(path: str | os.PathLike[str], text: str, prose: bool) -> str:
    """Read as Windows-1252 the bytes that are not UTF-8. Prose that is not Western is blanked."""
    lines = [re.sub(r"(^|\s)#.*", "", line) for line in text.splitlines()] if prose else []
    # Windows' code pages share the degree sign.
    doubtful = [line for line in lines if _NOT_UTF8.search(line.replace("\udcb0", ""))]
    if not doubtful:
        return _western(text)
    foreign = [line for line in doubtful if _NOT_WESTERN.search(_western(line))]
    outcome = (
        "its letters cannot be told, and each is replaced by \ufffd"
        if foreign
        else f"it is read as Western European: '{_western(doubtful[0]).strip()[:60]}'"
    )
    warnings.warn(
        f"{path}, line {lines.index((foreign or doubtful)[0]) + 1}: the file is not in UTF-8, so "
        f"{outcome}. Save it as UTF-8, or name its code page in a first line such as "
        "`# coding: cp1251`.",
        ModelWarning,
        stacklevel=3,
    )
    if foreign:  # a degree sign before C or F belongs to a unit
        return _western(re.sub(r"(?!\udcb0[CF]\b)[^\x00-\x7f]", "\ufffd", text))
    return _western(text)
