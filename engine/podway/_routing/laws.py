"""Price laws: compiled functions that the flow-shifting kernels call by address.

A law has the form ``law(flow, row)``. `row` holds an arc's state and then the law's own parameters; the
law writes the price at `flow` to ``row[PRICE]`` and its derivative to ``row[SLOPE]``. Calling by address
lets one cached kernel serve every law.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from podway._base import Floats, compiled_once, kernel

FLOW, PRICE, SLOPE, FIRST_PARAMETER = range(4)
Law = Callable[[float, Floats], None]
_BISECT_EVERY = 8  # steps: slower than Newton's, but sure to narrow the bracket

_SIGNATURE = types.void(types.float64, types.CPointer(types.float64))


_compiled: dict[Law, Any] = {}


def _compile(law: Law) -> Any:
    return compiled_once(partial(numba.cfunc, _SIGNATURE), law, error_model="numpy")


def address_of(law: Law) -> int:
    """Compile a law, and return the address that kernels take."""
    if law not in _compiled:
        _compiled.setdefault(law, _compile(law))  # if two threads compile at once, both use the first one's
    return _compiled[law].address


def arc_table(*parameters: Floats) -> Floats:
    """Return one row an arc: room for its state, then these parameters."""
    table = np.zeros((len(parameters[0]), FIRST_PARAMETER + len(parameters)))
    table[:, FIRST_PARAMETER:] = np.column_stack(parameters)
    return table


def _apply_law(_typing: Any, address: Any, table: Any, arc: Any) -> Any:
    """In a kernel, ``apply_law(address, table, arc)`` updates an arc's price and slope from its flow."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array = context.make_array(table)(context, builder, arguments[1])
        index = context.cast(builder, arguments[2], arc, types.intp)
        row = builder.gep(array.data, [builder.mul(index, builder.extract_value(array.shape, 1))])
        function = ir.FunctionType(ir.VoidType(), [ir.DoubleType(), row.type])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), [builder.load(row), row])
        return context.get_dummy_value()

    return types.void(types.int64, table, arc), generate


apply_law = intrinsic(_apply_law)


@kernel
def apply_everywhere(law: int, table: Floats) -> None:
    """Bring every arc's price and slope in line with its flow."""
    for arc in range(len(table)):
        apply_law(law, table, arc)


@kernel
def invert(law: int, table: Floats, price: Floats, guess: Floats, most: Floats) -> Floats:
    """Return the flows at which a law gives these prices, by Newton's method within a bracket."""
    flows = np.zeros(len(table))
    for arc in range(len(table)):
        low = 0.0
        high = most[arc]
        flow = 0.0
        for step in range(200):
            table[arc, FLOW] = flows[arc] = flow
            apply_law(law, table, arc)
            excess = table[arc, PRICE] - price[arc]
            low, high = (low, flow) if excess > 0 else (flow, high)
            if abs(excess) <= 1e-14 * price[arc] or high - low <= 1e-15 * high:
                break
            flow = guess[arc] if step == 0 else flow - excess / table[arc, SLOPE]
            if not low < flow < high or (step + 1) % _BISECT_EVERY == 0:
                flow = (low + high) / 2
    return flows
