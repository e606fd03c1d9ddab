import base64
import logging
import signal
import socket
import sys
import threading
import traceback

import numpy as np
import pytest

from lrpmodels import Depot, InputError
from lrpmodels.instances.roads.matrices import road_matrices


def places(size=2):
    return [Depot(id=f"D{at}", lat=0, lon=at) for at in range(size)]


def expected_km(size=2):
    east = np.arange(size) - np.arange(size)[:, None]
    return np.maximum(100 * east, -200 * east).tolist()


def km_from(url, size=2):
    return road_matrices(url, places(size))[0].tolist()


def failure(url, size=2):
    with pytest.raises(InputError) as caught:
        km_from(url, size)
    assert "\n" not in str(caught.value)
    assert "s3cret" not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


def answering(status, body=b"", **headers):
    return lambda it: it.send(status, body, {key.replace("_", "-"): value for key, value in headers.items()})


def changed(**changes):
    return lambda it: it.send(200, it.reply() | changes)


def silent(handler):
    handler.server.state.ended.wait()


def trickling(handler):
    handler.send(200, b"", {"Content-Length": 10**6})
    while not handler.server.state.ended.wait(0.01):
        handler.wfile.write(b" ")


def quoting(handler):
    handler.send(400, {"code": "InvalidQuery", "message": f"malformed:\n{handler.path}"})


CUT = answering(200, b'{"code": "Ok", "dist', Content_Length=999)
FAULTS = {
    "silent": (silent, "is too slow for the timeout of 0.1 s"),
    "trickling": (trickling, "is too slow for the timeout of 0.1 s"),
    "hanging up": (lambda _: None, "broke off its answer"),
    "cut off": (CUT, "broke off its answer"),
    "half a reply": (answering(200, b'{"code": "Ok", "dist'), "broke off its answer"),
    "busy": (answering(503), "answers 503 Service Unavailable"),
    "rationed": (answering(429, Retry_After="soon"), "answers 429 Too Many Requests"),
    "locked": (answering(401), "answers 401 Unauthorized; check the password"),
    "moved": (answering(302, Location="/elsewhere"), "answers 302 Found; give the URL"),
    "refusing": (quoting, "answers InvalidQuery"),
    "refusing any size": (answering(400, {"code": "TooBig"}), "answers TooBig"),
    "a web page": (answering(200, b"<html>"), "does not answer as OSRM does"),
    "a list": (answering(200, [1]), "does not answer as OSRM does"),
    "another size": (changed(distances=[[0]], durations=[[0]]), "does not answer as OSRM does"),
    "negative": (changed(distances=[[0, -500], [1, 0]]), "gives a negative distance"),
    "too old": (answering(200, {"code": "Ok", "durations": []}), "gives no distances"),
}


