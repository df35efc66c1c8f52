"""A web server for previewing a built site, which only this computer can reach."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import ClassVar

from dfmlp.support.errors import InputError

HOST = "127.0.0.1"
USUAL_PORT = 8000


class _Handler(SimpleHTTPRequestHandler):
    # Windows takes types from its registry, where .js is often plain text.
    extensions_map: ClassVar = {  # type: ignore[misc]
        ".js": "text/javascript",
        ".css": "text/css",
        ".svg": "image/svg+xml",
        ".txt": "text/plain; charset=utf-8",
    }

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # the teacher may build again at any time
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        """Print nothing for a request."""


def open_server(folder: Path, port: int | None) -> ThreadingHTTPServer:
    """Return a server of a folder, on which to call `serve_forever`.

    Without a `port` it takes the usual one, or any free one if that is taken.
    """
    handler = partial(_Handler, directory=str(folder.resolve()))
    try:
        return ThreadingHTTPServer((HOST, USUAL_PORT if port is None else port), handler)
    except OSError as error:
        if port is None:
            return open_server(folder, 0)
        raise InputError(f"cannot use port {port}: {error.strerror}. Try another --port.") from None
