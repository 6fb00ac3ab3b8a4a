"""Starts the server, with settings that keep it private."""

import gc
import os
import socket
import threading
import time
import webbrowser
from pathlib import Path

from podway import InputError
from podway._base import MAX_FILE_BYTES
from podway_app._importing import IMPORTING

_FIRST_PORT = 8501
_PORTS_TRIED = 50
_IDLE_S = 5  # left to the first page before more is compiled


def launch(host: str, port: int | None, *, open_browser: bool) -> None:
    """Serve the app until it is interrupted."""
    port = _free_port(host, port)
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": True,
        "server.fileWatcherType": "none",
        "server.maxUploadSize": MAX_FILE_BYTES // 2**20,
        "browser.serverAddress": shown,  # without it, Streamlit asks an outside host for this machine's address
        "browser.gatherUsageStats": False,
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "client.toolbarMode": "viewer",
        "global.developmentMode": False,
        "global.disableWidgetStateDuplicationWarning": True,
        "logger.hideWelcomeMessage": True,
        "runner.magicEnabled": False,
        "runner.postScriptGC": False,  # a full collection after each progress update starves the solver
        "runner.fastReruns": False,  # one run at a time touches a tab's state
        "theme.light.primaryColor": "#1f6fae",
        "theme.dark.primaryColor": "#3f97d9",
        "theme.baseFontSize": 15,
    }
    gc.disable()  # until the libraries are loaded, which leave little garbage but set off many collections
    from streamlit.web import bootstrap

    flags = {name.replace(".", "_"): value for name, value in options.items()}
    bootstrap.load_config_options(flags)
    threading.Thread(target=_when_listening, args=(shown, port, open_browser), daemon=True).start()
    bootstrap.run(str(Path(__file__).with_name("_main.py")), False, [], flags)


def _free_port(host: str, wanted: int | None) -> int:
    ports = [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in ports:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            fault = (error.strerror or str(error)).split(" (while")[0]
        else:
            return port
    raise InputError(f"Cannot listen on {host}, port {port}: {fault}. Choose another with --host or --port.")


def _when_listening(host: str, port: int, open_browser: bool) -> None:
    """Announce the app, and load the solver while the browser starts."""
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    print(f"Podway is at {url} (Ctrl-C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    try:
        with IMPORTING:
            from podway._assignment import load_kernels
    finally:
        gc.freeze()
        gc.enable()
    load_kernels()
    if not os.environ.get("PODWAY_NO_WARM_UP"):
        time.sleep(_IDLE_S)
        with IMPORTING:
            from podway._study import compile_in_background
        compile_in_background(everything=True)
