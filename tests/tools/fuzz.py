"""Feed each parser damaged copies of the sample files. Only a result or an InputError may come out.

    python tests/tools/fuzz.py --seconds 600 [PARSER ...]

A case depends only on the parser, the seed and its number. A crash is kept as a file, and the status is 1.
"""

import argparse
import io
import math
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import redirect_stderr
from dataclasses import dataclass, field
from pathlib import Path

from lrpmodels import InputError, read_instance, read_solution, read_tables

DATA = Path(__file__).parents[1] / "data"
CUSTOMERS, DEPOTS = DATA / "tables/customers.csv", DATA / "tables/depots.csv"
PLANNED = read_instance(DATA / "layouts/prodhon.txt")


def plan(path):
    return read_solution(path, PLANNED)


# For each parser: its samples, and the way to read a file.
PARSERS = {
    "json": (["formats/instance-1.json", "formats/instance-1-matrix.json"], read_instance),
    "schneider": (["layouts/schneider.json"], read_instance),
    **{name: ([f"layouts/{name}.txt"], read_instance) for name in ("prodhon", "akca", "cordeau", "sections")},
    "vrplib": (["inputs/cvrp.vrp"], read_instance),
    "two-files": (
        ["layouts/customers.txt"],
        lambda path: read_tables(path, DATA / "layouts/depots.txt", vehicle_capacity=9),
    ),
    "customers": (
        ["tables/customers.csv", "tables/customers-export.csv", "tables/customers-untidy.tsv"],
        lambda path: read_tables(path, DEPOTS, vehicle_capacity=9),
    ),
    "depots": (
        ["tables/depots-european.csv", "tables/depots-no-ids.csv"],
        lambda path: read_tables(CUSTOMERS, path, vehicle_capacity=9),
    ),
    "vehicles": (["tables/vehicles.csv"], lambda path: read_tables(CUSTOMERS, DEPOTS, path)),
    "matrix": (
        ["tables/road-km.csv", "tables/road-list.csv"],
        lambda path: read_tables(CUSTOMERS, DEPOTS, matrix=path, vehicle_capacity=9),
    ),
    "workbook": (["formats/workbook-1.xlsx", "formats/workbook-1-matrix.xlsx"], read_instance),
    "plan-json": (["formats/result-1.json", "formats/result-1.geojson"], plan),
    "plan-text": (["layouts/hgamp.txt", "layouts/inria.txt", "formats/result-1.csv"], plan),
    "plan-workbook": (["formats/result-1.xlsx"], plan),
}
# What is put into a file in place of one of its pieces.
STRANGERS = [
    *"-1 0 00 1e400 1e-400 -0 . , ; | \" ' - ( ) [ ] { } : # = / ² ٣ € $ % °".split(),  # noqa: SIM905
    "null", "true", "NaN", "inf", "[]", "{}", "[[1]]",
    *"1,234 1.234 1.2.3 (5) 5- kg k€ per Total id name x y demand from to unlimited sep= _x0000_ EOF".split(),  # noqa: SIM905
    "", " ", "\t", "\n", "\r", "\0", "\ufeff", "\xa0", "\u0301", '"\\ud800"', "9" * 17, "9" * 400, "9" * 5000,
    "[" * 2000, " " * 5000, "1°2'3\"N",
    ' t="s"', ' t="d"', ' t="e"', ' t="b"', "<f/>", '<mergeCell ref="A1:C9"/>',
]  # fmt: skip
PIECE = re.compile(rb"[\w.\x80-\xff]+|\s+|.", re.DOTALL)


def damaged(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.9:
        return damaged_inside(content, rng)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        words, lines = PIECE.findall(content), content.splitlines(True)
        pieces = rng.choice([words, words, lines]) or [b""]
        at, other = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        stranger = rng.choice(STRANGERS).encode()
        match rng.randrange(9):
            case 0 | 1 | 2:
                pieces[at] = stranger
            case 3:
                pieces.insert(at, rng.choice([stranger, pieces[other], rng.randbytes(rng.randint(1, 4))]))
            case 4:
                pieces[at], pieces[other] = pieces[other], pieces[at]
            case 5:
                del pieces[at : rng.choice([at + 1, at + 3, None])]
            case 6:
                pieces = [stranger[:20] if piece == pieces[at] else piece for piece in pieces]
            case 7:
                pieces[at] = pieces[other]
            case 8 if rng.random() < 0.2:
                pieces = [content.decode("latin-1").encode(rng.choice(["utf-16", "utf-16-be", "utf-32"]))]
        content = b"".join(pieces)
    return content


def damaged_inside(content, rng):
    """Most damage goes to the cells' values, so that it gets past the XML parser."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        parts = {name: old.read(name) for name in old.namelist()}
        name = rng.choice(
            [name for name in parts if "sheet" in name or "Strings" in name or rng.random() < 0.2]
        )
        values = list(re.finditer(rb"(?<=<[vt]>)[^<]+", parts[name]))
        if values and rng.random() < 0.7:
            value = rng.choice(values)
            parts[name] = parts[name][: value.start()] + damaged(value[0], rng) + parts[name][value.end() :]
        else:
            parts[name] = damaged(parts[name], rng)
        for name, part in parts.items():
            new.writestr(zipfile.ZipInfo(name), part)
    return packed.getvalue()


@dataclass
class Tally:
    read: int = 0
    refused: int = 0
    slowest: float = 0.0
    crashes: dict = field(default_factory=dict)  # one file for each place in the code


def run(parser, folder, seed=0, cases=math.inf, seconds=math.inf):
    names, read = PARSERS[parser]
    samples = [(DATA / name).read_bytes() for name in names]
    tally, case, end = Tally(), 0, time.process_time() + seconds
    while case < cases and time.process_time() < end:
        case += 1
        rng = random.Random(f"{parser} {seed} {case}")
        (path := folder / "case").write_bytes(damaged(rng.choice(samples), rng))
        started = time.process_time()
        try:
            with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="error"):
                read(path)
            tally.read += 1
        except InputError:
            tally.refused += 1
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{type(error).__name__} at {frame.filename}:{frame.lineno}"
            if place not in tally.crashes:
                tally.crashes[place] = path.rename(folder / f"{parser}-{seed}-{case}")
        tally.slowest = max(tally.slowest, time.process_time() - started)
    return tally


def main():
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument(
        "parsers", nargs="*", metavar="PARSER", help=f"{', '.join(PARSERS)}; all unless given"
    )
    arguments.add_argument("--seconds", type=float, default=20, help="CPU time for each parser")
    arguments.add_argument("--seed", type=int, default=0)
    given = arguments.parse_args()
    if unknown := set(given.parsers) - set(PARSERS):
        arguments.error(f"there is no parser {unknown.pop()}")
    folder, has_crashed = Path(tempfile.mkdtemp(prefix="lrpmodels-fuzz-")), False
    for parser in given.parsers or PARSERS:
        tally = run(parser, folder, given.seed, seconds=given.seconds)
        counts = f"{tally.read} read, {tally.refused} refused, {len(tally.crashes)} kinds of crash"
        print(f"{parser}: {counts}; the slowest took {tally.slowest:.2f} s", flush=True)
        for place, path in tally.crashes.items():
            print(f"  {place}, on {path}")
        has_crashed |= bool(tally.crashes)
    return int(has_crashed)


if __name__ == "__main__":
    sys.exit(main())
