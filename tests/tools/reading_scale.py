"""How the time and memory for reading a table grow with its rows.

    python tests/tools/reading_scale.py [ROWS ...]
    python tests/tools/reading_scale.py --matrix PLACES [FORM ...]

Each file is read in a process of its own. For a table, memory is how far reading raises that process's peak.
For a matrix it is the peak of the whole command `lrpmodels check`. Needs Linux.
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from lrpmodels.instances.tables.saving import workbook_bytes

MEASURE = """
import re, sys, time, openpyxl, lrpmodels
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
lrpmodels.read_tables(sys.argv[2], sys.argv[2], vehicle_capacity=1)
before, started = peak(), time.process_time()
instance = lrpmodels.read_tables(sys.argv[1], sys.argv[2], vehicle_capacity=1)
print(f"{len(instance.customers):>9,} rows {time.process_time() - started:6.2f} s {peak() - before:6.1f} MB")
"""


def write(path, size):
    rng = random.Random(0)
    rows = [["id", "name", "lat", "lon", "demand"]]
    for number in range(size):
        place = round(rng.uniform(40, 42), 5), round(rng.uniform(-5, -3), 5)
        rows.append([f"{number:06}", f"Café {number}", *place, round(rng.uniform(1, 2000), 1)])
    if path.suffix == ".xlsx":
        path.write_bytes(workbook_bytes({"customers": rows}))
        return
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(rows)


def matrix_lines(form, size):
    """Kilometres to two decimals. "excel" has a byte order mark, CR LF, decimal commas and 1% blanks."""
    rng = np.random.default_rng(0)
    points, ids = rng.uniform(0, 500, (size, 2)), [f"p{node}" for node in range(size)]
    texts = np.array([f"{number / 100:.2f}" for number in range(71_000)], dtype=object)
    yield {
        "labelled": ",".join(["", *ids]) + "\n",
        "excel": ";".join(["\ufeff", *ids]) + "\r\n",
        "list": "from,to,km\n",
        "json": '{"code":"Ok","distances":[',
    }.get(form, "")
    for node, label in enumerate(ids):
        row = texts[(100 * np.hypot(*(points - points[node]).T)).astype(int)]
        if form == "excel":
            row[1:][rng.random(size - 1) < (0.01 if node else 0)] = ""  # the plan's arcs stay
            yield ";".join([label, *row]).replace(".", ",") + "\r\n"
        elif form == "list":
            yield "".join(f"{label},{other},{length}\n" for other, length in zip(ids, row, strict=True))
        elif form == "json":
            yield f"[{','.join(row)}]" + ("," if node < size - 1 else "]}")
        else:
            yield ",".join({"labelled": [label, *row], "bare": row, "triangle": row[:node]}[form]) + "\n"


def matrices(folder, size, forms):
    Path(folder, "depots").write_text("id\n" + "".join(f"p{node}\n" for node in range(10)))
    Path(folder, "customers").write_text("id,demand\n" + "".join(f"p{node},1\n" for node in range(10, size)))
    routes = "".join(f"{node},p0,p{node}\n" for node in range(10, size))
    (plan := Path(folder, "plan.csv")).write_text(f"route,depot,customer\n{routes}")
    flags = [f"--{part}={Path(folder, part)}" for part in ("customers", "depots", "matrix")]
    for form in forms or ("labelled", "bare", "excel", "triangle", "json"):
        with (path := Path(folder, "matrix")).open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(matrix_lines(form, size))
        command = [sys.executable, "-m", "lrpmodels", "check", *flags, plan, "--vehicle-capacity=20"]
        _, status, used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        took = f"{used.ru_utime + used.ru_stime:6.1f} s {used.ru_maxrss * 1024 / 1e6:6.0f} MB"
        print(f"{form:<9}{path.stat().st_size / 1e6:4.0f} MB file {'failed' if status else took}", flush=True)


def tables(folder, sizes):
    write(sites := Path(folder, "sites.csv"), 40)
    for ending in (".csv", ".xlsx"):
        for size in map(int, sizes or (10_000, 100_000)):
            write(path := Path(folder, f"customers{ending}"), size)
            done = subprocess.run(
                [sys.executable, "-c", MEASURE, path, sites], capture_output=True, check=True
            )
            print(f"{ending:<6}{done.stdout.decode()}", end="", flush=True)


with tempfile.TemporaryDirectory() as scratch:
    if sys.argv[1:2] == ["--matrix"]:
        matrices(scratch, int(sys.argv[2]), sys.argv[3:])
    else:
        tables(scratch, sys.argv[1:])
