import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from lrpmodels import InputError, read_tables

CUSTOMERS = "id,lat,lon,demand\na,40.5,-3.5,10\nb,40.25,-3.75,20\n"
DEPOTS = "id,lat,lon,opening_cost,capacity\nN,40.75,-3.5,100,50\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads tables from their text, bytes, paths or DataFrames. Those not given are clean ones."""
    monkeypatch.chdir(tmp_path)

    def source(name, content):
        if not isinstance(content, str | bytes):
            return content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def instance(customers=CUSTOMERS, depots=DEPOTS, vehicles=None, matrix=None, **options):
        tables = {"customers": customers, "depots": depots, "vehicles": vehicles, "matrix": matrix}
        if vehicles is None:
            options.setdefault("vehicle_capacity", 30)
        return read_tables(**{name: source(name, table) for name, table in tables.items()}, **options)

    return instance


@pytest.fixture
def sample():
    """The path of a file in tests/data/inputs."""
    return lambda name: Path(__file__).parents[2] / "data" / "inputs" / name


@pytest.fixture
def refused(read):
    def message(*tables, **options):
        with pytest.raises(InputError) as caught:
            read(*tables, **options)
        return str(caught.value)

    return message


@pytest.fixture(scope="session")
def workbook():
    """The bytes of a workbook from rows. `edit` gets its first sheet, and `patch` rewrites its XML."""

    def content(edit=None, patch=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            page = book.create_sheet(title)
            for row in rows:
                page.append(row)
        if edit:
            edit(book.worksheets[0])
        book.save(saved := io.BytesIO())
        with (
            zipfile.ZipFile(saved) as old,
            zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
        ):
            for name in old.namelist():
                part = old.read(name).decode()
                if patch and name.endswith("sheet1.xml"):
                    part, changes = re.subn(*patch, part, count=1)
                    assert changes
                new.writestr(name, part)
        return packed.getvalue()

    return content
