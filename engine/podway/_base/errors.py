"""The errors that Podway raises on purpose. Their text is written for the planner."""

from collections.abc import Iterable


class PodwayError(Exception):
    """Base of every error that Podway raises on purpose."""


class InputError(PodwayError, ValueError):
    """A file, table or setting is wrong or ambiguous."""


class ServiceError(PodwayError):
    """An OpenStreetMap service gave no usable answer."""


def listing(items: Iterable[object], most: int = 5) -> str:
    """Name the first few items for a message, and count the rest."""
    names = [str(item) for item in items]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def require_choice(what: str, value: str, choices: Iterable[str]) -> None:
    """Refuse a value that is not one of the choices."""
    allowed = list(choices)
    if value not in allowed:
        raise InputError(f"Unknown {what} '{value}'. Choose from: {', '.join(allowed)}.")
