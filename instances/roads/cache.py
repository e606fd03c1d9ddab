"""What a road server has answered, on disk: a file for each answer, written whole or not at all."""

import hashlib
import io
import os
import re
from pathlib import Path

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.files import write_atomically

FOLDER_VARIABLE = "LRP_OSRM_CACHE"


class Cache:
    """Arrays by their request, in a folder for the `host`. A file's name is a digest of the request."""

    def __init__(self, host: str) -> None:
        self.folder = _root() / re.sub(r"[^\w.]", "-", host)
        self.is_writable = True

    def get(self, request: str) -> Floats | None:
        try:
            with self._path(request).open("rb") as stream:
                return np.lib.format.read_array(stream)
        except (OSError, ValueError):  # absent or damaged, so it is asked for again
            return None

    def put(self, request: str, answer: Floats) -> None:
        if not self.is_writable:
            return
        content = io.BytesIO()
        np.save(content, answer)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(request), content.getvalue())
        except (OSError, InputError):
            self.is_writable = False
            notice(f"the roads cannot be saved in {self.folder}; name another folder in {FOLDER_VARIABLE}")

    def _path(self, request: str) -> Path:
        return self.folder / f"{hashlib.sha256(request.encode()).hexdigest()}.npy"


def _root() -> Path:
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named).expanduser()
    import pooch

    return Path(pooch.os_cache("lrpmodels")) / "osrm"
