import html
import re
import threading
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels import Route, Solution, keep_depots, read_instance, read_tables
from lrpmodels.core.budget import Progress
from lrpmodels.output.report import serving

DATA = Path(__file__).parents[1] / "data"
NASTY = "</script><img src=x onerror=alert(1)>\"'{{7*7}}&amp;"


def words(page):
    return " ".join(
        html.unescape(re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)).split()
    )


@pytest.fixture(scope="module")
def madrid():
    instance = read_tables(DATA / "tables/customers.csv", DATA / "tables/depots.csv", vehicle_capacity=1400)
    customers = [replace(instance.customers[0], id=NASTY, name=NASTY), *instance.customers[1:]]
    instance = replace(
        instance,
        name=NASTY,
        customers=customers,
        depots=[*instance.depots[:2], replace(instance.depots[2], id=NASTY)],
    )
    return instance, lrpmodels.solve(instance, "brute-force")


def test_the_figures_are_the_checkers(madrid):
    text = words(lrpmodels.report(*madrid))
    assert "Open 1 of 3 depot sites, and serve 6 customers on 2 routes." in text
    assert "Opening depots 2,100.00 98% Distance 48.26 2% Total 2,148.26" in text
    assert "2,160.75 4,000 54%" in text and "2,160.75 1,400 77%" in text  # the depot's and the vehicles' use


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "Proved optimal. The plan keeps every limit, and no plan costs less."),
        (
            {"status": "feasible", "lower_bound": None},
            "No lower bound was proved, so a cheaper plan may exist.",
        ),
        (
            {"status": "feasible", "lower_bound": 2000},
            "less than 2,000, so at most 148.26 (6.91%) could still be saved",
        ),
        ({"status": "unknown", "solution": None, "cost": None}, "No plan found. There may be one"),
    ],
)
def test_the_gap_in_plain_words(madrid, changes, sentence):
    assert sentence in words(lrpmodels.report(madrid[0], replace(madrid[1], **changes)))


def test_no_plan_and_a_wrong_plan(madrid):
    closed = keep_depots(madrid[0], closed=[depot.id for depot in madrid[0].depots])
    assert "every depot is closed" in words(lrpmodels.report(closed, lrpmodels.solve(closed, "brute-force")))
    wrong = words(
        lrpmodels.report(madrid[0], Solution([Route("nowhere", ["012", "nobody"], "bike"), Route(NASTY, [])]))
    )
    assert "Not feasible" in wrong and "visits unknown customer nobody" in wrong


def test_the_convergence_falls_to_the_cost(madrid):
    instance, result = madrid
    history = [Progress(0.5, 9e9, None), Progress(1, 2500, 1900), Progress(2, result.cost, 2000)]
    page = lrpmodels.report(
        instance, replace(result, status="feasible", lower_bound=2000, seconds=4, history=history)
    )
    cost, bound = (
        [float(y) for y in re.findall(r"V([\d.]+)", re.search(f'class="{name}" d="(.*?)"', page)[1])]
        for name in ("cost", "bound")
    )
    assert len(cost) == 2 and 0 < cost[0] < cost[1] < bound[1] < bound[0] < 170  # SVG counts downwards
    assert "found after 2.0 s" in words(page)


@pytest.mark.parametrize("path", sorted((DATA / "cases").glob("*.json")), ids=lambda path: path.stem)
def test_every_odd_case_has_a_report(path):
    instance = read_instance(path)
    page = lrpmodels.report(instance, result := lrpmodels.solve(instance, "brute-force"))
    assert page.count("<polygon") == len(result.routes) and page.count("<circle") == len(instance.customers)
    assert not re.search(r"\b(nan|inf|None)\b", page)


def view(page):
    return [float(number) for number in page.get_attribute("#map", "viewBox").split()]


