"""Price laws: compiled functions that the flow-shifting kernels call by address.

A law has the form ``law(flow, row)``. `row` holds an arc's state and then the law's own parameters; the
law writes the price at `flow` to ``row[PRICE]`` and its derivative to ``row[SLOPE]``. Calling by address
lets one cached kernel serve every law.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from podway._arrays import Floats

FLOW, PRICE, SLOPE, FIRST_PARAMETER = range(4)
Law = Callable[[float, Floats], None]

_SIGNATURE = types.void(types.float64, types.CPointer(types.float64))


@cache
def _compiled(law: Law) -> Any:
    try:
        return numba.cfunc(_SIGNATURE, cache=True, error_model="numpy")(law)
    except RuntimeError:  # there is no writable folder to cache in
        return numba.cfunc(_SIGNATURE, error_model="numpy")(law)


def address_of(law: Law) -> int:
    """Compile a law, and return the address that kernels take."""
    return _compiled(law).address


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
