"""Asking a public JSON service, with a deadline, a size cap and one retry after a rest.

osmnx's own client is not used: it retries without limit, and passes off half a reply as whole.
"""

import json
import logging
import math
import os
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from podway._base import MAX_FILE_BYTES, InputError, ServiceError
from podway._city.turns import OnProgress, RateLimiter, retry_after_s

_log = logging.getLogger(__name__)

_CONNECT_S = 4.0
# The least rest after each refusal that is worth a retry. overpass-api.de blocks clients that rest less after a 429.
_REST_S = {429: 30.0, 502: 10.0, 503: 10.0, 504: 10.0}
_LONGEST_REST_S = 120.0  # a longer one is kept too, but nobody is made to sit through it
_INSTEAD = "or start from a bundled sample or a street file (--sample, --extract)"

Value = TypeVar("Value")
_turns: dict[str, RateLimiter] = {}  # by address


@dataclass(frozen=True)
class ServiceRequest:
    """A GET with `params`, or a POST of `form`. After it, the service is left alone for `pause_s`."""

    service: str
    url: str
    wait_s: float
    params: dict[str, str] | None = None
    form: dict[str, str] | None = None
    pause_s: float = 0.0


def ask(request: ServiceRequest, tell: OnProgress) -> Any:
    """Return the decoded reply. `tell` hears of each wait."""
    service = request.service
    wait_s = _timeout_s(request.wait_s)
    turns = _turns.setdefault(request.url, RateLimiter(service))
    began = time.monotonic()
    with turns.take(tell):
        for _ in range(2):
            if turns.rest_s > max(_timeout_s(_LONGEST_REST_S), request.pause_s):
                raise _resting(f"{service} is busy or has had too many requests", turns)
            turns.wait(tell)
            tell(f"Asking {service}, which may take up to {wait_s:g} seconds.")
            _log.info("Asking %s", service)
            try:
                status, body, asked_s = _exchange(request, wait_s, began)
            finally:
                turns.rest(request.pause_s)
            _log.info("%s answered with status %d and %d bytes", service, status, len(body))
            if status not in _REST_S:
                break
            turns.rest(max(_REST_S[status], asked_s))
    if status == 429:
        raise _resting(f"{service} has had too many requests (429)", turns)
    if status != 200:
        raise advice(f"{service} is overloaded ({status})" if status > 500 else f"{service} refused ({status})")
    if len(body) > MAX_FILE_BYTES:
        raise advice(f"{service}'s reply is larger than {MAX_FILE_BYTES // 2**20} MB")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise advice(f"{service}'s reply was cut off, or is no JSON") from None


def _exchange(request: ServiceRequest, wait_s: float, began: float) -> tuple[int, bytes, float]:
    """Return a reply's status, its body and the seconds of rest that it asks for."""
    service = request.service
    sent = time.monotonic()
    try:
        if not requests.utils.get_environ_proxies(request.url):
            _look_up(urlsplit(request.url).hostname)
        return _within(wait_s, lambda: _fetch(request, wait_s))
    except (TimeoutError, requests.ReadTimeout):
        now = time.monotonic()
        waited_s = min(round(now - sent, 1), wait_s)  # a stalled TLS handshake ends long before the deadline
        in_all = f" ({now - began:.0f} seconds with the waits before)" if sent - began >= 1 else ""
        raise advice(f"{service} gave no answer within {waited_s:g} seconds{in_all}") from None
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise advice(f"{service}'s reply was cut off") from None
    except (OSError, ValueError):
        raise ServiceError(f"{service} cannot be reached. Check the internet connection, {_INSTEAD}.") from None


def _resting(fault: str, turns: RateLimiter) -> ServiceError:
    seconds = math.ceil(turns.rest_s)
    span = f"{seconds} seconds" if seconds <= 120 else f"{math.ceil(seconds / 60):,} minutes"
    return ServiceError(f"{fault}. Try again in {span}, {_INSTEAD}.")


def advice(fault: str) -> ServiceError:
    """Return an error that also says what to do next."""
    return ServiceError(f"{fault}. Try again later or with a smaller area, {_INSTEAD}.")


def _timeout_s(default_s: float) -> float:
    text = os.environ.get("PODWAY_HTTP_TIMEOUT") or str(default_s)
    if not text.replace(".", "", 1).isdecimal() or float(text) == 0:
        raise InputError(f"PODWAY_HTTP_TIMEOUT is '{text}', but must be a number of seconds.")
    return float(text)


def _look_up(host: str | None) -> None:
    """Fail soon where names cannot be resolved, which no time-out of requests covers."""
    try:
        _within(_CONNECT_S, lambda: socket.getaddrinfo(host, None))
    except TimeoutError:
        raise ConnectionError from None


def _within(seconds: float, task: Callable[[], Value]) -> Value:
    future: Future[Value] = Future()

    def work() -> None:
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future.result(seconds)


def _fetch(request: ServiceRequest, wait_s: float) -> tuple[int, bytes, float]:
    deadline = time.monotonic() + wait_s
    with requests.request(
        "GET" if request.form is None else "POST",
        request.url,
        params=request.params,
        data=request.form,
        headers={"User-Agent": f"Podway/{version('podway')} (PRT network planning)"},
        timeout=(_CONNECT_S / 2, wait_s),  # to connect, for each of the host's addresses
        stream=True,
    ) as reply:
        if reply.status_code != 200:  # a refusal counts even if its body never comes
            asked_s = retry_after_s(reply.headers.get("Retry-After", ""), reply.headers.get("Date", ""))
            return reply.status_code, b"", asked_s
        body = bytearray()
        for chunk in reply.iter_content(2**16):
            body += chunk
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(body) > MAX_FILE_BYTES:
                break
        return reply.status_code, bytes(body), 0.0
