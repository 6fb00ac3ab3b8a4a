"""What every package needs: errors, limits, notes, money, validated settings, safe files, compiling and threads."""

from podway._base.arrays import Bools, Floats, Ints
from podway._base.compiling import core_count, inner_kernel, kernel, lean_kernel, run_together, vector_kernel
from podway._base.derived import derived
from podway._base.errors import InputError, PodwayError, ServiceError, listing, require_choice
from podway._base.files import PathLike, write_atomically, zipped
from podway._base.home import home
from podway._base.kernel_cache import cache_folder, compiled_once
from podway._base.limits import (
    MAX_FEED_BYTES,
    MAX_FILE_BYTES,
    MAX_LINES,
    MAX_LINKS,
    MAX_PAIRS,
    MAX_STATIONS,
    MAX_UNPACKED_BYTES,
    are_few,
    require_at_most,
)
from podway._base.money import money, money_unit
from podway._base.notes import Note, NoteCode, Severity
from podway._base.overwriting import SCENARIO_MEMBER, remember_input, require_writable, write_outputs
from podway._base.settings import Settings
from podway._base.summary import summary_html
from podway._base.typed import parse_amount, parse_number, split_values
