"""The wheel holds only what pyproject.toml lists, so that list must be whole."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]


def source_files():
    """Each file that belongs in the wheel, with the name that its folder has as a package."""
    for package, top in SETTINGS["package-dir"].items():
        for path in (ROOT / top).rglob("*"):
            parts = path.relative_to(ROOT / top).parts
            is_link = f"{package}.{parts[0]}" in SETTINGS["package-dir"]
            if (
                path.is_file()
                and not is_link
                and not any(part.startswith((".", "__pycache__")) for part in parts)
            ):
                yield path, ".".join([package, *parts[:-1]])


def test_every_package_is_listed():
    assert set(SETTINGS["packages"]) == {package for path, package in source_files() if path.suffix == ".py"}


def test_every_data_file_is_listed():
    folders = {package: path.parent for path, package in source_files()}
    listed = {
        path
        for package, patterns in SETTINGS["package-data"].items()
        for pattern in patterns
        for path in folders[package].glob(pattern)
    }
    assert listed == {path for path, _ in source_files() if path.suffix != ".py"}
