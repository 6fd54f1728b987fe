"""The sheets of an xlsx, xls or ods workbook, as rows of typed cells.

python-calamine reads the values. But it gives an error as a blank, does not tell what is hidden, and holds the whole
rectangle that a sheet's cells span, for xls and ods that of every sheet at once. So each format has a module that
surveys a sheet first, and then packs a workbook with only what python-calamine should see.
"""

import io
import zipfile

from ....errors import DataError
from . import compound
from .book import Workbook, refusing_damage
from .choice import Sheet, choose_sheet
from .ods import Ods
from .survey import Format
from .xls import Xls
from .xlsb import Xlsb
from .xlsx import Xlsx

__all__ = ["MAX_UNPACKED_BYTES", "Sheet", "Workbook", "choose_sheet", "unpacked"]

MAX_UNPACKED_BYTES = 500_000_000
_ZIP_SIGNATURE = b"PK\x03\x04"


def unpacked(content: str | bytes) -> str | bytes | Workbook:
    """A workbook as its sheets, and a text as it is."""
    if isinstance(content, str) or not content.startswith((_ZIP_SIGNATURE, compound.SIGNATURE)):
        return content
    with refusing_damage():
        return Workbook(_format_of(content))


def _format_of(content: bytes) -> Format:
    if content.startswith(compound.SIGNATURE):
        return Xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise DataError(f"The workbook unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. Save the sheet as CSV.")
    members = archive.namelist()
    if "content.xml" in members:
        return Ods(archive)
    if "xl/workbook.bin" in members:
        return Xlsb(content)
    return Xlsx(archive)
