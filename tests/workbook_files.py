"""One description of a workbook, written as xlsx, xls or ods. Rows and columns count from 0."""

import datetime
import io
from dataclasses import dataclass, field

import openpyxl
import xlwt
from odf import number, opendocument, style, table, text
from openpyxl.utils.datetime import CALENDAR_MAC_1904

KINDS = ("xlsx", "xls", "ods")
LAST_ROW = {"xlsx": 1_048_575, "xls": 65_535, "ods": 1_048_575}
DAY = datetime.timedelta(days=1)
# From [MS-XLS], BErr. xlwt's own table gives #VALUE! the code of #NUM!.
XLS_ERRORS = {"#NULL!": 0, "#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#NUM!": 36, "#N/A": 42}


@dataclass(frozen=True)
class Error:
    text: str


@dataclass(frozen=True)
class Formula:
    """One whose value is not stored."""

    text: str


@dataclass
class Tab:
    rows: list
    far_cells: dict = field(default_factory=dict)  # by row and column
    merges: tuple = ()  # each is top, left, bottom and right
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    tall_rows: tuple = ()
    is_hidden: bool = False

    @property
    def cells(self):
        near = {(row, column): cell for row, cells in enumerate(self.rows) for column, cell in enumerate(cells)}
        return {place: cell for place, cell in (near | self.far_cells).items() if cell is not None}


def workbook(kind, *, from_1904=False, **tabs):
    stream = io.BytesIO()
    book = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](tabs, from_1904)
    book.save(stream)
    return stream.getvalue()


def _xlsx(tabs, from_1904):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    for name, tab in tabs.items():
        sheet = book.create_sheet(name)
        for (row, column), value in tab.cells.items():
            cell = sheet.cell(row + 1, column + 1)
            if isinstance(value, Error):
                cell.value = value.text
                cell.data_type = "e"
            elif isinstance(value, Formula):
                cell.value = f"={value.text}"
            else:
                cell.value = value
            if isinstance(value, datetime.timedelta):
                cell.number_format = "[h]:mm"
        for top, left, bottom, right in tab.merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for row in tab.hidden_rows:
            sheet.row_dimensions[row + 1].hidden = True
        for column in tab.hidden_columns:
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column + 1)].hidden = True
        for row in tab.tall_rows:
            sheet.row_dimensions[row + 1].height = 30
        if tab.is_hidden:
            sheet.sheet_state = "hidden"
    return book


def _xls(tabs, from_1904):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    for name, tab in tabs.items():
        sheet = book.add_sheet(name)
        for (row, column), value in tab.cells.items():
            _write_xls_cell(sheet, row, column, value)
        for top, left, bottom, right in tab.merges:
            sheet.merged_ranges.append((top, bottom, left, right))
        for row in tab.hidden_rows:
            sheet.row(row).hidden = True
        for column in tab.hidden_columns:
            sheet.col(column).hidden = True
        for row in tab.tall_rows:
            sheet.row(row).height = 600
        sheet.visibility = int(tab.is_hidden)
    return book


def _write_xls_cell(sheet, row, column, value):
    if isinstance(value, Error):
        sheet.row(row).set_cell_error(column, XLS_ERRORS[value.text])
    elif isinstance(value, Formula):
        sheet.write(row, column, xlwt.Formula(value.text))
    elif isinstance(value, datetime.timedelta):
        sheet.write(row, column, value / DAY, xlwt.easyxf(num_format_str="[h]:mm"))
    elif isinstance(value, datetime.time):
        sheet.write(row, column, value, xlwt.easyxf(num_format_str="h:mm"))
    elif isinstance(value, datetime.date):
        sheet.write(row, column, value, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    else:
        sheet.write(row, column, value)


def _ods(tabs, from_1904):
    book = opendocument.OpenDocumentSpreadsheet()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    book.styles.addElement(number.TimeStyle(name="hours", truncateonoverflow="false"))
    book.automaticstyles.addElement(style.Style(name="duration", family="table-cell", datastylename="hours"))
    if from_1904:
        settings = table.CalculationSettings()
        settings.addElement(table.NullDate(datevalue="1904-01-01"))
        book.spreadsheet.addElement(settings)
    for name, tab in tabs.items():
        book.spreadsheet.addElement(_ods_table(name, tab))
    return book


def _ods_table(name, tab):
    sheet = table.Table(name=name)
    if tab.is_hidden:
        sheet.setAttribute("stylename", "hidden")
    for column in range(max(tab.hidden_columns, default=0) + 1):
        sheet.addElement(table.TableColumn(visibility="collapse" if column in tab.hidden_columns else "visible"))
    rows = {row: {} for row in (*tab.hidden_rows, *tab.tall_rows)}
    for (row, column), value in tab.cells.items():
        rows.setdefault(row, {})[column] = _ods_cell(value)
    for top, left, bottom, right in tab.merges:
        rows[top][left].setAttribute("numberrowsspanned", bottom - top + 1)
        rows[top][left].setAttribute("numbercolumnsspanned", right - left + 1)
    next_row = 0
    for row, cells in sorted(rows.items()):
        if row > next_row:
            blank = table.TableRow(numberrowsrepeated=row - next_row)
            blank.addElement(table.TableCell())
            sheet.addElement(blank)
        sheet.addElement(_ods_row(cells, row in tab.hidden_rows))
        next_row = row + 1
    return sheet


def _ods_row(cells, is_hidden):
    row = table.TableRow(visibility="collapse") if is_hidden else table.TableRow()
    next_column = 0
    for column, cell in sorted(cells.items()):
        if column > next_column:
            row.addElement(table.TableCell(numbercolumnsrepeated=column - next_column))
        row.addElement(cell)
        next_column = column + 1
    return row


def _ods_cell(value):
    if isinstance(value, Formula):
        return table.TableCell(formula=f"of:={value.text}")
    shown = str(value)
    if isinstance(value, Error):
        cell = table.TableCell(formula="of:=1/0", valuetype="float", value=0)
        shown = value.text
    elif isinstance(value, datetime.timedelta):
        cell = table.TableCell(valuetype="time", timevalue=f"PT{value.total_seconds():.0f}S", stylename="duration")
    elif isinstance(value, datetime.time):
        cell = table.TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
    elif isinstance(value, datetime.date):
        cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
    elif isinstance(value, bool):
        cell = table.TableCell(valuetype="boolean", booleanvalue=shown.lower())
    elif isinstance(value, str):
        cell = table.TableCell(valuetype="string")
    else:
        cell = table.TableCell(valuetype="float", value=value)
    cell.addElement(text.P(text=shown))
    return cell
