import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus

import pytest

import podway
from podway._city import http
from podway._model.fingerprint import fingerprint
from tests.streets import grid_town

TOWN = json.dumps(grid_town()).encode()
PLACE = b'[{"lon": "10.004", "lat": "0.004", "display_name": "Gridtown, District, Nowhere"}]'


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.requests.append((unquote_plus(self.path + body), self.headers["User-Agent"]))
        reply = self.server.replies.pop(0) if len(self.server.replies) > 1 else self.server.replies[0]
        if reply == "silence":
            self.server.finished.wait(30)
            return
        self.send_response(reply if isinstance(reply, int) else 200)
        if reply in ("cut", "trickle"):
            self.send_header("Content-Length", str(len(TOWN)))
        self.end_headers()
        with contextlib.suppress(OSError):
            while reply == "trickle" and not self.server.finished.wait(0.1):
                self.wfile.write(b" ")
            self.wfile.write(TOWN[:500] if reply == "cut" else reply if isinstance(reply, bytes) else b"busy")

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.requests, server.finished = [], threading.Event()
        for service in ("OVERPASS", "NOMINATIM"):
            monkeypatch.setenv(f"PODWAY_{service}_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(http, "_RETRY_AFTER_S", 0)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def cached(tmp_path):
    return list((tmp_path / "home").rglob("*.*"))


def test_a_place_is_found_downloaded_and_cached(server):
    server.replies = [PLACE, TOWN]
    first, again = (podway.new(place="Gridtown", stations=4, roads=["secondary", "tertiary"]) for _ in range(2))
    assert (first.name, fingerprint(first)) == ("Gridtown, Nowhere", fingerprint(again))
    (search, agent), (query, _) = server.requests
    assert search.startswith("/search?q=Gridtown")
    assert agent.startswith("Podway/")
    assert '"^(secondary|secondary_link|tertiary|tertiary_link)$"](-0.02298,9.97702,0.03098,10.03098)' in query


def test_a_wider_area_and_a_damaged_cache_are_downloaded_anew(server, tmp_path):
    server.replies = [TOWN]
    podway.new(city="berlin")
    cached(tmp_path)[0].write_bytes(b"\x1f\x8b damaged")
    podway.new(city="berlin")
    podway.new(city="berlin", radius_km=5)
    assert len(server.requests) == 3


def test_one_refusal_is_retried(server):
    server.replies = [429, TOWN]
    assert podway.new(city="cologne").name == "Cologne"


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (429, "too many requests"),
        (504, r"overloaded \(504\)"),
        (400, r"refused \(400\)"),
        (TOWN[:-1] + b', "remark": "runtime error: Query timed out"}', "remark 'runtime error"),
        ("cut", "cut off"),
        (TOWN[:500], "cut off"),
        (b"<html>Sign in</html>", "no JSON"),
        (b"[1]", "unexpected form"),
        ("silence", "no answer within 0.5 seconds"),
        ("trickle", "no answer within 0.5 seconds"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_failed_download_says_what_to_do_and_caches_nothing(server, tmp_path, monkeypatch, reply, message):
    server.replies = [reply]
    if "no answer" in message:
        monkeypatch.setenv("PODWAY_HTTP_TIMEOUT", "0.5")
    with pytest.raises(podway.ServiceError, match=f"Overpass.*{message}.*again.*sample"):
        podway.new(city="portland")
    assert len(server.requests) <= 2
    assert not cached(tmp_path)


def test_an_unknown_place_and_an_empty_area_are_not_cached(server, tmp_path):
    server.replies = [b"[]", b'{"elements": []}']
    with pytest.raises(podway.InputError, match="No place called 'Atlantis'"):
        podway.new(place="Atlantis")
    with pytest.raises(podway.InputError, match="Widen it"):
        podway.new(city="berlin")
    assert not cached(tmp_path)


def test_without_a_connection_a_sample_is_offered():
    with pytest.raises(podway.ServiceError, match=r"cannot be reached.*sample"):
        podway.new(city="berlin")
