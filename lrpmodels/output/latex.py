"""Tables as LaTeX that fits the page and compiles, whatever the names in it."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

# Widths are in characters, each taken as half an em.
_PAGE = 156
_BETWEEN_COLUMNS = 3
_NARROWEST_WRAPPED = 16
_WIDEST_NAME = 32
_MOST_FLOATING = 40  # lines of a table and its caption that fit on one page

_PREAMBLE = r"""\documentclass[a4paper,landscape]{article}
\usepackage[margin=1cm,includefoot]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\LTcapwidth}{0.9\textwidth}"""
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "phi chi psi omega"
)
_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        '"': r"\texttt{\char34}",
    },
    **{"±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "×": r"$\times$", "†": r"\dag{}", "‡": r"\ddag{}"},
    **{sign: f"$\\{name}$" for sign, name in zip("αβγδεζηθικλμνξπρστφχψω", _GREEK.split(), strict=True)},
}
_MARKS = {"*": "*", "†": r"\dagger", "‡": r"\ddagger"}
# pdflatex sets these with no further package.
_ORDINARY = re.compile("[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĂăĆ-ďĚěĞğİıŁ-ńŇňŐ-œŘ-ťŮ-űŸ-ž–—‘’“”°]")


class Entry(NamedTuple):
    """A cell of a `grouped_table`. Its `mark` is raised, and stands to the right of the column's digits."""

    text: str
    is_bold: bool = False
    mark: str = ""


Entries = Sequence[Entry]


def document(heading: str, tables: Sequence[str]) -> str:
    body = "\n\n".join([rf"\section*{{{escaped(heading)}}}", *tables] if heading else tables)
    return f"{_PREAMBLE}\n\\begin{{document}}\n\\small\n{body}\n\\end{{document}}\n"


def table(lines: Sequence[Sequence[str]], is_text: Sequence[bool], caption: str) -> str:
    """`lines` start with the headers. Long texts are wrapped, and what is still too wide comes in parts."""
    natural = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    widths = _fitted(natural)
    kinds = [_column(*column) for column in zip(is_text, widths, natural, strict=True)]
    setters = [escaped if kind in ("l", "r") else _breakable for kind in kinds]
    parts: list[str] = []
    for columns in _parts(widths):
        headers, *rows = (" & ".join(setters[at](line[at]) for at in columns) + r" \\" for line in lines)
        title = escaped(f"{caption} (More columns.)" if parts else caption)
        head = [r"\toprule", headers, r"\midrule"]
        start = [
            rf"\begin{{longtable}}{{{''.join(kinds[at] for at in columns)}}}",
            rf"\caption{{{title}}} \\",
        ]
        end = [r"\bottomrule", r"\end{longtable}"]
        parts.append("\n".join([*start, *head, r"\endfirsthead", *head, r"\endhead", *rows, *end]))
    return "\n\n".join(parts)


def grouped_table(
    groups: Sequence[tuple[str, Sequence[str]]], blocks: Sequence[Sequence[Entries]], caption: str
) -> str:
    """Each group is a title and the headers below it. `blocks` of rows have a rule between them.

    The first column holds names, and the others numbers. A table that is too wide comes in parts, each with
    the first group and as many whole others as fit.
    """
    headers = [header for _, own in groups for header in own]
    rows = [row for block in blocks for row in block]
    widths = [max(len(header), *(len(row[at].text) for row in rows)) for at, header in enumerate(headers)]
    names = _column(True, min(widths[0], _WIDEST_NAME), widths[0])
    height = len(caption) // _PAGE + sum(math.ceil(len(row[0].text) / _WIDEST_NAME) for row in rows) + 4
    widths[0] = min(widths[0], _WIDEST_NAME)
    ends = list(accumulate(len(own) for _, own in groups))
    spans = [range(start, end) for start, end in pairwise([0, *ends])]
    group_widths = [_width([widths[at] for at in span]) - _BETWEEN_COLUMNS for span in spans]
    parts: list[str] = []
    for chosen in _parts(group_widths):
        columns = [at for group in chosen for at in spans[group]]
        titles = _titles([(groups[group][0], len(spans[group]), group_widths[group]) for group in chosen])
        head = [r"\toprule", *titles, _row([Entry(headers[at]) for at in columns]), r"\midrule"]
        body = "\n\\midrule\n".join(
            "\n".join(_row([row[at] for at in columns]) for row in block) for block in blocks if block
        )
        title = escaped(f"{caption} (More columns.)" if parts else caption)
        parts.append(_framed(names + "r" * (len(columns) - 1), title, head, body, height <= _MOST_FLOATING))
    return "\n\n".join(parts)


