import os
import re
import shutil

import pytest

import lrpmodels


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = os.environ.get("LRP_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("there is no chromium on the PATH, and LRP_CHROMIUM names none")
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-first-run",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report offline. A request is noted in `page.asked`, and answered here with a blank picture."""
    context, errors = browser.new_context(offline=True), []
    context.set_default_timeout(120_000)

    def page_of(*arguments, **options):
        lrpmodels.report(*arguments, tmp_path / "plan.html", **options)
        page = context.new_page()
        page.asked = []

        def answer(route):
            page.asked.append(route.request.url)
            route.fulfill(content_type="image/svg+xml", body='<svg xmlns="http://www.w3.org/2000/svg"/>')

        page.route(re.compile("^http"), answer)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda it: errors.append(str(it)))
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield page_of
    context.close()
    assert errors == []
