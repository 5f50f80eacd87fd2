"""Reading text and CSV files as people, Notepad and spreadsheets save them."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from deap_interval.core._checks import MAX_TEXT_BYTES, InputError
from deap_interval.core._files import PathLike
from deap_interval.core._jit import Array

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEADER_SEARCH_ROWS = 50
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def read_text(path: PathLike) -> str:
    file = Path(path)
    if not file.exists() or file.is_dir():
        raise InputError(f"{path} is not a file.")
    with open(file, "rb") as stream:
        content = stream.read(MAX_TEXT_BYTES + 1)
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than {MAX_TEXT_BYTES >> 20} MB, the limit.")
    if content.startswith(b"PK\x03\x04"):
        raise InputError(f"{path} is a workbook or an archive, not text; save it as CSV.")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not {encoding} text; save it as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def column_key(name: str) -> str:
    """A header as it is matched: in any letter case, with spaces or hyphens for underscores."""
    return re.sub(r"[\s_-]+", "_", name.lstrip("# ").strip().lower())  # np.savetxt writes "# "


@dataclass
class Table:
    """The cells below a CSV file's header, with the row numbers that a spreadsheet shows."""

    path: PathLike
    header: list[str]
    rows: list[tuple[int, list[str]]]
    delimiter: str

    def error(self, row: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.path}, row {self.rows[row][0]}, column {column}: {problem}.")

    def texts(self, column: str) -> list[str]:
        if self.header.count(column) != 1:
            trouble = "is missing" if column not in self.header else "appears twice"
            raise InputError(f"{self.path}: in the header row, column {column} {trouble}.")
        index = self.header.index(column)
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def numbers(self, column: str) -> Array:
        values = []
        for row, text in enumerate(self.texts(column)):
            if _GROUPED.fullmatch(text) and not self._is_decimal_mark(text[-4]):
                raise self.error(
                    row, column, f"{text!r} may hold a thousands separator; write numbers "
                    "without one, and with one kind of decimal mark",
                )  # fmt: skip
            cleaned = text.replace("\u2212", "-").replace(",", ".")
            if not _NUMBER.fullmatch(cleaned) or not math.isfinite(float(cleaned)):
                raise self.error(row, column, f"{text!r} is not a finite number")
            values.append(float(cleaned))
        return np.array(values)

    def __post_init__(self) -> None:
        cells = (cell for _, row in self.rows for cell in row if not _GROUPED.fullmatch(cell))
        matches = (re.fullmatch(r"[+-]?\d*([.,])\d+([eE][+-]?\d+)?", cell) for cell in cells)
        self._marks = {match[1] for match in matches if match}

    def _is_decimal_mark(self, mark: str) -> bool:
        """Whether 1.234 or 1,234 is a fraction, going by the file's other numbers."""
        usual = "," if self.delimiter == ";" else "."
        return (self._marks or {usual}) == {mark}


def read_table(path: PathLike, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    """Find the delimiter and the header row, skipping titles above it and blank rows."""
    text = read_text(path)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
        try:
            for number, cells in rows:
                header = [column_key(cell) for cell in cells]
                if is_header(header):
                    body = [(n, row) for n, row in rows if any(row) and row != cells]
                    return _checked(Table(path, header, body, delimiter))
                if number > _HEADER_SEARCH_ROWS:
                    break
        except csv.Error as error:
            raise InputError(f"{path}, row {reader.line_num}: {error}.") from None
    raise InputError(f"{path} has no header row with {expected}.")


def _checked(table: Table) -> Table:
    if not table.rows:
        raise InputError(f"{table.path} has no rows below its header.")
    width = max(j + 1 for j, name in enumerate(table.header) if name)
    for row, (_, cells) in enumerate(table.rows):
        if any(cells[width:]):
            problem = "more cells than the header has; decimal commas need quotes or semicolons"
            raise table.error(row, str(width + 1), problem)
    return table
