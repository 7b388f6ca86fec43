"""Named fields that Python and compiled code both read and change in place.

A NamedTuple cannot change, so a counter or a table's row is a NumPy structured value instead. NumPy's own
`record` and `recarray` would do, but finding an attribute takes them several microseconds.
"""

from typing import TYPE_CHECKING, Any, ClassVar, Self, cast, get_args, get_type_hints

import numpy as np

if TYPE_CHECKING:
    _Void = object  # NumPy's stubs forbid subclasses, though NumPy's own `record` is one
else:
    _Void = np.void


class Rows(np.ndarray):
    """A table of structs. `rows[k].name` is one value, and in Python `rows.name` is the whole column."""

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return self.view(np.ndarray)[name]

    if TYPE_CHECKING:

        def __getitem__(self, key: Any) -> Any: ...


class Struct(_Void):
    """A subclass lists its fields as `int`, `float`, or `Annotated[..., NumPy type]`. They all start at zero."""

    _layout: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = [(name, (kind, *get_args(kind))[-1]) for name, kind in hints.items() if name != "_layout"]
        for name, _ in fields:
            if hasattr(np.ndarray, name):
                raise TypeError(f"{cls.__name__}.{name} would be hidden by the arrays' attribute of that name")
            setattr(cls, name, _field(name))
        cls._layout = np.dtype((cls, fields))

    @classmethod
    def new(cls, **values: Any) -> Self:
        return cast(Self, cls.rows(1, **values)[0])

    @classmethod
    def rows(cls, count: int, /, **columns: Any) -> Rows:
        rows = np.zeros(count, cls._layout)
        for name, values in columns.items():
            rows[name] = values
        return rows.view(Rows)

    @classmethod
    def listed(cls, values: list[Any]) -> Rows:
        """From one tuple a row, in the order of the fields."""
        return np.array(values, cls._layout).view(Rows)

    @classmethod
    def over(cls, words: np.ndarray) -> Self:
        """A struct that lives in the memory of `words`."""
        return cast(Self, words.view(cls._layout)[0])


def _field(name: str) -> property:
    return property(lambda struct: struct[name], lambda struct, value: struct.__setitem__(name, value))
