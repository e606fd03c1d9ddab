"""One page on localhost, from where a browser asks for tiles with a Referer."""

from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from lrpmodels.core.notices import notice

_ADDRESS = "127.0.0.1"


def serve_page(page: str) -> None:
    """Until Ctrl-C."""
    with server_of(page) as server, suppress(KeyboardInterrupt):
        notice(f"the report is at http://{_ADDRESS}:{server.server_port}/ until you press Ctrl-C")
        server.serve_forever()


def server_of(page: str) -> ThreadingHTTPServer:
    """On a free port. It reads no file."""
    content = page.encode()

    class Handler(BaseHTTPRequestHandler):
        def handle(self) -> None:
            with suppress(ConnectionError):  # the reader has closed the tab
                super().handle()

        def do_GET(self) -> None:
            # Under any other name, it is a web site that has pointed its own name at this machine.
            host = self.headers.get("Host", "").partition(":")[0]
            if host not in (_ADDRESS, "localhost") or self.path != "/":
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(content)))
            self.send_header("Referrer-Policy", "origin")
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_: object) -> None:
            """Requests are not worth a line each."""

    return ThreadingHTTPServer((_ADDRESS, 0), Handler)
