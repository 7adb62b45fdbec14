"""The binary workbooks of Excel 97 to 2003, through xlrd."""

import io
from typing import Any

from sprpss.routing.tables.formats.grid import Merge, SheetGrid, Unpacked, chosen_titles
from sprpss.routing.tables.formats.numbers_and_dates import number_text
from sprpss.routing.tables.formats.sheet import Sheet


def sheets_of_xls(data: bytes, wanted: str | None) -> list[Sheet]:
    import xlrd

    # Only with formatting_info does xlrd give merged cells. Exports often have a flaw in their directory of streams,
    # which Excel passes over too.
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    unpacked, visible, grids = Unpacked(), {}, {}
    for title in book.sheet_names():
        sheet = book.sheet_by_name(title)
        visible[title] = sheet.visibility == 0
        is_chosen = visible[title] if wanted is None else title.casefold() == wanted.casefold()
        if is_chosen:
            grids[title] = _grid(sheet, book, unpacked)
        book.unload_sheet(title)
    return [grids[title].sheet() for title in chosen_titles(visible, wanted)]


def _grid(sheet: Any, book: Any, unpacked: Unpacked) -> SheetGrid:
    """xlrd counts from 0, and a range ends before its upper limit."""
    import xlrd

    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    codes = {at: each.format_str or "" for at, each in enumerate(formats) if each}
    grid = SheetGrid(sheet.name, unpacked)
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row), 1):
            text = cell.value
            if cell.ctype == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                text = str(bool(cell.value))
            elif cell.ctype == xlrd.XL_CELL_DATE:
                text = number_text(cell.value, "yyyy-mm-dd", from_1904=bool(book.datemode))
            elif cell.ctype == xlrd.XL_CELL_NUMBER:
                text = number_text(cell.value, codes.get(cell.xf_index, ""), from_1904=bool(book.datemode))
            grid.put(row + 1, column, text)
    grid.merges += [Merge(left + 1, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells]
    return grid
