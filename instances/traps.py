"""Tiny instances, each a known way to get a wrong answer."""

import json
from functools import cache
from pathlib import Path

from lrpmodels.core.instance import Instance
from lrpmodels.instances.layouts.native import instance_from_dict


@cache
def traps() -> tuple[Instance, ...]:
    """The instances of `data/traps.jsonl`, smallest first."""
    lines = (Path(__file__).with_name("data") / "traps.jsonl").read_text(encoding="utf-8").splitlines()
    return tuple(instance_from_dict(json.loads(line)) for line in lines)
