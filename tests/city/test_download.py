import contextlib
import json
import os
import shutil
import socket
import ssl
import subprocess
import sys
from datetime import date, datetime

import pytest
import urllib3

import podway
from podway._city import Area, find_place, requests_needed
from podway._city.downloads import http
from podway._model.fingerprint import fingerprint
from tests.streets import built_town, grid_town

TOWN = json.dumps(grid_town()).encode()
PLACE = b'[{"lon": "10.004", "lat": "0.004", "display_name": "Gridtown, District, Nowhere"}]'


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


def test_just_the_area_is_downloaded_and_only_near_its_place(server):
    server.replies = [PLACE, TOWN]
    scenario = podway.new(place="Gridtown", stations=2, area=(9.999, -0.001, 10.006, 0.009))
    assert "(-0.00100,9.99900,0.00900,10.00600)" in server.requests[1][0]
    assert "[bbox:-0.00100,9.99900,0.00900,10.00600]" in server.later_requests[0]
    assert scenario.network.nodes.x.max() < 10.006
    with pytest.raises(podway.InputError, match="km from Cologne, which is at"):
        podway.new(city="cologne", area=(50.92, 6.93, 50.95, 6.98))
    assert len(server.requests) == 2


def test_prices_are_in_the_currency_of_the_place_or_city(server):
    server.replies = [PLACE.replace(b"}]", b', "address": {"country_code": "se"}}]'), TOWN]
    assert podway.new(place="Gridtown", stations=4).economics.currency == "SEK"
    assert "addressdetails=1" in server.requests[0][0]
    assert podway.new(city="portland", stations=4).economics.currency == "USD"


def test_the_requests_that_are_announced_are_those_that_are_sent(server):
    server.replies = [PLACE, TOWN]
    server.later_replies = [TOWN]
    area = Area.checked((9.999, -0.001, 10.03, 0.009))
    roads = ["secondary", "tertiary"]
    announced = requests_needed(area, roads, refresh=False)
    podway.new(place="Gridtown", stations=2, area=area.bounds, roads=roads)
    assert announced == len(server.requests) - 1 + len(server.later_requests) > 3
    assert [requests_needed(area, roads, refresh=again) for again in (False, True)] == [0, announced]


def test_buildings_follow_the_streets_and_are_cached(server):
    server.replies, server.later_replies, told = [TOWN], [TOWN] * 4 + [json.dumps(built_town()).encode()], []
    for _ in range(2):
        assert podway.new(city="berlin", progress=told.append).places.residents_source.label == "estimated"
    assert len(server.later_requests) == 4 + 9
    assert 'way["building"];' in server.later_requests[4]
    assert told[5].startswith("For the buildings, tile 1 of 9: Asking Overpass")


@pytest.mark.parametrize(("replies", "lost"), [([400], "paths, water and land use"), ([TOWN, b"[1]"], "buildings")])
def test_if_a_later_request_fails_the_streets_are_kept(server, replies, lost):
    server.replies, server.later_replies = [TOWN], list(replies)
    scenario = podway.new(city="berlin", radius_km=1)
    assert scenario.places.residents_source.label == "synthetic"
    assert f"The {lost} could not be downloaded: Overpass" in " ".join(scenario.notes)
    assert len(server.later_requests) == len(replies)


def test_a_wide_area_gets_streets_alone(server):
    server.replies = [TOWN]
    assert "only for a reach of up to 4 km" in " ".join(podway.new(city="berlin", radius_km=5).notes)
    assert server.later_requests == []


def test_a_wider_area_and_a_damaged_cache_are_downloaded_anew(server, tmp_path):
    server.replies = [TOWN]
    podway.new(city="berlin")
    for path in cached(tmp_path):
        path.write_bytes(b"\x1f\x8b damaged")
    podway.new(city="berlin")
    podway.new(city="berlin", radius_km=5, stations=4)
    assert len(server.requests) == 3


@pytest.mark.parametrize(
    ("refusal", "rest"),
    [
        (429, 30),
        ((429, "5"), 30),
        ((429, "75"), 75),
        ((429, "Wed, 21 Oct 2015 07:29:30 GMT"), 90),
        ((429, "Wed, 21 Oct 2015 07:00:00 GMT"), 30),
        ((429, "soon"), 30),
        ((429, "nan"), 30),
        (504, 10),
        ((503, "45"), 45),
    ],
)
def test_one_refusal_is_retried_after_a_rest_that_is_announced(server, refusal, rest):
    server.replies, told = [refusal, TOWN], []
    assert podway.new(city="cologne", progress=told.append).name == "Cologne"
    assert server.times == [0, rest]
    assert f"Waiting {rest} seconds" in told[1]


def test_a_rest_holds_for_later_requests_and_a_long_one_is_not_sat_through(server):
    server.replies = [429] * 4 + [(429, "3600"), TOWN]
    with pytest.raises(podway.ServiceError, match="again in 30 seconds"):
        podway.new(city="cologne")
    for _ in range(2):
        with pytest.raises(podway.ServiceError, match="again in 60 minutes"):
            podway.new(city="berlin")
    server.now += 3600
    podway.new(city="berlin")
    assert server.times == [0, 30, 60, 100, 130, 3730]


