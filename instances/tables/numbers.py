"""Numbers as people type them: 1,234.5 or 1.234,5 or € 1 234,- or (12) or 40°25'N.

A column has one decimal mark. Where "1,250" could be read two ways, reading stops. No unit is converted.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from typing import NamedTuple

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.sheets import Cell, Column, Labelled, Unreadable

# A unit's spellings are joined by "=", with its name first.
_SPELLINGS = {
    "load": (
        "kg=kgs=kilo=kilos=kilogram=kilograms t=ton=tons=tonne=tonnes=tonnen=mt g=grams lb=lbs=pounds "
        "l=litre=litres=liter=liters=ltr hl gal=gallons m3=cbm m2=sqm sqft cuft ldm teu "
        "pallets=pallet=plt=paletten=palettes=palets units=unit=pcs=pieces=piece=items=item=stk "
        "boxes=box=cartons=carton cases=case crates=crate parcels=parcel=packages=package orders=order "
        "containers=container cages=cage bags=bag"
    ),
    "money": (
        "eur=€=euro=euros $=usd=us$=dollar=dollars gbp=£ ¥=jpy=cny=rmb chf=fr inr=₹=rs brl=r$ pln=zł=zl "
        "kr=sek=nok=dkk czk=kč huf=ft rub=₽ krw=₩ try=₺ cad aud nzd mxn zar sgd hkd"
    ),
    "length": (
        "km=kms=kilometres=kilometers=kilometre=kilometer m=metres=meters=metre=meter mi=miles=mile "
        "min=mins=minutes=minute=minuten=minutos=minuti "
        "h=hr=hrs=hours=hour=std=stunden=horas=heures=uur=ore sec=secs=seconds"
    ),
    "period": (
        "day=daily=tag=dia=jour=dag=giorno=taglich=diario=diaria "
        "week=weekly=wk=woche=semana=semaine=settimana=wochentlich=semanal=hebdomadaire=settimanale "
        "month=monthly=mo=pcm=monat=mes=mois=maand=mese=monatlich=monatliche=mensual=mensuel=mensile "
        "quarter=quarterly=quartal=trimestre=kwartaal "
        "year=yearly=annual=annually=annum=yr=pa=jahr=anual=ano=annuel=annuelle=jaar=anno=annuo=annuale"
        "=jahrlich=jahrliche=jaarlijks=jaarlijkse"
    ),
    "share": "%=percent=pct",
}
_LONGEST = 400
_PLAIN_FORMS = str.maketrans("０１２３４５６７８９．，－−–‐’′″º\u202f\u2009", "0123456789.,----''\"°  ")
# The point of "Rs.500" belongs to the currency.
_PARTS = re.compile(r"([^0-9]*?)((?:(?<![A-Za-z])[.,])?[0-9][0-9.,' ]*(?:[eE][+-]?[0-9]+)?)(.*)")
_SEXAGESIMAL = re.compile(r"""(-?)(\d{1,3}) ?° ?(\d\d?(?:\.\d+)?) ?'(?: ?(\d\d?(?:\.\d+)?) ?(?:"|''))?""")
MARKS = {"point": ".", "comma": ","}
_NAMES = {mark: name for name, mark in MARKS.items()}
MINUTES = {"h": 60.0, "min": 1.0, "sec": 1 / 60}
NO_LIMIT = {"inf", "+inf", "infinity", "infinite", "∞", "unlimited", "no limit", "no link", "none", "null"}


class Unit(NamedTuple):
    dimension: str
    name: str


UNITS = {
    spelling: Unit(dimension, unit.partition("=")[0])
    for dimension, units in _SPELLINGS.items()
    for unit in units.split()
    for spelling in unit.split("=")
}


def is_time(unit: Unit | None) -> bool:
    """Times count as lengths, since a matrix may hold either."""
    return unit is not None and unit.name in MINUTES


