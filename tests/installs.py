"""Installs Podway in a clean environment and runs the main job: ``python -m tests.installs wheel|git|docker``.

``docker`` needs no Docker. It replays the Dockerfile's steps under a scratch folder, as root, with ``nobody`` for
the image's user, and the app on loopback.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from podway_app._state.first_study import first_study
from tests.browser import driver

ROOT = Path(__file__).parents[1]
# Root may write anywhere, so the read-only install is used by someone else.
AS_USER = {"user": 65534, "group": 65534, "extra_groups": []} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}


def run(*command, **options):
    return subprocess.run(
        [str(part) for part in command], check=True, text=True, stdout=subprocess.PIPE, **options
    ).stdout


def python_for_others():
    """Return a Python that the other user may run, if there is one: one in root's own folder is closed to them."""
    for python in (Path(sys.executable).resolve(), "/usr/bin/python3"):
        with suppress(OSError, subprocess.CalledProcessError):
            run(python, "-c", "import ensurepip, sys; sys.exit(sys.version_info < (3, 11))", **AS_USER)
            return python
    return None


def pip_install(folder, python, kind):
    run(python, "-m", "venv", folder / "venv")
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip, source = [scripts / "python", "-m", "pip", "--quiet"], f"git+{ROOT.as_uri()}"
    if kind == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        source = next(folder.glob("podway-*.whl"))
    run(*pip, "install", "-c", ROOT / "constraints.txt", source)
    for path in (folder / "venv").rglob("podway*/**/"):
        path.chmod(0o555)
    return {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}, None


def replay_dockerfile(folder, python):
    (folder / "bin").mkdir()
    (folder / "bin" / "python").symlink_to(python)
    text = re.sub(r"\\\n", " ", (ROOT / "Dockerfile").read_text()).replace("/srv/podway", str(folder / "srv"))
    environment, user, health = {"PATH": f"{folder / 'bin'}:{os.defpath}", "HOME": str(folder / "user")}, {}, None
    for step, rest in re.findall(r"^([A-Z]+) (.*)$", text, re.MULTILINE):
        if step == "ENV":
            environment |= dict(pair.replace("$PATH", environment["PATH"]).split("=", 1) for pair in rest.split())
        elif step == "COPY":
            *sources, target = rest.split()
            run("mkdir", "-p", target if target.endswith("/") else Path(target).parent)
            run("cp", "-r", *sources, target, cwd=ROOT)
        elif step == "USER":
            user = AS_USER
        elif step == "RUN" and not rest.startswith(("apt-get", "useradd")):  # these two would change this machine
            run("sh", "-ec", rest.replace("-o podway", "-o nobody"), env=os.environ | environment, cwd=folder, **user)
        elif step == "HEALTHCHECK":
            health = rest.partition("CMD ")[2]
    return environment, health


def main_job(folder, environment, health):
    home = folder / "user"
    environment = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PODWAY_HOME": str(home / "podway")} | environment
    options = {"env": os.environ | environment, "cwd": home, **AS_USER}
    run("podway", "study", "--sample", "--budget", "30e6", "--time-limit", "4", "--out", "study", **options)
    summary = json.loads((home / "study" / "summary.json").read_text())
    assert summary["stable"]
    assert summary["verdict"].partition(".")[0] in (home / "study" / "report.html").read_text(encoding="utf-8")
    proposal = first_study()[1]
    with (
        driver.served(home, ["podway"], AS_USER | {"cwd": home}, **environment) as address,
        sync_playwright() as playwright,
    ):
        tab = driver.Tab(driver.launch(playwright), address)
        expect(tab.metric("Mean wait")).to_have_text(f"{proposal.record.mean_wait_s:.0f} s")
        expect(tab.map).to_have_attribute("data-stations", str(len(proposal.stations)))
        assert tab.coloured_pixels() > 3000
        if health:
            run("sh", "-ec", health.replace("http://127.0.0.1:8501", address), **options)


def main(kind):
    if (python := python_for_others()) is None:
        python = sys.executable
        AS_USER.clear()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "user").mkdir()
        (folder / "user").chmod(0o777)
        install = replay_dockerfile(folder, python) if kind == "docker" else pip_install(folder, python, kind)
        main_job(folder, *install)
    print(f"The {kind} install runs the main job, as {'another user' if AS_USER else 'this user'}.")


if __name__ == "__main__":
    main(sys.argv[1])
