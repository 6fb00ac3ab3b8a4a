import subprocess
import sys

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