def _titles(groups: Sequence[tuple[str, int, int]]) -> list[str]:
    """The line of titles and the rules below them, from each group's title, columns and width."""
    cells, rules, end = [], [], 0
    for title, columns, width in groups:
        kind = "c" if len(title) <= width else rf">{{\centering\arraybackslash}}b{{{width / 2:g}em}}"
        text = escaped(title) if kind == "c" else _breakable(title)
        cells.append(rf"\multicolumn{{{columns}}}{{{kind}}}{{{text}}}")
        end += columns
        if title:
            rules.append(rf"\cmidrule(lr){{{end - columns + 1}-{end}}}")
    return [" & ".join(cells) + r" \\", " ".join(rules)]


def _row(entries: Entries) -> str:
    name = entries[0].text
    start = escaped(name) if len(name) <= _WIDEST_NAME else _breakable(name)
    return " & ".join([start, *map(_number, entries[1:])]) + r" \\"


def _number(entry: Entry) -> str:
    text = "--" if entry.text == "-" else re.sub("^-", "$-$", escaped(entry.text))
    if entry.is_bold:
        text = rf"\textbf{{{text}}}"
    return text + (rf"\rlap{{$^{{{_MARKS[entry.mark]}}}$}}" if entry.mark else "")


def _framed(kinds: str, title: str, head: Sequence[str], body: str, is_short: bool) -> str:
    """A float suits any journal's class, but cannot go on over pages."""
    if is_short:
        start = [r"\begin{table}[!htbp]", r"\centering\small", rf"\caption{{{title}}}", r"\smallskip"]
        lines = [*start, rf"\begin{{tabular}}{{{kinds}}}", *head, body, r"\bottomrule", r"\end{tabular}"]
        return "\n".join([*lines, r"\end{table}"])
    start = [rf"\begin{{longtable}}{{{kinds}}}", rf"\caption{{{title}}} \\", *head, r"\endfirsthead"]
    return "\n".join([*start, *head, r"\endhead", body, r"\bottomrule", r"\end{longtable}"])


def escaped(text: str) -> str:
    runs = groupby(filter(str.isprintable, text), lambda sign: sign in _SIGNS or bool(_ORDINARY.match(sign)))
    parts = (
        "".join(_SIGNS.get(sign, sign) for sign in signs)
        if is_known
        else _for_unicode_engines("".join(signs))
        for is_known, signs in runs
    )
    return re.sub("-(?=-)", "-{}", "".join(parts))


def _for_unicode_engines(text: str) -> str:
    """XeLaTeX and LuaLaTeX get the text. pdflatex would stop at it, and gets bare letters or a ? each."""
    bases = (unicodedata.normalize("NFKD", sign)[0] for sign in text)
    stand_in = "".join(base if base.isascii() and base.isalnum() else "?" for base in bases)
    return rf"\ifdefined\Umathchar {text}\else {stand_in}\fi{{}}"


def _breakable(cell: str) -> str:
    """A checksum or a path has no space to wrap at."""
    pieces = re.findall(r".*?\S{10}(?=\S{4})|.+", cell)
    return r"\allowbreak{}".join(map(escaped, pieces))


def _fitted(natural: Sequence[int]) -> list[int]:
    """The widest columns give way until the table fits, or until they may be no narrower."""
    for most in range(_PAGE, _NARROWEST_WRAPPED - 1, -1):
        widths = [min(width, most) for width in natural]
        if _width(widths) <= _PAGE:
            break
    return widths


def _parts(widths: Sequence[int]) -> Iterator[list[int]]:
    """The columns of each part. All parts start with the first."""
    columns = [0]
    for column in range(1, len(widths)):
        if _width([widths[at] for at in (*columns, column)]) > _PAGE:
            yield columns
            columns = [0]
        columns.append(column)
    yield columns


def _width(widths: Sequence[int]) -> int:
    return sum(widths) + _BETWEEN_COLUMNS * len(widths)


def _column(is_text: bool, width: int, natural: int) -> str:
    if width == natural:
        return "l" if is_text else "r"
    side = r"\raggedright" if is_text else r"\raggedleft"
    return rf">{{{side}\arraybackslash}}p{{{width / 2:g}em}}"
