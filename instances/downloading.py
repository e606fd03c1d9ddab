"""Fetching a public set into the user's cache, from a fixed commit and against checksums."""

import logging
import os
from collections.abc import Callable
from pathlib import Path

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.benchmarks import FOLDER_VARIABLE, Origin, benchmark_set, folder, origins

_HOST = "https://raw.githubusercontent.com"
_MIRROR_VARIABLE = "LRP_BENCHMARKS_URL"


def download(name: str, *, on_file: Callable[[int, int], None] | None = None) -> Path:
    """Fetch the files of a set that are missing or damaged, and return the set's folder.

    `on_file(done, total)` hears of the progress. While `LRP_BENCHMARKS` names a folder, that is used as it
    is, and nothing is fetched.
    """
    if os.environ.get(FOLDER_VARIABLE):
        benchmark_set(name)
        notice(f"{FOLDER_VARIABLE} is set, so its folder is used and nothing is downloaded")
        return folder() / name
    files = list(
        dict.fromkeys(file for entry in benchmark_set(name, present_only=False) for file in entry.files)
    )
    for done, file in enumerate(files, 1):
        _fetch(origins()[file], folder() / file)
        if on_file:
            on_file(done, len(files))
    return folder() / name


def _fetch(origin: Origin, target: Path) -> None:
    import pooch

    host = (os.environ.get(_MIRROR_VARIABLE) or _HOST).rstrip("/")
    url = f"{host}/{origin.repository}/{origin.commit}/{origin.path}"
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(
            url, f"sha256:{origin.sha256}", target.name, target.parent, downloader=pooch.HTTPDownloader()
        )
    except (OSError, ValueError) as error:
        remedy = f"try again, or name a folder that has the files in {FOLDER_VARIABLE}"
        raise InputError(f"cannot download {url}: {_cause(error)}; {remedy}") from None
    finally:
        logger.setLevel(level)


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answers {response.status_code} {response.reason}"
    if getattr(error, "request", None) is not None:
        return "the server cannot be reached"
    if "hash of downloaded file" in str(error):
        return "the file's checksum is wrong, so it was discarded"
    return str(error)
