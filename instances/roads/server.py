"""Requests to the user's OSRM server.

A URL may hold a password or a key, and the errors of `requests` repeat it, so their text is not shown.
"""

import logging
import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from http.client import responses
from threading import Thread
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import SplitResult, unquote_to_bytes, urlsplit

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.version import __version__
from lrpmodels.instances.roads.cache import Cache

if TYPE_CHECKING:
    import requests

_TIMEOUT_VARIABLE = "LRP_OSRM_TIMEOUT"
_TIMEOUT, _CONNECT_TIMEOUT, _BACKOFF, _LONGEST_PAUSE = 20.0, 5.0, 0.5, 10.0  # seconds
_BUSY, _TOO_LONG = (429, 500, 502, 503, 504), (413, 414, 431)
_TOO_BIG = np.empty(0)  # stands in the cache for a refusal, so that the next run splits in the same way
_NO_OSRM = "does not answer as OSRM does; check the URL"


class ServerError(InputError):
    """A request failed. `code` is OSRM's word for the cause, if it gave one."""

    code = ""


class Server:
    """`name` is the URL without its secrets. `reused` counts the answers that came from the cache."""

    def __init__(self, url: str) -> None:
        parts = _split(url)
        host = parts.netloc.rpartition("@")[2].lower()
        path, profile = parts.path.rstrip("/"), "driving"
        if whole := re.fullmatch(r"(.*)/(?:table|route)/v1/([^/]+)(/.*)?", path):
            path, profile = whole[1], whole[2]
        self.name = f"{parts.scheme}://{host}"
        self.cache = Cache(host)
        self.reused = 0
        self._base, self._profile, self._query = self.name + path, profile, parts.query
        self._login = (unquote_to_bytes(parts.username or ""), unquote_to_bytes(parts.password or ""))
        self._has_secrets = bool(any(self._login) or path or parts.query)
        self._timeout = _timeout()
        self._refused = math.inf  # the least size that was too big

    def __enter__(self) -> Self:
        self._session = _session()
        if any(self._login):
            self._session.auth = self._login  # type: ignore[assignment]
        logging.getLogger("urllib3.connectionpool").addFilter(self._is_about_others)
        return self

    def __exit__(self, *_: object) -> None:
        logging.getLogger("urllib3.connectionpool").removeFilter(self._is_about_others)
        self._session.close()

    def ask(
        self, service: str, points: Floats, options: str, size: int, read: Callable[[Any], Floats]
    ) -> Floats | None:
        """What `read` makes of the reply for these rows of (lat, lon), or None if the request is too big.

        `size` is what the server limits. A request of size 1 cannot be split, so its refusal is an error.
        """
        where = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points.tolist())
        query = "&".join(filter(None, (self._query, options, "generate_hints=false")))
        url = f"{self._base}/{service}/v1/{self._profile}/{where}?{query}"
        if (answer := self.cache.get(url)) is None:
            answer = self._fetch(url, size, read) if size < self._refused else _TOO_BIG
            self.cache.put(url, answer)
        elif answer.size:
            self.reused += 1
        return answer if answer.size else None

    def error(self, cause: str, code: str = "") -> ServerError:
        error = ServerError(f"the OSRM server at {self.name} {cause}")
        error.code = code
        return error

    def _fetch(self, url: str, size: int, read: Callable[[Any], Floats]) -> Floats:
        response = self._get(url)
        try:
            reply = response.json()
        except ValueError:
            reply = None
        reply = reply if isinstance(reply, dict) else {}
        if size > 1 and (reply.get("code") == "TooBig" or response.status_code in _TOO_LONG):
            self._refused = size
            return _TOO_BIG
        if response.status_code != 200 or reply.get("code") != "Ok":
            raise self._refusal(response, reply)
        try:
            return read(reply)
        except ServerError:
            raise
        except (LookupError, TypeError, ValueError, OverflowError):
            raise self.error(_NO_OSRM) from None

    def _get(self, url: str) -> "requests.Response":
        """In a thread, since the timeouts of `requests` end a silence, but not a reply that trickles."""
        outcome: Future[requests.Response] = Future()
        timeouts = (min(_CONNECT_TIMEOUT, self._timeout), self._timeout)

        def get() -> None:
            try:
                # The customers' places go only where the user sends them.
                outcome.set_result(self._session.get(url, timeout=timeouts, allow_redirects=False))
            except Exception as error:
                outcome.set_exception(error)

        Thread(target=get, daemon=True).start()
        try:
            return outcome.result(3 * self._timeout)
        except (OSError, ValueError) as error:
            raise self.error(self._failure(error)) from None

    def _failure(self, error: Exception) -> str:
        from requests import exceptions

        if isinstance(error, exceptions.SSLError):
            return "makes no secure connection; check its certificate, or whether it speaks plain http"
        if isinstance(error, exceptions.ProxyError):
            return "cannot be reached through the proxy; to go around it, name the host in NO_PROXY"
        if isinstance(error, TimeoutError) or "Read timed out" in str(error):
            return f"is too slow for the timeout of {self._timeout:g} s, which {_TIMEOUT_VARIABLE} sets"
        if isinstance(error, exceptions.ChunkedEncodingError) or "Connection aborted" in str(error):
            return "broke off its answer"
        return "cannot be reached; check the URL, and that the server is running"

    def _refusal(self, response: "requests.Response", reply: dict[str, Any]) -> ServerError:
        status, code = response.status_code, str(reply.get("code", ""))
        if status in (200, 400) and re.fullmatch(r"([A-Z][a-z]+)+", code):
            message = "" if self._has_secrets else str(reply.get("message", ""))  # it may quote the URL
            return self.error(f"answers {code}" + (f": {message[:200]!r}" if message else ""), code)
        if status == 200:
            is_cut = response.content.startswith(b"{") and not reply
            return self.error("broke off its answer" if is_cut else _NO_OSRM)
        advice = {
            **dict.fromkeys((301, 302, 307, 308), "; give the URL that it redirects to"),
            **dict.fromkeys((401, 403), "; check the password or key in the URL"),
            404: "; check the URL",
        }
        return self.error(f"answers {status} {responses.get(status, '')}".rstrip() + advice.get(status, ""))

    def _is_about_others(self, record: logging.LogRecord) -> bool:
        """urllib3 logs each request and retry with its whole query."""
        return f"/v1/{self._profile}/" not in record.getMessage()


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with how much more is done. The bar shows on a terminal only."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        yield lambda done: bar.advance(task, done)


