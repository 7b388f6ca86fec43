"""Explicit SIMD for compiled code: a few int32 values that are loaded, added and compared at once.

Rows of some dozens of costs are too short for the compiler's own vectoriser, which spends its time in
remainder loops. LLVM maps these vectors to whatever the CPU has. No index is checked.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDE = 16
_INT = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Lanes{count}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(_INT, lanes.count))


def padded(count: Any) -> Any:
    return -(-count // WIDE) * WIDE


def aligned_zeros(count: int) -> np.ndarray:
    """Starts on a cache line, so that no wide load straddles two."""
    spare = np.zeros(count + WIDE, np.int32)
    return spare[-spare.ctypes.data % 64 // 4 :][:count]


def _address(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), ir.VectorType(_INT, count).as_pointer())


def _loader(count: int) -> Any:
    def load(typing_context: Any, array: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, count), align=4)

        return (_Lanes(count)(array, types.int64), generate) if array.dtype == types.int32 else None

    return intrinsic(load)


def _store(typing_context: Any, array: Any, at: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, lanes.count), align=4)

    return (types.void(array, types.int64, lanes), generate) if array.dtype == types.int32 else None


def _binary(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def function(typing_context: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda context, builder, signature, arguments: operation(builder, *arguments)

    return intrinsic(function)


def _spread(builder: Any, value: Any, like: Any) -> Any:
    first = builder.insert_element(ir.Constant(like.type, None), builder.trunc(value, _INT), _INT(0))
    return builder.shuffle_vector(first, first, ir.Constant(like.type, None))


def _with_a_number(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def function(typing_context: Any, lanes: Any, number: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return operation(builder, arguments[0], _spread(builder, arguments[1], arguments[0]))

        return lanes(lanes, types.int64), generate

    return intrinsic(function)


def _least(typing_context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(_INT, [arguments[0].type]), f"llvm.vector.reduce.smin.v{lanes.count}i32"
        least = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
        return builder.sext(least, ir.IntType(64))

    return types.int64(lanes), generate


def _find(typing_context: Any, lanes: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        equal = builder.icmp_signed("==", arguments[0], _spread(builder, arguments[1], arguments[0]))
        first = builder.cttz(builder.bitcast(equal, ir.IntType(lanes.count)), ir.IntType(1)(0))
        return builder.zext(first, ir.IntType(64))

    return types.int64(lanes, types.int64), generate


load4, load8, load = _loader(4), _loader(8), _loader(WIDE)
store: Any = intrinsic(_store)
plus = _binary(lambda builder, a, b: builder.add(a, b))
minus = _binary(lambda builder, a, b: builder.sub(a, b))
lower = _binary(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
times = _with_a_number(lambda builder, a, b: builder.mul(a, b))
raised = _with_a_number(lambda builder, a, b: builder.add(a, b))
least: Any = intrinsic(_least)
find: Any = intrinsic(_find)
"""The first lane that holds a value, or the number of lanes."""
