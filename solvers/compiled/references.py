"""Objects whose methods work alike in Python and in a user's Numba functions.

Those count references, which takes 300 ns a call for a tuple of forty arrays. So compiled code gets one pointer to all
fields, and the methods that only pass a large tuple on borrow it.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from numba import njit, typeof, types
from numba.experimental import structref
from numba.extending import intrinsic, lower_builtin, overload_method, type_callable

F = TypeVar("F", bound=Callable[..., Any])


@structref.register
class _Pointer(types.StructRef):
    pass


structref.define_boxing(_Pointer, structref.StructRefProxy)


class Shared(structref.StructRefProxy):
    """It has the attributes that `share` was given, on both sides. Their arrays may change, but they may not."""

    def __new__(cls, *_: Any, **__: Any) -> Any:
        return object.__new__(cls)

    def share(self, **fields: Any) -> None:
        vars(self).update(fields)
        pointer = _new(_Pointer([(name, typeof(value)) for name, value in fields.items()]), tuple(fields.values()))
        self._type, self._meminfo = pointer._type, pointer._meminfo


@njit
def _new(kind: Any, values: tuple) -> Any:
    pointer: Any = structref.new(kind)  # type: ignore[call-arg]
    _fill(pointer, values)
    return pointer


@intrinsic
def _fill(_: Any, pointer: Any, values: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        context.nrt.incref(builder, values, arguments[1])
        fields = structref._Utils(context, builder, pointer).get_data_struct(arguments[0])
        for k, name in enumerate(pointer.field_dict):
            setattr(fields, name, builder.extract_value(arguments[1], k))
        return context.get_dummy_value()

    return types.none(pointer, values), write


def borrowed(shared: Any) -> Any:
    """The field `state`, for a method that is `borrowing`."""
    return shared.state


type_callable(borrowed)(lambda _: lambda shared: shared.field_dict["state"])


@lower_builtin(borrowed, _Pointer)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    fields = structref._Utils(context.subtarget(enable_nrt=True), builder, signature.args[0])
    return fields.get_data_struct(arguments[0]).state


def counting(method: F, counts: bool = True) -> F:
    """Makes a method of a `Shared` known to Numba."""
    options: Any = {"jit_options": {"forceinline": True, "_nrt": counts}}
    overload_method(_Pointer, method.__name__, **options)(wraps(method)(lambda *_: method))
    return method


def borrowing(method: F) -> F:
    """Likewise, for one that uses nothing but `borrowed(self)` and numbers, and returns no array."""
    return counting(method, counts=False)
