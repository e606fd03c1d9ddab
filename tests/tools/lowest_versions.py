"""Print the lowest version of each dependency that pyproject.toml allows, as constraints for pip.

On a later Python than the lowest it prints none, as those versions have no wheels there.
"""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
if project["requires-python"] == f">={sys.version_info.major}.{sys.version_info.minor}":
    for requirement in project["dependencies"]:
        print(re.sub(r"[>~]=", "==", requirement))
