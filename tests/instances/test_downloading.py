"""A server on the loopback interface stands in for GitHub, with our own sample as each file of a set."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pooch
import pytest
import requests

from lrpmodels import InputError
from lrpmodels.instances import benchmark_set, download
from lrpmodels.instances.benchmarks import origins


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.send_response(404 if self.path.endswith(self.server.lacking) else self.server.status)
        self.send_header("Content-Length", str(len(self.server.content)))
        self.end_headers()
        self.wfile.write(self.server.content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(sample, tmp_path, monkeypatch):
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.status, server.content = [], 200, sample("sections.txt").read_bytes()
    server.lacking = ()
    for file, origin in list(origins().items()):
        monkeypatch.setitem(
            origins(), file, origin._replace(sha256=hashlib.sha256(server.content).hexdigest())
        )
    monkeypatch.delenv("LRP_BENCHMARKS", raising=False)
    monkeypatch.setenv("LRP_BENCHMARKS_URL", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / name)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def test_a_set_is_fetched_once_from_its_commit(server, tmp_path, capsys):
    with pytest.raises(InputError, match="run `lrpmodels instances download smio`"):
        benchmark_set("smio")
    progress = []
    assert (
        download("smio", on_file=lambda *step: progress.append(step))
        == tmp_path / "lrpmodels/benchmarks/smio"
    )
    assert progress == [(1, 3), (2, 3), (3, 3)]
    commit = "FrancoQuezada/Concurso_SMIO_HEXALY/b004b398dda6061e8dd2a938d265e1c5e212ea4c"
    assert server.requests[0] == f"/{commit}/data/samples/tiny_full_matrix.txt"
    assert [len(entry.load().customers) for entry in benchmark_set("smio")] == [3, 3, 3]
    download("smio")
    assert len(server.requests) == 3
    assert capsys.readouterr() == ("", "")


def test_a_damaged_file_is_fetched_again(server):
    file = download("smio") / "clrp-medium-01.txt"
    file.write_text("damaged")
    download("smio")
    assert (len(server.requests), file.read_bytes()) == (4, server.content)


def test_files_that_instances_share_are_fetched_once(server):
    download("barreto_original")
    assert (len(server.requests), len(benchmark_set("barreto_original"))) == (36, 20)


@pytest.mark.parametrize(("status", "cause"), [(200, "checksum is wrong"), (404, "the server answers 404")])
def test_a_wrong_answer_leaves_no_file(server, tmp_path, status, cause):
    server.status, server.content = status, b"something else"
    with pytest.raises(InputError, match=cause):
        download("smio")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_file_that_the_server_lacks_does_not_keep_the_others_from_coming(server, capsys):
    server.lacking = ("100-5-1d.json", "600-30-4e.json")
    with pytest.raises(InputError, match=r"2 of the 202 files .*/schneider/instances/100-5-1d.json: .* 404"):
        download("schneider")
    assert len(benchmark_set("schneider")) == 200
    assert "lacks '100-5-1d', '600-30-4e'; run `lrpmodels instances download" in capsys.readouterr().err
    server.lacking = ()
    download("schneider")
    assert (len(set(server.requests)), len(server.requests)) == (202, 204)


def test_a_server_that_has_stopped(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"the server cannot be reached; .* LRP_BENCHMARKS"):
        download("smio")


def test_nothing_is_fetched_while_a_local_folder_is_named(server, tmp_path, monkeypatch):
    monkeypatch.setenv("LRP_BENCHMARKS", str(tmp_path))
    with pytest.raises(InputError, match="unset LRP_BENCHMARKS"):
        download("smio")
    (tmp_path / "smio").mkdir()
    (tmp_path / "smio" / "clrp-medium-01.txt").touch()
    assert (download("smio"), server.requests) == (tmp_path / "smio", [])


def test_a_silent_server_is_given_up(server, monkeypatch):
    def silent(url, timeout=None, **_):
        assert timeout == 30
        raise requests.ReadTimeout("Read timed out.")

    monkeypatch.setattr(requests, "get", silent)
    with pytest.raises(InputError, match="the server was silent for 30 seconds; try again"):
        download("smio")
