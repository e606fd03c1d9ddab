"""Which column fills which field: "Weekly demand (kg) 2026" is the demand, in kg a week."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import (
    FIELDS,
    LOAD_FIELDS,
    OWNERS,
    WIDER_FIELDS,
    dimension_of,
    headers_of,
)
from lrpmodels.instances.tables.numbers import UNITS, Measure
from lrpmodels.instances.tables.sheets import Cell, Line, Score, Sheet, folded, listed, shown

_LONGEST = 120
_WORD = re.compile(r"(?<![a-z])m[23](?!\d)|[^\W\d_]+|\d+|[#%/€$£¥₹₽₩₺()\[\]]")
# Each pattern gives way to the words that `_parsed` knows: "k€" to "k €", "(000s)" to "k", "/" to "per".
_RESPELLINGS = (
    (r"\b([km]|t(?=eur)) ?(?=[€$£]|eur\b|usd\b|gbp\b)", lambda found: " mio " if found[1] == "m" else " k "),
    (r"([€$£]|\beur|\busd|\bgbp) ?m\b", r"\1 mio"),
    (r"\b(x ?)?1[., ]?000s?\b|(?<![\d.,])000s?\b", " k "),
    (r"(?<=[(\[])(x ?)?100s?\b(?! ?%)", " hundreds "),
    (r"\bhourly\b", " per h "),
    (r"\bp\.a\b", "pa"),
    (r"\b(jahres|jaar(?!lijk))(?=[a-z])|(?:/|\bpar ) ?an\b", " year "),
    (r"\b(monats|maand)(?=[a-z])", " month "),
    (r"\bcosts\b", "cost"),
    (r"/|\bpro\b|\bpor\b|\bpar\b", " per "),
    (r"\bper +(stunde|hora|heure|ora)\b", "per h"),
    (r"\b(stundensatz|stundenlohn|uurtarief|uurloon|(cout|taux) horaire|costo orario)\b", "cost per h"),
)
_FACTORS = {
    word: factor
    for factor, words in {
        0.01: "cent cents pence",
        1e2: "hundreds",
        1e3: "k thousand thousands tsd",
        1e5: "lakh lakhs",
        1e6: "mio mn mln million millions",
        1e7: "crore crores",
        1e9: "bn billion billions mrd",
    }.items()
    for word in words.split()
}
# Alone, these head a column that numbers things rather than counts them.
_NUMBERINGS = {"order", "item", "unit", "case", "parcel", "package", "container"}
# These words narrow a field down without making it another one, as "used" or "date" would.
_QUALIFIERS = (
    "total average avg mean max maximum peak expected estimated est forecast planned current in of the fy q "
    "coord coords coordinate coordinates pos position gps geo wgs decimal deg degrees dd du de del di des"
)
COMPASS = {
    word: side
    for side, words in {
        "N": "n north nord norte noord nordlich",
        "S": "s south sud sur sul zuid sudlich",
        "E": "e east ost este oost ostlich",
        "W": "w west ouest oeste ovest westlich",
    }.items()
    for word in words.split()
}
# A unit's word that may start a phrase instead, as in "unit cost", "pallet weight" and "min capacity".
_NOUNS = {*_NUMBERINGS, "min", "pallet", "box", "carton", "crate", "cage", "bag", "piece"}
_WIDEST = 1000  # columns that count towards finding the header


class Match(NamedTuple):
    """A field that a header may stand for. The lower the rank, the likelier it is."""

    field: str
    rank: int


class _Parsed(NamedTuple):
    """`remarks` are the words in brackets that say nothing of the measure."""

    words: tuple[str, ...]
    measure: Measure
    remarks: tuple[str, ...]


@lru_cache(maxsize=4096)
def matches_of(header: str, part: str) -> tuple[Match, ...]:
    """The fields of a part that the header may stand for."""
    if header in FIELDS[part] and header not in WIDER_FIELDS[part]:  # even if it holds a word such as "hours"
        return (Match(header, 0),)
    words, measure, _ = _parsed(header)
    owners, qualifiers = OWNERS[part].split(), _QUALIFIERS.split()
    plain = [word for word in words if word not in qualifiers and not word.isdigit()]
    # The header as it is, then without qualifiers, then each of these without "customer" and its like.
    phrases = [words, plain, *([word for word in kept if word not in owners] for kept in (words, plain))]
    if words and all(word in owners for word in words):
        phrases.append(["@owner"])
    elif not plain and measure.unit and header.lower() not in _NUMBERINGS:
        phrases.append(["@unit"])
    found = next(filter(None, (_index(part).get("".join(phrase)) for phrase in phrases)), [])
    if not found and (bare := [word for word in plain if word not in (*COMPASS, "o", "per")]) != plain:
        found = [match for match in _index(part).get("".join(bare), []) if match.field in ("lat", "lon")]
    return tuple(match for match in found if _fits(measure, part, match.field, words))


def measure_of(header: str) -> Measure:
    return _parsed(header).measure


def words_of(header: str) -> tuple[str, ...]:
    return _parsed(header).words


def unknown_remarks(header: str) -> list[str]:
    """The words in brackets that might change what the numbers mean, as in "Capacity (used)"."""
    harmless = [*_QUALIFIERS.split(), *COMPASS, "o", "x", "y", "text", "number"]
    return [word for word in _parsed(header).remarks if word.isalpha() and word not in harmless]


def _fits(measure: Measure, part: str, field: str, words: tuple[str, ...]) -> bool:
    """A "Volume (€)" is no demand, and a bare "Max" is no max_length."""
    if measure.unit is None:
        return words != ("max",)
    is_count = field == "count" and measure.unit.name == "units"
    return measure.unit.dimension == dimension_of(FIELDS[part][field]) or is_count


@cache
def _index(part: str) -> dict[str, list[Match]]:
    """The matches for each known header. Spaces are left out, so that "openingcost" is found too."""
    index: dict[str, list[Match]] = {}
    for name in (name for name in FIELDS[part] if name not in WIDER_FIELDS[part]):
        for phrase, rank in headers_of(part, name).items():
            index.setdefault(phrase.replace(" ", ""), []).append(Match(name, rank))
    return index


def tokens_of(header: str) -> list[str]:
    """Every word, unit and bracket, in lower case and without accents."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKD", header[:_LONGEST]))
    text = "".join(letter for letter in text if not unicodedata.combining(letter)).lower().replace("_", " ")
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    return _WORD.findall(text)


