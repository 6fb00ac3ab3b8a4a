"""Values that follow from an immutable object, worked out once and kept for as long as it lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

Owner = TypeVar("Owner")
Value = TypeVar("Value")


def derived(function: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Cache a function of one object, so that a public class needs no member for what only Podway uses.

    The value must not refer to its object, which would then never be freed.
    """
    known: WeakKeyDictionary[Owner, Value] = WeakKeyDictionary()

    @wraps(function)
    def cached(owner: Owner) -> Value:
        if owner not in known:
            known[owner] = function(owner)
        return known[owner]

    return cached
