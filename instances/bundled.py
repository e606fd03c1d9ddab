"""The examples that come with the package."""

from pathlib import Path

from lrpmodels.core.errors import InputError, suggestion

_DESCRIPTIONS = {
    "tiny": "Small enough to check by hand",
    "small": "Like Prins's instances, at a size for comparing the formulations",
    "medium": "Clustered customers and tight depots, for the heuristics",
    "bakeries": "Invented shops in Dutch towns, by name, latitude and longitude, with a mixed fleet",
    "jokar-sahraeian": "The worked example of Jokar and Sahraeian (2012), with vehicle capacity 100",
}


def bundled_names() -> list[str]:
    """The names that `read_instance` takes in place of a path."""
    return list(_DESCRIPTIONS)


def bundled_description(name: str) -> str:
    """One line on what the bundled example `name` is."""
    if name not in _DESCRIPTIONS:
        raise InputError(f"there is no bundled example {name!r}; {suggestion(name, _DESCRIPTIONS)}")
    return _DESCRIPTIONS[name]


def bundled_path(name: str) -> Path:
    return Path(__file__).with_name("examples") / f"{name}.json"
