"""A matrix as a list, with a line for each arc: from, to and distance."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.headers import measure_of, words_of
from lrpmodels.instances.tables.labels import Labels, positions_of
from lrpmodels.instances.tables.lengths import LengthReader, Lengths, Table
from lrpmodels.instances.tables.numbers import is_time
from lrpmodels.instances.tables.sheets import Cell, Line, Sheet, column_of, folded, listed, shown

_TIMES = "time duration zeit fahrzeit dauer tiempo duracion temps duree tempo durata tijd reistijd"
_ROLES = {
    "from": "from origin orig source src start input von quelle origen desde de origine depart da van origem",
    "to": "to destination dest dst target end nach ziel destino hasta a vers arrivee destinazione naar para",
    "distance": (f"distance dist length cost entfernung distanz strecke distancia distanza afstand {_TIMES}"),
}
_FILLERS = "id name node code location place point site road driving travel total in nom nombre nome naam ort"
_WIDEST = 20  # columns
NAMING = 'name its columns, as in --column "matrix.from=HEADER", and likewise matrix.to and matrix.distance'


def is_list_header(cells: Sequence[Cell], labels: Labels, columns: Mapping[str, str]) -> bool:
    """It names all three roles, or else two of them and no place."""
    found = sum(map(bool, _roles(cells, columns).values()))
    return found == len(_ROLES) or (found == 2 and not labels.among(cells[:_WIDEST]))


def label_columns(lines: Sequence[Line], labels: Labels) -> list[int]:
    """The columns in which most cells name a place."""
    counts = (sum(bool(labels.find(shown(line.at(at)))[1]) for line in lines) for at in range(_WIDEST))
    return [index for index, count in enumerate(counts) if 2 * count > len(lines)]


def read_list(table: Table, position: int, labels: Labels, choices: Choices, of_times: bool) -> Lengths:
    """`position` is that of the header among the lines. One list may hold both distances and times."""
    sheet, header = table.sheet, table.sheet.lines[position]
    indices = _columns(sheet, position, labels, choices.columns, of_times)
    origin, destination, distance = (shown(header.cells[index]) for index in indices)
    reader = LengthReader(
        lambda: (column_of(sheet, distance, lines, indices[2]) for lines in table.blocks(position + 1, 3)),
        choices,
    )
    codes: dict[str, int] = {}  # a number for each label
    first_lines: list[int] = []
    blocks = []
    for lines in table.body(position + 1, header):
        values = reader.read(column_of(sheet, distance, lines, indices[2]))
        ends = np.empty((2, len(lines)), dtype=np.int32)
        for side, name in enumerate((origin, destination)):
            texts = [shown(line.at(indices[side])) for line in lines]
            for text, line, value in zip(texts, lines, values.tolist(), strict=True):
                if not text and not np.isnan(value):
                    raise sheet.error("a distance needs both of its ends", sheet.place(line.number, name))
                if text not in codes:
                    codes[text] = len(codes)
                    first_lines.append(line.number)
            ends[side] = [codes[text] for text in texts]
        blocks.append((ends, values, np.array([line.number for line in lines])))
    texts = list(codes)
    code_of = positions_of(sheet, texts, first_lines, labels, "line", range(len(labels.places)))
    # A town that is both a depot and a customer has one label, and so one row until the end.
    kept, row_of_node = np.unique(code_of, return_inverse=True)
    spelt = {folded(texts[code]): row for row, code in enumerate(kept)}  # a line may differ in case
    row_of = np.array([spelt.get(folded(text), -1) for text in texts])
    row_of[kept] = np.arange(len(kept))
    lengths = np.full((len(kept),) * 2, np.nan)
    for ends, values, numbers in blocks:
        given = np.flatnonzero((row_of[ends] >= 0).all(axis=0) & ~np.isnan(values))
        rows, columns = row_of[ends[:, given]]
        _, first = np.unique(rows * len(kept) + columns, return_index=True)
        first = first[np.isnan(lengths[rows[first], columns[first]])]
        lengths[rows[first], columns[first]] = values[given[first]]
        if (differs := lengths[rows, columns] != values[given]).any():
            at = given[differs.argmax()]
            start, end = (quoted(texts[code]) for code in ends[:, at])
            raise sheet.error(
                f"{start} to {end} has another distance above", sheet.place(numbers[at], distance)
            )
    spare = [text for text, row in zip(texts, row_of, strict=True) if row < 0]
    rest = f"; not used: the lines with {listed(spare)}" if spare else ""
    what = "times" if of_times else "distances"
    sheet.note(f"the {what} from {quoted(origin)} to {quoted(destination)} are in {quoted(distance)}{rest}")
    unit = measure_of(distance).unit
    return Lengths(lengths[np.ix_(row_of_node, row_of_node)], reader.unit or (unit.name if unit else None))


def _is_time(header: str) -> bool:
    return is_time(measure_of(header).unit) or bool(set(words_of(header)) & set(_TIMES.split()))


def _roles(cells: Sequence[Cell], columns: Mapping[str, str]) -> dict[str, list[int]]:
    """The columns that may have each role. One that the user has named has no other."""
    named = {role: folded(header) for role in _ROLES if (header := columns.get(f"matrix.{role}"))}
    roles: dict[str, list[int]] = {role: [] for role in _ROLES}
    for index, header in enumerate(map(shown, cells[:_WIDEST])):
        parted = re.sub(r"(?i)(?<=[a-z]{2})(name|id|code)$", r" \1", header)  # as in "ORIGINID"
        words = set(words_of(parted)) - set(_FILLERS.split())
        if not words and header[:1].isalpha() and measure_of(header).unit:
            words = {"distance"}
        for role, known in _ROLES.items():
            is_likely = words and words <= set(known.split()) and folded(header) not in named.values()
            if folded(header) == named[role] if role in named else is_likely:
                roles[role].append(index)
    return roles


def _columns(
    sheet: Sheet, position: int, labels: Labels, columns: Mapping[str, str], of_times: bool
) -> list[int]:
    header = sheet.lines[position]
    roles, place = _roles(header.cells, columns), sheet.place(header.number)
    taken = {index for indices in roles.values() for index in indices}
    fitting = [index for index in roles["distance"] if _is_time(shown(header.cells[index])) == of_times]
    roles["distance"] = fitting or roles["distance"]
    for role, indices in roles.items():
        if not indices and role != "distance" and f"matrix.{role}" not in columns:
            # Beside "DestinationName", the only other column of places holds the origins.
            others = label_columns(sheet.lines[position + 1 :], labels)
            indices += [index for index in others if index not in taken and index < len(header.cells)]
        if not indices:
            raise sheet.error(f"no column of {listed(map(shown, header.cells))} is {role!r}; {NAMING}", place)
        if len(indices) > 1:
            headers = [shown(header.cells[index]) for index in indices]
            key = f"time_matrix.{role.replace('distance', 'time')}" if of_times else f"matrix.{role}"
            flag = f'--column "{key}={headers[0]}"'
            raise sheet.error(
                f"{role} may be any of the columns {listed(headers)}; choose one, as in {flag}", place
            )
    return [indices[0] for indices in roles.values()]
