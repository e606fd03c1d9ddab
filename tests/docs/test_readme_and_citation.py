import re
from pathlib import Path

import lrpmodels

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_readme_is_short():
    assert len(README.splitlines()) <= 130


def test_the_readmes_links_and_picture_lead_somewhere():
    for link in re.findall(r'(?:\]\(|src=")([^)"]+)', README):
        file, _, anchor = link.partition("#")
        assert (ROOT / file).is_file(), link
        if anchor:
            headings = re.findall(r"^#+ (.+)", (ROOT / file).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], link


def test_the_readme_lists_every_page():
    pages = {f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md")} - {"docs/index.md"}
    assert set(re.findall(r"^\| \[[^]]+\]\(([^)#]+)\)", README, re.MULTILINE)) == pages


def test_the_citation_is_of_this_version():
    assert f"\nversion: {lrpmodels.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
