"""What every package needs: errors, limits, array types, validated settings, the home folder and safe writing."""

from podway._base.arrays import Bools, Floats, Ints
from podway._base.errors import InputError, PodwayError, ServiceError, listing, require_choice
from podway._base.files import PathLike, write_atomically, zipped
from podway._base.home import home
from podway._base.limits import MAX_FILE_BYTES, MAX_LINKS, MAX_PAIRS, MAX_STATIONS, MAX_UNPACKED_BYTES, require_at_most
from podway._base.settings import Settings
from podway._base.summary import summary_html

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_LINKS",
    "MAX_PAIRS",
    "MAX_STATIONS",
    "MAX_UNPACKED_BYTES",
    "Bools",
    "Floats",
    "InputError",
    "Ints",
    "PathLike",
    "PodwayError",
    "ServiceError",
    "Settings",
    "home",
    "listing",
    "require_at_most",
    "require_choice",
    "summary_html",
    "write_atomically",
    "zipped",
]
