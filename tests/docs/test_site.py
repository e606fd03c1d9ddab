"""The built manual. These tests need the extra `docs`, and the last one playwright and Chromium."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels import bounds, testing
from lrpmodels.formulations.catalogue import NAMES

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    for module in ("mkdocs", "material", "latex2mathml"):
        pytest.importorskip(module)
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--strict", "-d", folder], cwd=ROOT, check=True)
    return folder


def equation_rows(site, name):
    """Each as its variant, if only one has it, its label and its name in Pyomo."""
    page = (site / "formulations" / f"{name}.html").read_text(encoding="utf-8")
    return re.findall(r'<div class="(\w*)"><span>\(?(.*?)\)?</span><div><span><math.*?<code>(\w+)', page)


@pytest.mark.parametrize("name", NAMES)
def test_a_formulations_page_has_every_equation_of_its_code(site, name):
    shown = {row[1:] for row in equation_rows(site, name)}
    for variant in ("textbook", "strong"):
        equations = lrpmodels.model("bakeries", name, variant=variant, time_limit=0).equations
        assert {it.name for it in equations} <= {name for _, name in shown}
        assert {(it.label, it.name) for it in equations if it.label != "S"} <= shown


def test_a_repair_stands_beside_the_printed_equation(site):
    assert [row for row in equation_rows(site, "laporte") if row[0]][:2] == [
        ("printed", "4", "no_subtour"),
        ("textbook", "4, R1", "no_subtour"),
    ]


def test_the_api_page_has_every_public_name(site):
    page = (site / "api.html").read_text(encoding="utf-8")
    for module in (lrpmodels, bounds, testing):
        assert [name for name in module.__all__ if f'id="{module.__name__}.{name}"' not in page] == []


def test_no_formula_or_placeholder_is_left_raw(site):
    for page in site.rglob("*.html"):
        assert not re.search(r'arithmatex">\\|<!-- generate:', page.read_text(encoding="utf-8")), page.name


def test_every_page_and_the_search_work_offline_in_a_browser(site):
    playwright = pytest.importorskip("playwright.sync_api")
    program = os.environ.get("LRP_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("there is no chromium on the PATH, and LRP_CHROMIUM names none")
    quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program, args=quiet).new_page(offline=True)
        page.set_default_timeout(120_000)
        asked, errors = [], []
        page.on("request", lambda request: asked.append(request.url))
        for event in ("console", "pageerror"):  # a file that is missing shows in the console too
            page.on(event, lambda it: errors.append(str(it)))
        # 404.html is for a server, and finds its styles only there.
        for file in sorted(set(site.rglob("*.html")) - {site / "404.html"}):
            page.goto(file.as_uri())
        page.get_by_role("textbox", name="Search").press_sequentially("haversine")
        page.locator(".md-search-result__link[href*='formats.html']").first.wait_for()
    assert errors == [] and [url for url in asked if not url.startswith(("file:", "blob:", "data:"))] == []
