"""The sheets of an Excel workbook, as rows of text."""

import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

import openpyxl

from kinalg.errors import InvalidFile, KinalgError, LimitExceeded
from kinalg.files.cells import cell_text
from kinalg.files.grids import MAX_COLUMNS, MAX_ROWS, MAX_SHEETS, Row, too_many_rows
from kinalg.files.storage import MAX_FILE_BYTES


def read_sheets(content: bytes, source: str) -> dict[str, list[Row]]:
    """The rows of each visible sheet. A formula gives its saved value, or else its own text."""
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_FILE_BYTES:
            raise LimitExceeded(
                f"{source} unpacks to over {MAX_FILE_BYTES >> 20} MB; save the table as CSV."
            )
        with (
            warnings.catch_warnings(action="ignore"),  # They concern styles.
            closing(_workbook(content, saved_values=True)) as values,
            closing(_workbook(content, saved_values=False)) as formulas,
        ):
            sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            if len(sheets) > MAX_SHEETS:
                raise LimitExceeded(f"{source} has over {MAX_SHEETS} sheets; keep one.")
            return {sheet.title: _rows(sheet, formulas[sheet.title], source) for sheet in sheets}
    except KinalgError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file.
        raise InvalidFile(
            f"{source} is not a readable xlsx workbook ({type(error).__name__}); "
            "save it again as xlsx or CSV."
        ) from None


def _workbook(content: bytes, saved_values: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved_values)


def _rows(values: Any, formulas: Any, source: str) -> list[Row]:
    # Some programs state a wrong size, which would cut the table short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = []
    for number, (saved, written) in enumerate(zip(values.rows, formulas.rows), 1):
        if number > MAX_ROWS:
            raise too_many_rows(source)
        if saved:
            rows.append((number, list(map(_text, saved[: MAX_COLUMNS + 1], written))))
    return rows


def _text(saved: Any, written: Any) -> str:
    value = written.value if saved.value is None else saved.value
    if isinstance(value, int | float) and "°" in (saved.number_format or ""):
        return f"{cell_text(value)}°"
    return cell_text(value)
