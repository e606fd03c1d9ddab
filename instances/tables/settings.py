"""A workbook's sheet of settings: one name and one value a row."""

from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.values import checked
from lrpmodels.instances.layouts.json_text import check_format
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import texts_of
from lrpmodels.instances.tables.choices import NUMBERS, TEXTS
from lrpmodels.instances.tables.numbers import mark_of, numbers_of
from lrpmodels.instances.tables.sheets import Column, Line, Sheet, column_of, folded, shown

WORKBOOK_FORMAT = "lrpmodels-workbook/1"


def read_settings(sheet: Sheet, mark: str | None) -> dict[str, Any]:
    """A blank value is not given. Any column after the second is for remarks."""
    left = min((_first_filled(line) for line in sheet.lines), default=0)
    lines = {}
    for line in sheet.lines:
        name = folded(shown(line.at(left))).replace(" ", "_").replace("-", "_")
        if line.at(left + 1) == "" or (folded(shown(line.at(left + 1))) == "value" and name not in TEXTS):
            continue
        if name in lines:
            raise sheet.error(f"{quoted(name)} is set twice", sheet.place(line.number))
        lines[name] = line
    settings = {}
    # The format comes first, as a newer one may have settings that we do not know.
    for name, line in sorted(lines.items(), key=lambda entry: entry[0] != "format"):
        try:
            settings[name] = _value(name, column_of(sheet, name, [line], left + 1), mark)
        except InputError as error:
            raise sheet.error(error.cause, sheet.place(line.number)) from None
    settings.pop("format", None)
    return settings


def _first_filled(line: Line) -> int:
    return next(index for index, cell in enumerate(line.cells) if cell != "")


def _value(name: str, column: Column, mark: str | None) -> Any:
    if name == "format":
        return check_format(shown(column.cells[0]), WORKBOOK_FORMAT)
    value: Any
    if name in TEXTS:
        (text,) = texts_of(column)
        check, value = TEXTS[name], text if name == "name" else text.lower()
    elif name in NUMBERS:
        check, (value,) = NUMBERS[name], numbers_of(column, mark_of(column, mark)).values
    else:
        raise InputError(f"there is no setting {quoted(name)}; {suggestion(name, [*TEXTS, *NUMBERS])}")
    return checked(name, check, value)