@lru_cache(maxsize=4096)
def _parsed(header: str) -> _Parsed:
    """Units leave the words, and so does a remark in brackets. What follows "per" stays."""
    words: list[str] = []
    remarks: list[str] = []
    measure, in_brackets, previous = Measure(), False, ""
    for word, following in zip(tokens := tokens_of(header), [*tokens[1:], ""], strict=False):
        unit = UNITS.get(word)
        if word in "()[]":
            in_brackets = word in "(["
        elif unit and unit.dimension == "period":
            measure = measure._replace(period=unit.name)
        elif previous == "per":
            stand_ins = {"load": "unit", "length": "distance"}
            is_rate = unit is not None and unit.name not in ("m2", "sqft", "h", "min", "orders")
            words += ["per", stand_ins.get(unit.dimension, word) if unit and is_rate else word]
            measure = measure._replace(per=None if word == "unit" else unit)
        elif word in _FACTORS:
            measure = measure._replace(factor=_FACTORS[word])
        elif unit and not _is_noun(word, following, words, in_brackets):
            measure = measure._replace(unit=measure.unit or unit)
        elif word != "per":
            (remarks if in_brackets else words).append(word)
        previous = word
    return _Parsed(tuple(words), measure, tuple(remarks))


def _is_noun(word: str, following: str, words: list[str], in_brackets: bool) -> bool:
    if word not in _NOUNS or (word, following) in (("pallet", "capacity"), ("pallet", "demand")):
        return False
    return not in_brackets and not words and following.isalpha() and following != "per"