@pytest.mark.parametrize(("fault", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_fault_gets_one_line_without_secrets_and_is_not_kept(imitation, monkeypatch, caplog, fault, cause):
    caplog.set_level(logging.DEBUG, "urllib3.connectionpool")
    url = imitation.url.replace("//", "//me:s3cret@") + "/s3cret?key=s3cret"
    monkeypatch.setenv("LRP_OSRM_TIMEOUT", "0.1" if "slow" in cause else "20")
    imitation.fault = lambda _: fault
    assert failure(url).startswith(f"the OSRM server at {imitation.url} {cause}")
    assert "s3cret" not in caplog.text
    monkeypatch.delenv("LRP_OSRM_TIMEOUT")
    imitation.fault = lambda _: None
    assert km_from(url) == expected_km()


def test_a_server_that_is_down():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        assert failure(f"{url}?key=s3cret").startswith(f"the OSRM server at {url} cannot be reached")


def test_the_servers_own_words_are_given_where_the_url_has_no_secret(imitation):
    imitation.fault = lambda _: quoting
    assert "answers InvalidQuery: 'malformed:" in failure(imitation.url)


@pytest.mark.parametrize("fault", [answering(503), answering(429, Retry_After=0), lambda _: None])
def test_a_passing_fault_is_retried(imitation, fault):
    imitation.fault = {1: fault}.get
    assert km_from(imitation.url) == expected_km()


def test_the_next_run_resumes(imitation):
    imitation.fault = {3: CUT}.get
    assert failure(imitation.url, 120).endswith(
        "7,200 of 14,400 distances are saved, and the next run resumes there"
    )
    assert km_from(imitation.url, 120) == expected_km(120)
    assert len(imitation.requests) == 5


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_the_cache_survives_ctrl_c(imitation):
    def interrupt(handler):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        handler.send(200, handler.reply())

    imitation.fault = {3: interrupt}.get
    with pytest.raises(KeyboardInterrupt):
        km_from(imitation.url, 120)
    assert km_from(imitation.url, 120) == expected_km(120)
    assert len(imitation.requests) == 5


def test_split_blocks_are_read_from_the_cache_with_a_notice(imitation, cache, caplog):
    imitation.fault = lambda _: (
        lambda it: it.send(414, b"") if len(it.path) > 300 else it.send(200, it.reply())
    )
    assert km_from(imitation.url, 11) == expected_km(11)
    assert caplog.messages == []
    imitation.fault = lambda _: answering(500)
    assert km_from(imitation.url, 11) == expected_km(11)
    assert f"gave earlier are read from {cache}" in caplog.text


def test_the_cache_goes_by_server_and_places(imitation):
    for end, size in [("", 2), ("", 3), ("/bikes", 2), ("/table/v1/foot", 2), ("?exclude=toll", 2)]:
        km_from(imitation.url + end, size)
    assert len(imitation.requests) == 5
    for same in ("/", "/table/v1/driving/"):
        road_matrices(imitation.url + same, places()[::-1])
    assert len(imitation.requests) == 5


def test_a_damaged_file_is_asked_for_again(imitation, cache):
    km_from(imitation.url)
    [file] = cache.rglob("*.npy")
    for content in (file.read_bytes()[:-9], b""):
        file.write_bytes(content)
        assert km_from(imitation.url) == expected_km()


def test_a_cache_that_cannot_be_written_gets_one_notice(imitation, cache, caplog):
    cache.write_text("a file")
    assert km_from(imitation.url, 101) == expected_km(101)
    assert caplog.text.count("cannot be saved") == 1


def test_credentials_reach_the_server_but_not_the_cache(imitation, cache):
    km_from(imitation.url.replace("//", "//me:s3cret%2F€@") + "?key=s3cret")
    [request] = imitation.requests
    assert base64.b64decode(request.headers["Authorization"].split()[1]).decode() == "me:s3cret/€"
    assert "?key=s3cret&" in request.path
    [file] = cache.rglob("*.npy")
    assert b"s3cret" not in bytes(file.relative_to(cache)) + file.read_bytes()


@pytest.mark.parametrize(
    "url",
    [
        "",
        True,
        "127.0.0.1:5000",
        "http://",
        "http://[",
        "ftp://me:s3cret@127.0.0.1",
        "http://me:s3cret/@127.0.0.1",
    ],
)
def test_a_bad_url_is_refused_without_being_repeated(url):
    assert failure(url).startswith("osrm must be the URL of your server")


@pytest.mark.parametrize("seconds", ["0", "-1", "long"])
def test_a_bad_timeout_is_refused(imitation, monkeypatch, seconds):
    monkeypatch.setenv("LRP_OSRM_TIMEOUT", seconds)
    assert failure(imitation.url).startswith("LRP_OSRM_TIMEOUT must be a number of seconds")


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_bar_shows_on_a_terminal_only(imitation, capsys, monkeypatch, is_terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    km_from(imitation.url)
    out, err = capsys.readouterr()
    assert (out, "100%" in err, bool(err)) == ("", is_terminal, is_terminal)
