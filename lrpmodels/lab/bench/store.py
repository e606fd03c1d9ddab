"""A folder of finished runs. Each is one file, written whole or not at all, so a kill can spoil nothing."""

import json
from collections import defaultdict
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.rules import RuleError, Rules
from lrpmodels.instances import read_instance, solution_from_dict, write_atomically, write_instance
from lrpmodels.instances.files import ensure_writable, text_of
from lrpmodels.instances.layouts.json_text import check_format
from lrpmodels.lab.bench.cases import Case, named_apart
from lrpmodels.lab.bench.runs import Job, Run, rules_in_words
from lrpmodels.validation.audit.claims import same_cost
from lrpmodels.validation.checker import check

STORE_FORMAT = "lrpmodels-store/1"


class Store:
    """It holds `store.json`, `runs/KEY.json`, `proofs/KEY.json` and `instances/CHECKSUM.json`."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        if not str(folder):
            raise InputError("the name of the store is empty")
        self.folder = Path(folder)
        self._mark = self.folder / "store.json"
        if self._mark.exists():
            with text_of(self._mark) as text:
                try:
                    found = json.loads(text)["format"]
                except (ValueError, KeyError, TypeError):
                    raise InputError("this is not the mark of a store of runs") from None
                check_format(found, STORE_FORMAT)
        elif self.folder.exists() and (not self.folder.is_dir() or any(self.folder.glob("runs"))):
            raise InputError("this is no store of runs, so it is left as it is", file=str(folder))

    def open_for_writing(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        if not self._mark.exists():
            write_atomically(self._mark, json.dumps({"format": STORE_FORMAT}) + "\n")
        for part in ("runs", "instances"):
            (self.folder / part).mkdir(exist_ok=True)
        ensure_writable(self._path("any"))

    def add(self, job: Job, run: Run) -> Run:
        """Returns the run as it is stored, with the path of its proof in place of the text."""
        if "proof" in run.details:
            (self.folder / "proofs").mkdir(exist_ok=True)
            write_atomically(self.folder / (name := f"proofs/{job.key}.json"), run.details["proof"])
            run = replace(run, details={**run.details, "proof": name})
        if not (path := self._instance_path(run.checksum)).exists():
            write_instance(job.case.instance, path)
        content = {name: value for name, value in asdict(run).items() if name != "rules" or value}
        write_atomically(self._path(job.key), json.dumps(content) + "\n")
        return run

    def get(self, job: Job) -> Run | None:
        """The job's run under the job's names, if it is here and its plan still passes the checker."""
        path, case = self._path(job.key), job.case
        run = _read(path) if path.exists() else None
        if run is None or not _holds(run, case.instance, job.rules, path):
            return None
        names: dict[str, Any] = {"method": job.solver.label, "instance": case.name, "rules": job.named_rules}
        return replace(run, **names, set=case.set, best_known=case.best_known)

    def latest(self, rules: Rules | None = None) -> list[Run]:
        """Of each method on each instance, all seeds that ran with the code and the limits of the last."""
        found = [(run, path) for path in self.folder.glob("runs/*.json") if (run := _read(path))]
        newest = _of_the_last_setting(self._made_under(rules, found)) if self._mark.exists() else []
        names = {run.checksum: run.instance for run, _ in newest}
        read = (Case(name, read_instance(self._instance_path(key)), key) for key, name in names.items())
        cases = {case.checksum: case for case in named_apart(read)}
        runs = [
            replace(run, instance=cases[run.checksum].name)
            for run, path in newest
            if _holds(run, cases[run.checksum].instance, rules, path)
        ]
        if not runs:
            raise InputError("there are no stored runs here", file=str(self.folder))
        return runs

    def _made_under(self, rules: Rules | None, found: list[tuple[Run, Path]]) -> list[tuple[Run, Path]]:
        """Costs under other rules cannot be compared with these, nor be checked without those rules."""
        wanted = rules.fingerprint if rules else None
        kept = [(run, path) for run, path in found if (run.rules and run.rules["fingerprint"]) == wanted]
        others = {rules_in_words(run) for run, _ in found} - {rules_in_words(run) for run, _ in kept}
        made = " or ".join(sorted(others))
        if others and not kept:
            asked = f"under {rules.name} as it is now ({wanted})" if rules else "without rules"
            cause = f"no run here was made {asked}, only {made}; give --rules as it was for those runs"
            raise InputError(cause, file=str(self.folder))
        if others:
            notice(f"left out {len(found) - len(kept)} run(s) that were made {made}")
        return kept

    def _path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"

    def _instance_path(self, checksum: str) -> Path:
        return self.folder / "instances" / f"{checksum[:32]}.json"


def _of_the_last_setting(found: list[tuple[Run, Path]]) -> list[tuple[Run, Path]]:
    def setting(run: Run) -> object:
        return run.entrant, run.time_limit, run.iterations

    cells = defaultdict(list)
    for run, path in sorted(found, key=lambda pair: pair[0].finished):
        cells[run.method, run.checksum].append((run, path))
    kept = [pair for cell in cells.values() for pair in cell if setting(pair[0]) == setting(cell[-1][0])]
    if len(kept) < len(found):
        notice(f"left out {len(found) - len(kept)} older run(s) with other code or limits")
    return kept


def _read(path: Path) -> Run | None:
    try:
        return Run(**json.loads(path.read_bytes()))
    except (ValueError, TypeError):
        notice(f"{path} is damaged, so its run does not count")
        return None


def _holds(run: Run, instance: Instance, rules: Rules | None, path: Path) -> bool:
    """Whether the stored plan is feasible, at the stored cost."""
    if run.cost is None:
        return True
    try:
        verdict = check(instance, solution_from_dict({"routes": run.routes}), rules)
        if verdict.feasible and verdict.cost is not None and same_cost(verdict.cost, run.cost):
            return True
    except RuleError:
        raise
    except (InputError, TypeError):
        pass
    notice(f"the plan in {path} fails the checker, so its run does not count")
    return False
