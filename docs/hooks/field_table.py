"""The table of fields in `formats.md`, from their declarations. Run this file to rewrite it."""

import json
import re
from pathlib import Path

from lrpmodels.core.fields import Field
from lrpmodels.core.instance import declared_fields
from lrpmodels.instances.layouts.native import plain

PAGE = Path(__file__).parents[1] / "formats.md"
_BETWEEN_MARKERS = re.compile(r"(?<=field_table\.py -->\n).*?(?=<!-- end of the fields -->)", re.DOTALL)


def table() -> str:
    """One row a field. What several kinds of record share stands once."""
    holders: dict[Field, list[str]] = {}
    for part, field in declared_fields():
        holders.setdefault(field, []).append("top level" if part == "instance" else part[:-1])
    lines = ["| Where | Key | Default | Unit | Meaning |", "|---|---|---|---|---|"]
    for field, kinds in holders.items():
        default = "required" if field.is_required else f"`{json.dumps(plain(field.default))}`"
        lines.append(f"| {', '.join(kinds)} | `{field.name}` | {default} | {field.unit} | {field.meaning} |")
    return "\n".join(lines)


def refreshed(page: str) -> str:
    text, found = _BETWEEN_MARKERS.subn(lambda _: f"\n{table()}\n\n", page)
    if found != 1:
        raise ValueError(f"{PAGE.name} must have the table's two markers once")
    return text


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
