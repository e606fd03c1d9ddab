"""Run the course's notebooks in Jupyter kernels, with whatever lrpmodels this Python has installed.

    python tests/tools/run_notebooks.py [--blanks] [--keep FOLDER] [LESSON_NUMBER ...]

They run in an empty folder, beside a heuristics.py that must never be imported. It fails on any error, on a
solution that does not pass its check, and with --blanks on a blank that does.
It needs nbclient and ipykernel.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

STUDENTS_FILES = ("formulations", "heuristics", "instances", "validation")
TRAP = "open(__file__ + '.imported', 'w').close()\nraise SystemExit(__file__ + ' was imported')\n"


def faults_of(path, verdict):
    """The notebook is saved with its outputs."""
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}})
    client.extra_arguments = ["--log-level=ERROR"]
    # Without a folder of kernels, "python3" is the ipykernel of this very Python.
    client.km = client.create_kernel_manager()
    client.km.kernel_spec_manager.kernel_dirs = []
    try:
        client.execute(cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        return [str(error)]
    finally:
        nbformat.write(notebook, path)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    # A value that fails to show itself is an error in the output, but not in the cell.
    faults = ["\n".join(it.traceback) for cell in cells for it in cell.outputs if it.output_type == "error"]
    checks = [last_value(cell) for cell in cells if "check_exercise(" in cell.source]
    faults += [f"expected {verdict}, but got {text!r}" for text in checks if not text.startswith(verdict)]
    return faults if checks else [*faults, "it has no exercise"]


def last_value(cell):
    return "".join(it.data["text/plain"] for it in cell.outputs if it.output_type == "execute_result")


def reported(verdict, path):
    started = time.monotonic()
    found = faults_of(path, verdict)
    print(f"{'FAILED' if found else 'ok':<7}{time.monotonic() - started:5.1f} s  {path.name}", flush=True)
    return [f"{path.name}: {fault}" for fault in found]


def run_all(folder, numbers, blanks):
    folder.mkdir(parents=True, exist_ok=True)
    for name in STUDENTS_FILES:
        (folder / f"{name}.py").write_text(TRAP)
    command = [sys.executable, "-m", "lrpmodels", "course", ".", *([] if blanks else ["--solutions"])]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    paths = [path for path in sorted(folder.glob("*.ipynb")) if not numbers or int(path.name[:2]) in numbers]
    faults = [] if paths else ["there are no such notebooks"]
    with ProcessPoolExecutor(2) as workers:
        for found in workers.map(partial(reported, "NOT YET" if blanks else "PASSED"), paths):
            faults += found
    return faults + [f"{path.stem} was imported" for path in folder.glob("*.imported")]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("numbers", nargs="*", type=int, metavar="LESSON_NUMBER", help="all unless given")
    parser.add_argument("--blanks", action="store_true", help="run the students' copy, not the lecturer's")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the executed notebooks here")
    given = parser.parse_args()
    os.environ.pop("MPLBACKEND", None)  # the kernel chooses its own
    with tempfile.TemporaryDirectory() as scratch:
        faults = run_all(given.keep or Path(scratch), given.numbers, given.blanks)
    sys.exit("\n\n".join(faults) or None)


if __name__ == "__main__":
    main()
