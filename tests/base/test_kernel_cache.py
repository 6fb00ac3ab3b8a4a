import subprocess
import sys

import numba

from podway._base import compiled_once

INNER = """
from podway._base import kernel

FACTOR = {factor}


@kernel
def inner():
    return {value}
"""
MIDDLE = """
from podway._base import kernel
from toy.inner import inner


@kernel
def middle():
    return inner()
"""
OUTER = """
from podway._base import kernel
from toy.inner import FACTOR
from toy.middle import middle


@kernel
def outer():
    return FACTOR * middle()
"""


def test_a_cached_kernel_follows_the_kernels_and_constants_of_other_files(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "middle.py").write_text(MIDDLE)
    (tmp_path / "toy" / "outer.py").write_text(OUTER)

    def value_and_cache_hits(**inner):
        if inner:
            (tmp_path / "toy" / "inner.py").write_text(INNER.format(**inner))
        code = "from toy.outer import outer; print(outer(), len(outer.stats.cache_hits))"
        done = subprocess.run([sys.executable, "-B", "-c", code], cwd=tmp_path, capture_output=True, check=True)
        return [int(word) for word in done.stdout.split()]

    assert value_and_cache_hits(factor=2, value=3) == [6, 0]
    assert value_and_cache_hits() == [6, 1]
    assert value_and_cache_hits(factor=5, value=4) == [20, 0]


CALLERS = """
import numpy as np
from podway._base import kernel

@kernel
def twice(value):
    return 2 * value

@kernel
def callers(small):
    return twice(1) + twice(2) + twice(small[0])

if __name__ == "__main__":
    print(callers(np.ones(1, np.int32)), len(twice.signatures), len(callers.stats.cache_misses))
"""


def test_nothing_is_compiled_twice_by_its_callers_or_by_processes_that_start_together(tmp_path):
    (tmp_path / "toy.py").write_text(CALLERS)
    both = [subprocess.Popen([sys.executable, "-B", "toy.py"], cwd=tmp_path, stdout=subprocess.PIPE) for _ in range(2)]
    assert sorted(each.communicate()[0].split() for each in both) == [[b"8", b"0", b"0"], [b"8", b"1", b"1"]]


def test_the_compilers_options_are_in_the_key():
    def name(**options):
        def toy():
            return 1

        return compiled_once(numba.njit, toy, **options).py_func.__qualname__

    assert name(fastmath=True) == name(fastmath=True) != name()
