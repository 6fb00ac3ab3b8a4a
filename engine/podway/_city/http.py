"""Asking a public JSON service, with a deadline, a size cap and one retry.

osmnx's own client is not used: it retries without limit, and passes off half a reply as whole.
"""

import json
import os
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from importlib.metadata import version
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from podway._base import MAX_FILE_BYTES, InputError, ServiceError

_CONNECT_S = 4.0
_RETRY_AFTER_S = 2.0
_INSTEAD = "or start from a bundled sample or a street file (--sample, --extract)"

Value = TypeVar("Value")


def ask(
    service: str,
    url: str,
    *,
    wait_s: float,
    params: dict[str, str] | None = None,
    form: dict[str, str] | None = None,
) -> Any:
    """Return the decoded reply to a GET with `params`, or a POST of `form`."""
    wait_s = _patience(wait_s)
    try:
        host = urlsplit(url).hostname
        if not requests.utils.get_environ_proxies(url):
            _look_up(host)
        status, body = _within(wait_s, lambda: _fetch(url, params, form, wait_s))
        if status in (429, 502, 503, 504):
            time.sleep(_RETRY_AFTER_S)
            status, body = _within(wait_s, lambda: _fetch(url, params, form, wait_s))
    except (TimeoutError, requests.ReadTimeout):
        raise advice(f"{service} gave no answer within {wait_s:g} seconds") from None
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise advice(f"{service}'s reply was cut off") from None
    except (OSError, ValueError):
        raise ServiceError(f"{service} cannot be reached. Check the internet connection, {_INSTEAD}.") from None
    if status == 429:
        raise ServiceError(f"{service} has had too many requests (429). Wait a minute and try again, {_INSTEAD}.")
    if status != 200:
        raise advice(f"{service} is overloaded ({status})" if status > 500 else f"{service} refused ({status})")
    if len(body) > MAX_FILE_BYTES:
        raise advice(f"{service}'s reply is larger than {MAX_FILE_BYTES // 2**20} MB")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise advice(f"{service}'s reply was cut off, or is no JSON") from None


def advice(fault: str) -> ServiceError:
    """Return an error that also says what to do next."""
    return ServiceError(f"{fault}. Try again later or with a smaller area, {_INSTEAD}.")


def _patience(default_s: float) -> float:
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


def _fetch(url: str, params: dict[str, str] | None, form: dict[str, str] | None, wait_s: float) -> tuple[int, bytes]:
    deadline = time.monotonic() + wait_s
    with requests.request(
        "GET" if form is None else "POST",
        url,
        params=params,
        data=form,
        headers={"User-Agent": f"Podway/{version('podway')} (PRT network planning)"},
        timeout=(_CONNECT_S / 2, wait_s),  # to connect, for each of the host's addresses
        stream=True,
    ) as reply:
        body = bytearray()
        for chunk in reply.iter_content(2**16):
            body += chunk
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(body) > MAX_FILE_BYTES:
                break
        return reply.status_code, bytes(body)
