"""Asking a public JSON service, with a deadline, a size cap and a few retries, each after a rest.

osmnx's own client is not used: it retries without limit, and passes off half a reply as whole.
"""

import json
import logging
import math
import os
import socket
import ssl
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
import truststore
import urllib3

from podway._base import MAX_FILE_BYTES, InputError, ServiceError
from podway._city.downloads.turns import OnProgress, RateLimiter, retry_after_s

_log = logging.getLogger(__name__)

_CONNECT_S = 6.0  # to look up the host, and to connect to each of its addresses
_REST_AFTER_429_S = 30.0  # overpass-api.de blocks clients that rest less
_OVERLOADED = (502, 503, 504)
_NOT_ADMITTED = (401, 403, 406)
_FIRST_REST_S = 10.0  # after any failure. It doubles with each further one.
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
    attempts: int = 2


class _TransientError(Exception):
    """A failure that may pass, after a rest of at least `rest_s`. It ends a request at the `attempts`-th try."""

    def __init__(self, fault: str, rest_s: float = 0.0, attempts: float = math.inf) -> None:
        super().__init__(fault)
        self.rest_s = rest_s
        self.attempts = attempts


class _SystemCertificates(requests.adapters.HTTPAdapter):  # type: ignore[misc]
    """Also trusts what the operating system trusts, such as an office's proxy."""

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> tuple[Any, Any]:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        return host, pool | {"ssl_context": truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


def endpoint(service: str, default: str) -> str:
    """Return a service's address, which the user may give with or without its last part."""
    url = (os.environ.get(_url_variable(service)) or default).rstrip("/")
    last_part = default.rpartition("/")[2]
    return url if url.endswith(f"/{last_part}") else f"{url}/{last_part}"


def _url_variable(service: str) -> str:
    return f"PODWAY_{service.upper()}_URL"


def ask(request: ServiceRequest, tell: OnProgress) -> Any:
    """Return the decoded reply. `tell` hears of each wait."""
    service = request.service
    wait_s = _timeout_s(request.wait_s)
    turns = _turns.setdefault(request.url, RateLimiter(service))
    query = repr((request.params, request.form))
    fault = f"{service} is busy or has had too many requests"
    began = time.monotonic()
    with turns.take(tell):
        for attempt in range(1, request.attempts + 1):
            turns.rest_before_repeating(query)
            if turns.rest_s > max(_timeout_s(_LONGEST_REST_S), request.pause_s):
                break
            turns.wait(tell)
            tell(f"Asking {service}, which may take up to {wait_s:g} seconds.")
            _log.info("Asking %s", service)
            try:
                return _decoded(service, *_exchange(request, wait_s, began))
            except _TransientError as error:
                fault = str(error)
                _log.info(fault)
                is_last = attempt >= min(request.attempts, error.attempts)
                turns.rest(max(error.rest_s, _FIRST_REST_S * (1 if is_last else 2 ** (attempt - 1))))
                if is_last:
                    break
            finally:
                turns.record(query)
                turns.rest(request.pause_s)
    raise _resting(fault, turns)


def _decoded(service: str, status: int, body: bytes, asked_rest_s: float) -> Any:
    _log.info("%s answered with status %d and %d bytes", service, status, len(body))
    if status == 429:
        raise _TransientError(f"{service} has had too many requests (429)", max(asked_rest_s, _REST_AFTER_429_S))
    if status in _OVERLOADED:
        raise _TransientError(f"{service} is overloaded ({status})", asked_rest_s)
    if status in _NOT_ADMITTED:
        raise ServiceError(
            f"{service} does not admit this program or address ({status}). Trying again will not help: "
            f"name another server in {_url_variable(service)}, {_INSTEAD}."
        )
    if status != 200:
        raise advice(f"{service} refused ({status})")
    if len(body) > MAX_FILE_BYTES:
        raise advice(f"{service}'s reply is larger than {MAX_FILE_BYTES // 2**20} MB")
    if body[:1000].lstrip().startswith(b"<"):  # how Overpass refuses a query that others have just sent too
        raise _TransientError(f"{service} is busy: it sent a web page, and no JSON", _REST_AFTER_429_S)
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise _TransientError(f"{service}'s reply was cut off, or is no JSON") from None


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
        raise _TransientError(f"{service}'s reply was cut off") from None
    except requests.ConnectTimeout:
        raise _TransientError(f"{service} cannot be reached within {_CONNECT_S:g} seconds", attempts=2) from None
    except (OSError, ValueError) as error:
        if _is_caused_by(error, ssl.SSLCertVerificationError):
            raise ServiceError(
                f"{service}'s certificate is not trusted, as happens behind an office's proxy. Add the proxy's "
                f"certificate to the system's, name its file in REQUESTS_CA_BUNDLE, {_INSTEAD}."
            ) from None
        if _is_caused_by(error, urllib3.exceptions.ProtocolError, urllib3.exceptions.ReadTimeoutError, ssl.SSLEOFError):
            raise _TransientError(f"{service}'s reply was cut off") from None
        raise ServiceError(f"{service} cannot be reached. Check the internet connection, {_INSTEAD}.") from None


def _is_caused_by(error: BaseException | None, *kinds: type[BaseException]) -> bool:
    return error is not None and (
        isinstance(error, kinds) or _is_caused_by(error.__cause__ or error.__context__, *kinds)
    )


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
    session = requests.Session()
    session.mount("https://", _SystemCertificates())
    with (
        session,
        session.request(
            "GET" if request.form is None else "POST",
            request.url,
            params=request.params,
            data=request.form,
            headers={"User-Agent": f"Podway/{version('podway')} (PRT network planning)"},
            timeout=(_CONNECT_S, wait_s),
            stream=True,
        ) as reply,
    ):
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
