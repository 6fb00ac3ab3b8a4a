"""A stand-in for the map services, on loopback."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote_plus

import pytest

from podway._city.downloads import http, turns


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        if self.server.answer is not None:
            replies = [self.server.answer(parse_qs(body)["data"][0])]
        elif "bbox" in body:  # what follows the streets
            self.server.later_requests.append(unquote_plus(body))
            replies = self.server.later_replies
        else:
            self.server.requests.append((unquote_plus(self.path + body), self.headers["User-Agent"]))
            self.server.times.append(self.server.now)
            replies = self.server.replies
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if isinstance(reply, tuple):
            self.send_response_only(reply[0])
            self.send_header("Date", "Wed, 21 Oct 2015 07:28:00 GMT")
            self.send_header("Retry-After", reply[1])
            self.end_headers()
            return
        if reply == "hang up":
            return
        if reply == "silence":
            self.server.finished.wait(30)
            return
        self.send_response(reply if isinstance(reply, int) else 200)
        if reply in ("cut", "trickle"):
            self.send_header("Content-Length", "5000")
        self.end_headers()
        with contextlib.suppress(OSError):
            while reply == "trickle" and not self.server.finished.wait(0.1):
                self.wfile.write(b" ")
            self.wfile.write(b'{"elements": [' if reply == "cut" else reply if isinstance(reply, bytes) else b"busy")

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.requests, server.finished = [], threading.Event()
        server.answer = None  # or a function from a query to its reply, in place of the lists
        server.later_requests, server.later_replies = [], [b'{"elements": []}']
        for service in ("OVERPASS", "NOMINATIM"):
            monkeypatch.setenv(f"PODWAY_{service}_URL", f"http://127.0.0.1:{server.server_port}")
        server.now, server.times = 0.0, []  # rests pass on this clock, at once
        monkeypatch.setattr(http, "_turns", {})
        monkeypatch.setattr(turns, "monotonic", lambda: server.now)
        monkeypatch.setattr(turns, "sleep", lambda seconds: setattr(server, "now", server.now + seconds))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()