def _split(url: str) -> SplitResult:
    try:
        parts = urlsplit(url.strip() if isinstance(url, str) else "")
        # After a / or ? in a password, the user's name would pass for the host.
        is_whole = parts.hostname and parts.port != 0 and "@" not in parts.path + parts.query + parts.fragment
    except ValueError:
        is_whole = False
    if not is_whole or parts.scheme not in ("http", "https"):
        hint = "; in a password or key, write / ? # @ as %2F %3F %23 %40" if "@" in str(url) else ""
        raise InputError(f"osrm must be the URL of your server, such as http://localhost:5000{hint}")
    return parts


def _timeout() -> float:
    given = os.environ.get(_TIMEOUT_VARIABLE) or str(_TIMEOUT)
    if not re.fullmatch(r"\d{1,5}(\.\d+)?", given) or not float(given):
        raise InputError(
            f"{_TIMEOUT_VARIABLE} must be a number of seconds above 0, such as 60, not {given!r}"
        )
    return float(given)


def _session() -> "requests.Session":
    import requests
    from requests.adapters import HTTPAdapter, Retry

    class BriefRetry(Retry):
        def parse_retry_after(self, retry_after: str) -> float:
            """A server may ask for a pause of hours."""
            return min(int(retry_after), _LONGEST_PAUSE) if retry_after.isdecimal() else 0

    retry = BriefRetry(3, read=1, backoff_factor=_BACKOFF, status_forcelist=_BUSY, raise_on_status=False)
    session = requests.Session()
    session.headers["User-Agent"] = f"lrpmodels/{__version__}"
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retry))
    return session