def header_score(part: str, columns: Mapping[str, str]) -> Score:
    """How many of the part's fields a line names."""
    named = {folded(header): field for field, header in _named(part, columns).items() if header}

    def score(cells: Sequence[Cell]) -> int:
        headers = [shown(cell) for cell in cells[:_WIDEST]]
        fields = {named[key] for key in map(folded, headers) if key in named}
        words = (header for header in headers if not header[-1:].isdigit() or header[:1].isalpha())
        return len(fields | {match.field for header in words for match in matches_of(header, part)[:1]})

    return score


def chosen_columns(
    sheet: Sheet, header: Line, part: str, columns: Mapping[str, str]
) -> dict[str, int | None]:
    """The columns that the user has named. None is a field that is to stay unread."""
    headers = [shown(cell) for cell in header.cells]
    chosen: dict[str, int | None] = {}
    for field, wanted in _named(part, columns).items():
        found = [index for index, text in enumerate(headers) if text == wanted]
        found = found or [index for index, text in enumerate(headers) if folded(text) == folded(wanted)]
        if wanted and len(found) > 1:
            raise sheet.error(
                f"two columns are headed {quoted(wanted)}; rename one", sheet.place(header.number)
            )
        if found or not wanted:
            chosen[field] = found[0] if wanted else None
    return chosen


def mapped_columns(
    sheet: Sheet, header: Line, part: str, chosen: Mapping[str, int | None], empty: set[int]
) -> tuple[dict[str, int], list[int]]:
    """Each field's column: the one that the user has named, or else the one of the best rank.

    Equally likely columns for the demand or the capacity may be different loads, so they are returned apart.
    """
    mapped = {field: index for field, index in chosen.items() if index is not None}
    claims: dict[str, list[tuple[int, int]]] = {field: [] for field in FIELDS[part] if field not in chosen}
    for index, cell in enumerate(header.cells):
        for match in matches_of(shown(cell), part):
            # What a "Range" or a "Max time" limits depends on the other tables, and is settled in `times.py`.
            is_put_off = match.field == "max_length" and match.rank > 0
            if match.field in claims and index not in empty and not is_put_off:
                claims[match.field].append((match.rank, index))
    rivals = []
    for field, ranked in claims.items():
        ranked = sorted(claim for claim in ranked if claim[1] not in mapped.values())
        best = [index for rank, index in ranked if rank == ranked[0][0]]
        if len(best) > 1 and field == LOAD_FIELDS[part][0]:
            rivals = best
        elif len(best) > 1 and not (field == "name" and "id" in mapped):  # a name is only for show
            cause = which_column(part, field, [shown(header.cells[index]) for index in best])
            raise sheet.error(cause, sheet.place(header.number))
        elif best:
            mapped[field] = best[0]
    if "id" not in mapped and "id" not in chosen and "name" in mapped:
        mapped["id"] = mapped.pop("name")
    is_site = "name" in mapped and "name" not in chosen and header.cells[mapped["name"]] == "site"
    if is_site and "name" in header.cells:  # a field of its own, beside names that are all blank
        del mapped["name"]
    return {field: mapped[field] for field in FIELDS[part] if field in mapped}, rivals


def which_column(part: str, field: str, headers: Sequence[str], flag: str | None = None) -> str:
    flag = flag or column_flag(part, field, headers[0])
    return f"{field} may be any of the columns {listed(headers)}; choose one, as in {flag}"


def advice(part: str, field: str, unused: Iterable[str]) -> str:
    """How to name the column of a missing field, with the likeliest header."""
    words = {word for phrase in headers_of(part, field) for word in phrase.split()}
    likely = next((header for header in unused if words & set(words_of(header))), "HEADER")
    return f"if there is one, name it, as in {column_flag(part, field, likely)}"


def column_flag(part: str, field: str, header: str) -> str:
    is_shared = sum(field in fields for fields in FIELDS.values()) > 1
    name = f"{part}.{field}" if is_shared else field
    return f'--column "{name}={quoted(header)[1:-1]}"'


def _named(part: str, columns: Mapping[str, str]) -> dict[str, str]:
    wanted = {field: columns.get(f"{part}.{field}", columns.get(field)) for field in FIELDS[part]}
    return {field: header for field, header in wanted.items() if header is not None}
