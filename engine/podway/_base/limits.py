"""Size limits, set well above what a large city needs, so that a wrong file is refused quickly."""

from podway._base.errors import InputError

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_LINKS = 500_000
MAX_STATIONS = 5_000
MAX_PAIRS = 4_000_000
MAX_LINES = 8_000_000


def require_at_most(count: int, limit: int, what: str, where: str) -> None:
    """Refuse a count beyond its limit."""
    if count > limit:
        raise InputError(f"{where} has more than {limit:,} {what}, which is Podway's limit.")