class Measure(NamedTuple):
    """What is said of a column's numbers. "k€ per pallet and week" has all four."""

    unit: Unit | None = None
    per: Unit | None = None
    period: str | None = None
    factor: float = 1.0


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    ungrouped = rf"\d*(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    thousands = rf"[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if group == "," else "(?!)"
    return re.compile(rf"{ungrouped}|(?:{thousands}|{lakhs})(?:[{decimal}]\d*)?")


_NUMERALS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Reading(NamedTuple):
    """A numeral's value under each decimal mark that it allows. "1,234" allows both, and "1,23" one."""

    values: dict[str, float]
    unit: Unit | None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def reading_of(text: str) -> Reading | None:
    """A number with any sign and unit around it, or None if the text is no such thing."""
    found = _PARTS.fullmatch(text.translate(_PLAIN_FORMS)) if len(text) <= _LONGEST else None
    if found is None:
        return None
    before, digits, after = (part.strip() for part in found.groups())
    if digits[-1] in ".,":
        after = after.lstrip("-")  # a dash in place of the cents
    # With \0 in place of the digits: at most one sign, or brackets around them, as accountants write a loss.
    signed = re.fullmatch(r"([^-+()]*)([-+]?|\([^-+()]*\))([^-+()]*)", f"{before}\0{after}")
    if signed is None or (signed[2][:1] == "(" and "\0" not in signed[2]) or signed[3].strip()[:1].isdigit():
        return None
    word = _plain_word(re.sub(r"[-+()\0]", " ", signed[0]))
    if word and (word not in UNITS or UNITS[word].dimension in ("share", "period")):
        return None
    sign = -1.0 if signed[2][:1] in ("-", "(") else 1.0
    values = {
        mark: sign * float(re.sub(rf"[^0-9eE+\-{mark}]", "", digits).replace(",", "."))
        for mark, numeral in _NUMERALS.items()
        if numeral.fullmatch(digits)
    }
    return Reading(values, UNITS.get(word)) if values else None


def degrees_of(text: str, hemispheres: str) -> float | None:
    """`hemispheres` is "NS" or "EW". No angle has thousands, so either mark is a decimal one."""
    text = text[: _LONGEST + 1].translate(_PLAIN_FORMS).replace(",", ".")
    letter = next((end for end in (text[:1], text[-1:]) if end and end.upper() in hemispheres), "")
    text = (text.removeprefix(letter) if text.startswith(letter) else text.removesuffix(letter)).strip()
    if found := _SEXAGESIMAL.fullmatch(text):
        minutes, seconds = float(found[3]), float(found[4] or 0)
        if max(minutes, seconds) >= 60:
            return None
        angle = (-1 if found[1] else 1) * (int(found[2]) + minutes / 60 + seconds / 3600)
    elif (reading := reading_of(text.removesuffix("°"))) and not reading.unit and "." in reading.values:
        angle = reading.values["."]
    else:
        return None
    if letter and angle < 0:
        return None
    return -angle if letter.upper() == hemispheres[1] else angle


class Numbers(NamedTuple):
    """None is a blank cell. `unit` is the one that the cells name, if any does."""

    values: Sequence[float | None]
    unit: Unit | None = None


def shown_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of the first numeral that allows only one."""
    return next((next(iter(one.values)) for _, one in _marked(cells) if len(one.values) == 1), None)


def mark_of(
    column: Column, chosen: str | None, amounts: Set[str] = frozenset(), angles: Set[str] = frozenset()
) -> str:
    """The decimal mark of a column, "." or ",".

    A numeral such as "1,5" settles it. Where there are only numerals such as "1,250", the marks of the
    table's other `amounts` decide, or else those of its `angles`. The mark that the user has `chosen` holds
    for every column with a number in doubt.
    """
    own = shown_mark(column.cells)
    if own and chosen in (None, own):
        return own
    doubtful = [(index, reading) for index, reading in _marked(column.cells) if reading.is_ambiguous]
    if not doubtful:
        return own or "."
    if chosen:
        return chosen
    index, reading = doubtful[0]
    cell = quoted(str(column.cells[index]))
    # Coordinates are often pasted with points into a sheet that otherwise has commas.
    others = amounts or (angles - {"."} if column.sheet.separator == ";" else angles)
    if not others and column.sheet.separator == "," and "," not in cell:
        others = {"."}
    if len(others) == 1 and not _looks_grouped(column, mark := min(others), doubtful):
        remark = f"{cell} is read as {reading.values[mark]:g}, with a decimal {_NAMES[mark]}"
        column.sheet.note(f"{remark}; --decimal-mark changes that", column.place(index))
        return mark
    low, high = sorted(reading.values.values(), key=abs)
    cause = f"{cell} may be {low:g} or {high:g}; give --decimal-mark point or --decimal-mark comma"
    raise column.error(index, cause)


def numbers_of(column: Column, mark: str) -> Numbers:
    """The numbers in a column with this decimal mark. Words such as "unlimited" are infinite."""
    if (plain := _plain(column.cells, mark)) is not None:
        return Numbers(plain)
    values: list[float | None] = []
    unit = UNITS.get(_plain_word(label_of(column)))
    for index, cell in enumerate(column.cells):
        if not isinstance(cell, str) or not cell:
            values.append(_stored(column, index))
        elif cell.lower() in NO_LIMIT:
            values.append(math.inf)
        elif cell.isascii() and cell.replace(mark, "", 1).isdigit():
            values.append(_finite(column, index, float(cell.replace(",", "."))))
        else:
            reading = _reading(column, index, mark)
            if unit and reading.unit and reading.unit != unit:
                raise column.error(index, f"{quoted(cell)} is in another unit than the {unit.name} before it")
            unit = unit or reading.unit
            values.append(_finite(column, index, reading.values[mark]))
    return Numbers(values, unit)


def label_of(column: Column) -> str:
    """The word that a workbook's formats show beside the column's numbers. It must mean the same in all."""
    first = ""
    for index, cell in enumerate(column.cells):
        if isinstance(cell, Labelled) and cell.label != (first := first or cell.label):
            own, other = _plain_word(cell.label), _plain_word(first)
            if UNITS.get(own, own) != UNITS.get(other, other):
                cause = f"the cell's format shows {quoted(cell.label)}, but one before it {quoted(first)}"
                raise column.error(index, f"{cause}; convert the column to one unit")
    return first


def _plain_word(text: str) -> str:
    return text.strip(" .").lower().replace("³", "3").replace("²", "2")


def angles_of(column: Column, hemispheres: str) -> Numbers:
    if (plain := _plain(column.cells, ".")) is not None:
        return Numbers(plain)
    values = []
    for index, cell in enumerate(column.cells):
        if not isinstance(cell, str) or not cell:
            values.append(_stored(column, index))
        elif (angle := degrees_of(cell, hemispheres)) is None:
            raise column.error(index, f"{quoted(cell)} is not a number of degrees")
        else:
            values.append(angle)
    return Numbers(values)


def _marked(cells: Iterable[Cell]) -> Iterator[tuple[int, Reading]]:
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell) and (reading := reading_of(cell)):
            yield index, reading


def _looks_grouped(column: Column, mark: str, doubtful: list[tuple[int, Reading]]) -> bool:
    """Nobody writes 1.250 beside 80 for one and a quarter, nor gives a price to three decimals."""
    texts = [(str(column.cells[index]), reading.unit) for index, reading in doubtful]
    if any(mark in text and unit and unit.dimension == "money" for text, unit in texts):
        return True
    has_whole = any(re.fullmatch(r"\D*[1-9]\d*\D*", str(cell)) for cell in column.cells)
    return has_whole and any(re.search(rf"[{mark}]\d\d0", text) for text, _ in texts)


def _plain(cells: list[Cell], mark: str) -> list[float] | None:
    """Clean columns pass at the speed of `float`."""
    with suppress(TypeError, ValueError):
        text = ";".join(cells)  # type: ignore[arg-type]
        if re.fullmatch(rf"[-0-9;{mark}]*", text):
            values = list(map(float, text.replace(",", ".").split(";")))
            return values if len(values) == len(cells) and math.inf not in values else None
    return None


def _stored(column: Column, index: int) -> float | None:
    """A cell that holds no text: a stored number, or None for a blank."""
    cell = column.cells[index]
    if isinstance(cell, Unreadable):
        raise column.error(index, f"a number is needed, but the cell is {cell.what}")
    if isinstance(cell, Labelled):
        return float(cell)
    return None if cell == "" else cell  # type: ignore[return-value]


def _finite(column: Column, index: int, value: float) -> float:
    if math.isinf(value):
        raise column.error(index, f"{quoted(str(column.cells[index]))} is too large")
    return value


def _reading(column: Column, index: int, mark: str) -> Reading:
    cell = str(column.cells[index])
    if (reading := reading_of(cell)) is None:
        raise column.error(index, f"{quoted(cell)} is not a number")
    if mark not in reading.values:
        raise column.error(index, f"{quoted(cell)} does not fit the column's decimal {_NAMES[mark]}")
    return reading
