import subprocess
import sys

import pytest

from lrpmodels.instances.tables.fields import FIELDS, SYNONYMS

# Declares made-up fields in the source of the records as it is imported, and changes nothing else.
DECLARING = """
from importlib.machinery import SourceFileLoader

ADDED = {
    "lrpmodels.core.records": {
        "stop_cost": [
            'toll: float | None = declare(limit(amount), None, unit="cost", meaning="A toll")',
            'max_hours: float | None = declare(optional(amount), None, unit="count", meaning="Hours")',
            'zone: str = declare(one_of(["A", "B"]), "A", unit="text", meaning="A zone")',
        ],
        "max_length": ['k_factor: float = declare(amount, 2.0, unit="length", meaning="A factor")'],
    },
    "lrpmodels.core.instance": {
        "max_depots": [
            'purse: float | None = declare(limit(amount), None, unit="cost", meaning="A purse")',
            'region: str = declare(text, "", unit="text", meaning="A region")',
        ]
    },
}
plain = SourceFileLoader.get_code

def get_code(loader, module):
    if module not in ADDED:
        return plain(loader, module)
    source = loader.get_source(module)
    for before, lines in ADDED[module].items():
        added = "".join(f"\\n    {line}" for line in lines)
        source = source.replace(f"\\n    {before}: ", f"{added}\\n    {before}: ", 1)
    return compile(source, loader.path, "exec")

SourceFileLoader.get_code = get_code
"""
USING = """
import os, sys
import pandas
from lrpmodels import Customer, Depot, InputError, Instance, Vehicle
from lrpmodels import read_instance, read_tables, write_instance

os.chdir(sys.argv[1])
own = {"name": "made up", "purse": 7.5, "region": "North"}
instance = Instance(
    [Depot("N", x=0, y=0)],
    [Customer("a", x=1, y=0, demand=1, toll=2.5, zone="B"), Customer("b", x=2, y=0, demand=1, max_hours=8)],
    [Vehicle("van", capacity=5, k_factor=3)],
    **own,
)
write_instance(instance, "all.xlsx")
assert read_instance("all.xlsx") == instance
frames = pandas.read_excel("all.xlsx", sheet_name=["customers", "depots", "vehicles"])
assert read_tables(**frames, **own) == instance
for part, frame in frames.items():
    frame.to_csv(part, index=False)
assert read_tables(*frames, **own) == instance

def first(**columns):
    customers = pandas.DataFrame({"x": [1], "y": 0, "demand": 1, **columns})
    try:
        return read_tables(customers, "depots", "vehicles").customers[0]
    except InputError as error:
        return str(error)

assert first(**{"Toll (k€)": 2}).toll == 2000
assert "should be in units of money" in first(toll="2 kg")
assert "column 'toll': toll must not be negative" in first(toll=-1)
assert "column 'zone': zone cannot be 'C'" in first(zone="C")
"""


def test_a_field_that_is_only_declared_is_written_read_and_checked(tmp_path):
    pytest.importorskip("pandas")
    done = subprocess.run(
        [sys.executable, "-c", DECLARING + USING, tmp_path], capture_output=True, timeout=120
    )
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("part", SYNONYMS)
def test_synonyms_belong_to_declared_fields(part):
    assert SYNONYMS[part].keys() <= FIELDS[part].keys()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",50", "opening_cost is blank; write 0 if there is none"),
        ("100,", "capacity is blank; write 'unlimited' if there is no limit"),
    ],
)
def test_a_depots_blank_cost_or_capacity_is_not_its_default(refused, row, message):
    assert message in refused(depots=f"id,lat,lon,opening_cost,capacity\nN,40,-3,100,50\nS,41,-3,{row}\n")
