"""Size limits, set well above what a large city needs, so that a wrong file is refused quickly."""

from podway._base.errors import InputError

MAX_FILE_BYTES = 500 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_FEED_BYTES = 8 * 2**30  # of a timetable's text, which is streamed
MAX_LINKS = 500_000
MAX_STATIONS = 5_000
MAX_PAIRS = 4_000_000
MAX_LINES = 8_000_000


def are_few(faulty: int, total: int) -> bool:
    """Whether faulty rows may be left out and counted: up to two or a tenth of all, but never all."""
    return faulty == 0 or (faulty < total and faulty <= max(2, total / 10))


def require_at_most(count: int, limit: int, what: str, where: str) -> None:
    """Refuse a count beyond its limit."""
    if count > limit:
        raise InputError(f"{where} has more than {limit:,} {what}, which is Podway's limit.")