def test_in_a_browser_the_map_zooms_moves_and_picks_with_no_network(opened, madrid):
    page = opened(*madrid)
    assert page.title() == page.inner_text("h1") == NASTY and page.locator("img").count() == 0
    assert "<b>Flores</b> & Más" in page.locator("#labels text").all_text_contents()
    whole = view(page)
    assert page.inner_text("#scale").endswith(" km")
    page.click("#zoom-in")
    assert view(page)[2] == pytest.approx(whole[2] / 1.6)
    left = view(page)[0]
    page.drag_and_drop(
        "#map", "#map", source_position={"x": 200, "y": 50}, target_position={"x": 100, "y": 50}
    )
    assert view(page)[0] > left
    page.fill("#find", "optica")
    assert page.text_content("#status").startswith("Óptica Sur (060): demand 0, stop")
    page.click('#routes tr[data-route="2"]')
    assert page.locator(".customer.picked").count() == len(madrid[1].routes[1].customers)
    page.click("#fit")
    assert view(page) == whole and page.locator(".picked").count() == 0 and page.asked == []


def test_in_a_browser_street_tiles_come_only_when_asked_for(opened, madrid):
    page = opened(*madrid, tiles="http://localhost:8000/{z}/{x}/{y}.png")
    assert page.asked == []
    with page.expect_request(re.compile("localhost")):
        page.click("#streets")
    # At zoom 12, the depot at 40.43 N, 3.6 W lies on the tile 2007/1544, and on the map too.
    tile, depot = (
        page.locator(it).bounding_box() for it in ('image[href$="/12/2007/1544.png"]', ".depot.open")
    )
    assert (
        0 < depot["x"] + depot["width"] / 2 - tile["x"] < tile["width"]
        and 0 < depot["y"] - tile["y"] < tile["height"]
    )


@pytest.mark.parametrize("tiles", [None, "https://a.tile.OSM.org/{z}/{x}/{y}.png"])
def test_in_a_browser_a_file_asks_openstreetmap_for_nothing_and_says_why(opened, madrid, tiles):
    page = opened(*madrid, tiles=tiles)
    page.click("#streets")
    assert "opened from a file" in page.text_content("#status") and "--serve" in page.text_content("#status")
    page.click("#zoom-in")
    assert page.locator("#tiles image").count() == 0 and page.asked == []


@pytest.fixture
def served(madrid):
    with serving.server_of(lrpmodels.report(*madrid)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server.server_address
        server.shutdown()


def test_in_a_browser_a_served_report_asks_for_tiles_with_a_referer(browser, served):
    address = f"http://127.0.0.1:{served[1]}/"
    with browser.new_context() as context:
        context.set_default_timeout(120_000)
        context.route(lambda url: url != address, lambda route: route.fulfill(body=""))
        page = context.new_page()
        page.goto(address)
        with page.expect_response(re.compile(r"^https://tile\.openstreetmap\.org/")) as tile:
            page.click("#streets")
        assert tile.value.request.headers["referer"] == address


@pytest.mark.parametrize(
    ("path", "host", "status"),
    [("/", "localhost:1", 200), ("/pyproject.toml", "127.0.0.1", 404), ("/", "example.invalid", 404)],
)
def test_only_the_report_is_served_and_only_to_this_machine(served, path, host, status):
    assert served[0] == "127.0.0.1"
    connection = HTTPConnection(*served)
    connection.request("GET", path, headers={"Host": host})
    reply = connection.getresponse()
    assert (reply.status, b"Proved optimal" in reply.read()) == (status, status == 200)
    connection.close()


def test_serving_gives_its_address_and_lasts_until_ctrl_c(madrid, monkeypatch, capsys):
    def press_ctrl_c(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(serving.ThreadingHTTPServer, "serve_forever", press_ctrl_c)
    assert lrpmodels.report(*madrid, serve=True) == lrpmodels.report(*madrid)
    assert re.search(r"http://127\.0\.0\.1:\d+/", capsys.readouterr().err)


def test_in_a_browser_a_thousand_customers_show(opened):
    instance = lrpmodels.generate(1000, 40, tightness=0, grid=1000)
    ids = [customer.id for customer in instance.customers]
    page = opened(instance, Solution([Route(f"D{1 + at % 7}", ids[at : at + 3]) for at in range(0, 1000, 3)]))
    assert page.locator(".customer").count() == 1000 and page.locator("#streets").count() == 0
    assert page.locator("#labels text").count() <= 7
    page.fill("#find", "C500")
    assert "2. C500" in page.locator("#labels text").all_text_contents()
