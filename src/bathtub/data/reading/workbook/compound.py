"""The compound file ([MS-CFB]) that is wrapped round the records of an xls workbook."""

import struct
from collections.abc import Sequence
from typing import TypeAlias

SIGNATURE = b"\xd0\xcf\x11\xe0"

Sectors: TypeAlias = list[memoryview]

# From section 2.2: the sector size as a power of 2, and the first sectors of the directory, of the table of small
# sectors, and of the further list of the allocation table's sectors.
_HEADER = struct.Struct("<30xH16xI8xI4xI4x")
_HEADER_LIST = struct.Struct("<109I")  # the allocation table's first sectors, which follow the header
_ENTRY = struct.Struct("<64s52xII4x")  # from section 2.6.1: name, first sector and size
_SECTOR_SHIFTS = (9, 12)
_LAST_SECTOR = 0xFFFFFFFA  # larger numbers are marks, such as the end of a chain
_MINI_SECTOR_BYTES = 64
_MINI_CUTOFF = 4096  # a shorter stream is kept in small sectors, inside the root entry's stream
_NUMBER_BYTES = 4


def read_stream(content: bytes) -> bytes:
    """The workbook's records."""
    sectors, size = _workbook_sectors(memoryview(content))
    return b"".join(sectors)[:size]


def with_stream(content: bytes, stream: bytes) -> bytes:
    """A copy of the file, with other records of the same total length."""
    copy = bytearray(content)
    sectors, _ = _workbook_sectors(memoryview(copy))
    start = 0
    for sector in sectors:
        piece = stream[start : start + len(sector)]
        sector[: len(piece)] = piece
        start += len(sector)
    return bytes(copy)


def _workbook_sectors(file: memoryview) -> tuple[Sectors, int]:
    """The pieces of the file that hold the workbook's stream, and the size of that stream."""
    shift, directory_start, mini_table_start, list_start = _HEADER.unpack_from(file)
    if shift not in _SECTOR_SHIFTS:
        raise ValueError("its header is damaged")
    sectors = _split(file, 1 << shift)[1:]
    table = _allocation_table(file, sectors, list_start)
    directory = b"".join(_chain(sectors, table, directory_start))
    entries = list(_ENTRY.iter_unpack(directory))
    start, size = _workbook_entry(entries)
    if size >= _MINI_CUTOFF:
        return _chain(sectors, table, start, size), size
    _, root_start, _ = entries[0]
    mini_sectors = []
    for sector in _chain(sectors, table, root_start):
        mini_sectors += _split(sector, _MINI_SECTOR_BYTES)
    mini_table = _numbers(_chain(sectors, table, mini_table_start))
    return _chain(mini_sectors, mini_table, start, size), size


def _workbook_entry(entries: list[tuple[bytes, int, int]]) -> tuple[int, int]:
    for wanted in ("workbook", "book"):  # the second is Excel 5's
        for name, start, size in entries:
            if name.decode("utf-16-le", "replace").lower().startswith(f"{wanted}\0"):
                return start, size
    raise ValueError("it has a password, or is no spreadsheet")  # an xlsx file with a password is a compound file too


def _split(content: memoryview, size: int) -> Sectors:
    return [content[start : start + size] for start in range(0, len(content), size)]


def _numbers(sectors: Sectors) -> tuple[int, ...]:
    content = b"".join(sectors)
    return struct.unpack_from(f"<{len(content) // _NUMBER_BYTES}I", content)


def _allocation_table(file: memoryview, sectors: Sectors, next_list: int) -> tuple[int, ...]:
    """For each sector, the one that follows it."""
    listed = list(_HEADER_LIST.unpack_from(file, _HEADER.size))
    while next_list < len(sectors) and len(listed) < len(sectors):
        *more, next_list = _numbers([sectors[next_list]])
        listed += more
    return _numbers([sectors[sector] for sector in listed if sector < len(sectors)])


def _chain(sectors: Sectors, table: Sequence[int], sector: int, size: int | None = None) -> Sectors:
    """The sectors that follow from one, to their end or to a known size."""
    chain: Sectors = []
    while sector <= _LAST_SECTOR and (size is None or len(chain) * len(sectors[0]) < size):
        if sector >= min(len(sectors), len(table)) or len(chain) > len(sectors):
            raise ValueError("it is cut short or damaged")
        chain.append(sectors[sector])
        sector = table[sector]
    return chain
