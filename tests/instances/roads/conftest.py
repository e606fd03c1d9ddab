"""Two servers on 127.0.0.1: the real `osrm-routed` on a small town, and an imitation that can go wrong."""

import json
import os
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from lrpmodels.instances.roads import server as road_server

SIDE = 12


def town_map():
    """A grid of streets, 0.01 degrees apart from (0, 10), and an island with one street at latitude 0.3.

    The street on the equator is one-way, eastwards. Every speed limit is 36 km/h.
    """
    grid = [[(row / 100, 10 + column / 100) for column in range(SIDE)] for row in range(SIDE)]
    streets = [*grid, *zip(*grid, strict=True), [(0.3, 10.0), (0.3, 10.01), (0.3, 10.02)]]
    ids = {at: id for id, at in enumerate(sorted({at for street in streets for at in street}), 1)}
    lines = [f'<node id="{id}" lat="{lat:.6f}" lon="{lon:.6f}"/>' for (lat, lon), id in ids.items()]
    for id, street in enumerate(streets, 1):
        tags = {"highway": "residential", "maxspeed": 36, "oneway": "yes" if id == 1 else "no"}
        lines += [f'<way id="{id}">', *(f'<nd ref="{ids[at]}"/>' for at in street)]
        lines += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
    return "\n".join(['<osm version="0.6">', *lines, "</osm>"])


@contextmanager
def routed(programs, roads, *options):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [programs / "osrm-routed", roads, "-i", "127.0.0.1", "-p", str(port), "-t", "1", *options]
    quiet = {**os.environ, "DISABLE_ACCESS_LOGGING": "1"}  # or its log would fill the pipe
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=quiet) as process:
        try:
            assert any("waiting for requests" in line for line in process.stdout)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


@pytest.fixture(scope="session")
def start_osrm(tmp_path_factory):
    """Starts `osrm-routed` with some options, and gives its URL."""
    if not os.environ.get("LRP_OSRM_WHEEL"):
        pytest.skip("LRP_OSRM_WHEEL names no folder with the unpacked wheel osrm-bindings")
    home = Path(os.environ["LRP_OSRM_WHEEL"]).resolve() / "osrm"
    source = tmp_path_factory.mktemp("town") / "town.osm"
    source.write_text(town_map(), encoding="utf-8")
    programs, roads = home / "bin", source.with_suffix(".osrm")
    # OSRM would move a place from a small island to the mainland.
    profile = ["-p", home / "share/profiles/car.lua", "--small-component-size", "1"]
    for program, *arguments in (["osrm-extract", source, *profile], ["osrm-contract", roads]):
        subprocess.run([programs / program, "-t", "1", *arguments], check=True, capture_output=True)
    with ExitStack() as running:
        yield lambda *options: running.enter_context(routed(programs, roads, *options))


@pytest.fixture(scope="session")
def osrm(start_osrm):
    return start_osrm()


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LRP_OSRM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("LRP_OSRM_TIMEOUT", raising=False)
    monkeypatch.setattr(road_server, "_BACKOFF", 0)
    return tmp_path / "cache"


class Imitation(BaseHTTPRequestHandler):
    """Its roads run along the equator: a degree is 100 km and an hour eastwards, and twice that westwards."""

    def do_GET(self):
        state = self.server.state
        state.requests.append(self)
        if fault := state.fault(len(state.requests)):
            fault(self)
        else:
            self.send(200, self.reply())

    def reply(self):
        url = urlsplit(self.path)
        points = [[float(it) for it in pair.split(",")] for pair in url.path.split("/")[-1].split(";")]
        if "/route/" in url.path:
            return {"code": "Ok", "routes": [{"geometry": {"coordinates": points}}]}
        query = parse_qs(url.query)
        ends = {
            key: [points[int(at)] for at in query[key][0].split(";")] for key in ("sources", "destinations")
        }
        degrees = [[max(b - a, 2 * (a - b)) for b, _ in ends["destinations"]] for a, _ in ends["sources"]]
        return {
            "code": "Ok",
            "distances": [[100_000 * it for it in row] for row in degrees],
            "durations": [[3600 * it for it in row] for row in degrees],
            **{key: [{"location": point} for point in own] for key, own in ends.items()},
        }

    def send(self, status, body, headers=()):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def imitation():
    """Set `fault` to a function from a request's number to None, or to what the handler does instead."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Imitation) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.state = SimpleNamespace(url=url, requests=[], fault=lambda _: None, ended=threading.Event())
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server.state
        server.state.ended.set()
        server.shutdown()
