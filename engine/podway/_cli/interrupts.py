"""Ctrl-C. The first keeps the best so far, without replacing an earlier result; a second aborts. Both exit with 130."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

import podway

INTERRUPTED = 130  # as shells report a program that SIGINT ended

_pressed = threading.Event()  # one for the process, as the signal is


@contextmanager
def exit_if_interrupted() -> Iterator[None]:
    """Run a whole command. If its search was stopped, it exits with `INTERRUPTED`, however it ends otherwise."""
    _pressed.clear()
    try:
        yield
    except (typer.Exit, podway.PodwayError) as error:
        if not _pressed.is_set():
            raise
        if isinstance(error, podway.PodwayError):
            print(f"Error: {error}", file=sys.stderr)
    if _pressed.is_set():
        print("Stopped by Ctrl-C before it had finished.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED)


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Yield a solver's `stop`, which the first Ctrl-C sets."""

    def press(*_: object) -> None:
        _pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, press)
    try:
        yield _pressed.is_set
    finally:
        signal.signal(signal.SIGINT, previous)


def folder_for_result(out: Path, main_file: str = "summary.json") -> Path:
    """Return where a result's files go: after Ctrl-C into ``stopped``, if the folder holds an earlier result."""
    has_result = (out / main_file).exists() or (out / "summary.json").exists()
    return _instead(out, out / "stopped") if _pressed.is_set() and has_result else out


def path_for_result(output: Path) -> Path:
    """Return where a result goes: after Ctrl-C to ``NAME.stopped.ENDING``, if the name is taken."""
    if not _pressed.is_set() or not (any(output.iterdir()) if output.is_dir() else output.exists()):
        return output
    named = output if output.name not in ("", "..") else output.resolve()
    return _instead(output, named.with_name(f"{named.stem}.stopped{named.suffix}"))


def _instead(taken: Path, other: Path) -> Path:
    print(f"{taken} is kept as it was. The unfinished result goes to {other}.", file=sys.stderr)
    return other