def test_places_are_looked_up_a_second_apart(server):
    server.replies = [b"[]"]
    for place in ("Atlantis", "Lemuria"):
        with pytest.raises(podway.InputError, match="No place"):
            podway.new(place=place)
    assert server.times == [0, 1]


def test_the_wait_covers_the_queue_and_the_query(server, monkeypatch):
    server.replies, deadlines, post = [TOWN], [], http.requests.Session.request
    monkeypatch.setattr(
        http.requests.Session, "request", lambda *a, **k: deadlines.append(k["timeout"][1]) or post(*a, **k)
    )
    podway.new(city="berlin")
    assert "[timeout:25]" in server.requests[0][0]
    assert deadlines[0] > 25 + 15


def test_a_stalled_handshake_is_not_reported_as_the_whole_wait(monkeypatch):
    monkeypatch.setattr(http, "_CONNECT_S", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("PODWAY_OVERPASS_URL", f"https://127.0.0.1:{mute.getsockname()[1]}")
        with pytest.raises(podway.ServiceError, match=r"no answer within \d(\.\d)? seconds"):
            podway.new(city="berlin")


def test_cached_streets_show_their_date_and_only_a_good_refresh_replaces_them(server, tmp_path):
    server.replies = [TOWN, 400, TOWN.replace(b"Weg", b"Gasse")]
    assert f"were downloaded on {date.today()}" in podway.new(city="berlin").notes[0]
    for path in cached(tmp_path):
        os.utime(path, (0, datetime(2021, 3, 4, 12).timestamp()))
    with pytest.raises(podway.ServiceError):
        podway.new(city="berlin", refresh=True)
    assert "cached copy, downloaded on 2021-03-04" in podway.new(city="berlin").notes[0]
    for refresh in (True, False):
        fresh = podway.new(city="berlin", refresh=refresh)
        assert "Gasse 0" in set(fresh.network.links.name)
        assert str(date.today()) in fresh.notes[0]
    assert len(server.requests) == 3


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (429, "too many requests"),
        (504, r"overloaded \(504\)"),
        (400, r"refused \(400\)"),
        ("hang up", "cut off"),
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
    assert len(server.requests) <= 4
    assert not cached(tmp_path)


def test_an_unknown_place_and_an_empty_area_are_not_cached(server, tmp_path):
    server.replies = [b"[]", b'{"elements": []}']
    with pytest.raises(podway.InputError, match="No place called 'Atlantis'"):
        podway.new(place="Atlantis")
    with pytest.raises(podway.InputError, match="Widen it"):
        podway.new(city="berlin")
    assert not cached(tmp_path)


def test_a_406_is_not_retried_and_points_to_another_server(server):
    server.replies = [406]
    with pytest.raises(podway.ServiceError, match=r"\(406\).*will not help.*PODWAY_OVERPASS_URL"):
        podway.new(city="berlin")
    assert len(server.requests) == 1


@pytest.mark.parametrize(("time_outs", "requests_heard"), [(1, 1), (2, 0)])
def test_a_connection_that_times_out_is_tried_once_more(server, monkeypatch, time_outs, requests_heard):
    server.replies = [PLACE]
    connect = urllib3.util.connection.create_connection
    failures = [TimeoutError()] * time_outs

    def slow_connect(*arguments, **settings):
        if failures:
            raise failures.pop()
        return connect(*arguments, **settings)

    monkeypatch.setattr(urllib3.util.connection, "create_connection", slow_connect)
    with contextlib.nullcontext() if requests_heard else pytest.raises(podway.ServiceError, match="cannot be reached"):
        find_place("Gridtown", refresh=False, tell=print)
    assert len(server.requests) == requests_heard


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("openssl"), reason="sets OpenSSL's own store")
def test_the_systems_certificates_are_trusted_and_no_others(server, monkeypatch, tmp_path):
    key = tmp_path / "key.pem"
    certificate = tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=proxy -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    accept = server.get_request

    def accept_with_tls():
        connection, address = accept()
        return context.wrap_socket(connection, server_side=True), address

    server.get_request = accept_with_tls
    server.replies = [PLACE]
    monkeypatch.setenv("PODWAY_NOMINATIM_URL", f"https://127.0.0.1:{server.server_port}")
    with pytest.raises(podway.ServiceError, match=r"certificate is not trusted.*REQUESTS_CA_BUNDLE"):
        find_place("Gridtown", refresh=True, tell=print)
    for variable in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):  # requests itself reads only the second
        with monkeypatch.context() as patch:
            patch.setenv(variable, str(certificate))
            assert find_place("Gridtown", refresh=True, tell=print)[1] == (10.004, 0.004)


def test_without_a_connection_a_sample_is_offered():
    with pytest.raises(podway.ServiceError, match=r"cannot be reached.*sample"):
        podway.new(city="berlin")
