"""Telling the files that this package wrote from all others, and one kind from another."""

import re
import struct
import zlib
from pathlib import Path

from scm.netcdf_files import netcdf_file

NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")
FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
ANY_FIGURE = "figure"

_COMMENTS = {".yaml": "# {}\n", ".yml": "# {}\n", ".html": "<!-- {} -->\n"}
_TABLES = "table_checksums"
_LARGEST_READ = 100_000_000  # bytes; no figure or page of ours comes near


def figure_mark(kind: str) -> str:
    """What a figure's metadata say of their maker."""
    return f"ktheory-scm, drawing output of the kind {kind or ANY_FIGURE}."


def sealed(text: str, suffix: str) -> str:
    """YAML or HTML with a checksum in its last line, so that a user's edit makes it theirs."""
    text = text.removesuffix("\n") + "\n"
    checksum = zlib.crc32(text.encode(errors="replace"))
    comment = _COMMENTS.get(suffix.lower(), "")
    return text + comment.format(f"Written by ktheory-scm, checksum {checksum:08x}")


def vouch_for(tables: list[Path], netcdf: Path) -> None:
    """CSV has no place for a checksum, so the NetCDF file of the same study holds theirs."""
    with netcdf_file(netcdf, "a") as file:
        file.setncattr(_TABLES, " ".join(map(_checksum, tables)))


def vouched_for(tables: list[Path], netcdf: Path) -> list[Path]:
    """The tables that are still as they were written with that file, if it is there."""
    try:
        with netcdf_file(netcdf) as file:
            sums = str(getattr(file, _TABLES, "")).split()
        return [table for table in tables if table.is_file() and _checksum(table) in sums]
    except (OSError, ValueError, RuntimeError):
        return []


def _checksum(path: Path) -> str:
    return f"{zlib.crc32(path.read_bytes()):08x}"


def kind_of(path: Path, suffix: str | None = None) -> str | None:
    """The kind of output in a file, or None if it is not ours or cannot be read.

    CSV has no place for a mark, so its header stands for its kind.
    """
    suffix = (suffix or path.suffix).lower()
    try:
        if suffix in FIGURE_SUFFIXES:
            return _figure_kind(path)
        if suffix in _COMMENTS:
            return _text_kind(path, suffix)
        if suffix == ".csv":
            with path.open(encoding="utf-8-sig") as file:
                return f"table of {file.readline(1_000_000)}"
        return _netcdf_kind(path)
    except (OSError, ValueError, RuntimeError):
        return None


def _netcdf_kind(path: Path) -> str | None:
    with netcdf_file(path) as file:
        ours = {"kind", "format_version"} <= set(file.ncattrs())
        return str(file.getncattr("kind")) if ours else None


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.stat().st_size < _LARGEST_READ else b""


def _figure_kind(path: Path) -> str | None:
    content = _content(path)
    if mark := re.search(rb"ktheory-scm, drawing output of the kind (\w+)\.", content):
        return mark[1].decode()
    return ANY_FIGURE if _is_unmarked_figure(content[:1000], path.name) else None


def _is_unmarked_figure(head: bytes, name: str) -> bool:
    """The PNG of release 0.1 have no mark, but an unusual resolution and level of compression."""
    resolutions = (100,) if name == "closures.png" else (110, 130)
    chunks = (b"pHYs" + struct.pack(">I", round(dpi / 0.0254)) for dpi in resolutions)
    return (
        b"Software\0Matplotlib" in head
        and b"IDAT\x78\x5e" in head
        and any(chunk in head for chunk in chunks)
    )


def _text_kind(path: Path, suffix: str) -> str | None:
    text = _content(path).decode().replace("\r\n", "\n")
    body = text.removesuffix("\n").rpartition("\n")[0]
    unsealed_report = "<footer>Made by ktheory-scm" in text and text.endswith("</html>\n")
    return "unedited text" if unsealed_report or text == sealed(body + "\n", suffix) else None
