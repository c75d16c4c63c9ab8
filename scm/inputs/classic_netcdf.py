"""The length that a classic NetCDF file should have, by its header.

The library reads zeros past the end of such a file that was cut short, and does not complain.
The header's layout is in the NetCDF User's Guide, "File Format Specifications".
"""

import math
from typing import BinaryIO

_TYPE_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def expected_length(file: BinaryIO) -> int:
    """In bytes; 0 for a file of another format. A broken header raises EOFError or LookupError."""
    magic = file.read(4)
    if magic[:3] != b"CDF":
        return 0
    count_size, offset_size = {1: (4, 4), 2: (4, 8), 5: (8, 8)}[magic[3]]

    def number(size: int = count_size) -> int:
        if len(data := file.read(size)) < size:
            raise EOFError
        return int.from_bytes(data, "big")

    def entries() -> range:
        number(4)  # the list's tag
        return range(number())

    def skip(item_size: int = 1) -> None:
        """Pass over a name, or an attribute's values."""
        file.seek(_padded(number() * item_size), 1)

    def skip_attributes() -> None:
        for _ in entries():
            skip()
            skip(_TYPE_SIZES[number(4)])

    records, lengths = number(), []
    for _ in entries():
        skip()
        lengths.append(number())  # 0 for the dimension of the records
    skip_attributes()
    fixed: list[tuple[int, int]] = []
    in_records: list[tuple[int, int]] = []
    for _ in entries():
        skip()
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        size = _TYPE_SIZES[number(4)] * math.prod(filter(None, shape))
        number()  # its padded size, which overflows for a large variable
        (in_records if shape[:1] == [0] else fixed).append((number(offset_size), size))
    if records in (0, 256**count_size - 1):  # none, or a stream of unknown length
        in_records = []
    sizes = [size for _, size in in_records]
    record_size = sum(map(_padded, sizes)) if len(sizes) > 1 else sum(sizes)
    ends = [begin + (records - 1) * record_size + size for begin, size in in_records]
    return max([*ends, *(begin + size for begin, size in fixed)], default=0)


def _padded(size: int) -> int:
    return size + -size % 4
