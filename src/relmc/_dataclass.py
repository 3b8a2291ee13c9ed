"""The standard `dataclass`, but that each method is written when it is first used.

Writing them all takes half a millisecond for a class, and came to a third of the time of a small run, which calls few.
"""

import dataclasses
from collections.abc import Callable
from copy import copy
from typing import TYPE_CHECKING, Any

__all__ = ["dataclass"]


class _Unwritten:
    """Holds the place of a method in its class. Two threads may both write it, and will write the same."""

    def __init__(self, kind: Any, name: str, frozen: bool) -> None:
        self._kind = kind
        self._name = name
        self._frozen = frozen

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        kind, name = self._kind, self._name
        twin = dataclasses.make_dataclass(
            kind.__name__,
            [(field.name, field.type, copy(field)) for field in dataclasses.fields(kind)],
            namespace={key: getattr(kind, key) for key in ("__doc__", "__post_init__") if hasattr(kind, key)},
            init=name == "__init__",
            repr=name == "__repr__",
            eq=name in ("__eq__", "__hash__"),
            frozen=self._frozen,
        )
        method = vars(twin)[name]
        method.__module__ = kind.__module__
        setattr(kind, name, method)
        return method.__get__(instance, owner)


def _freeze(kind: Any) -> None:
    """As `frozen=True` does: a plain subclass may still have attributes of its own."""

    def check(instance: object, name: str, action: str) -> None:
        if type(instance) is kind or name in kind.__dataclass_fields__:
            raise dataclasses.FrozenInstanceError(f"cannot {action} field {name!r}")

    def assign(instance: Any, name: str, value: object) -> None:
        check(instance, name, "assign to")
        super(kind, instance).__setattr__(name, value)

    def delete(instance: Any, name: str) -> None:
        check(instance, name, "delete")
        super(kind, instance).__delattr__(name)

    kind.__setattr__, kind.__delattr__ = assign, delete
    kind.__dataclass_params__.frozen = True


def _deferring(
    kind: type | None = None,
    *,
    init: bool = True,
    repr: bool = True,
    eq: bool = True,
    frozen: bool = False,
    kw_only: bool = False,
) -> type | Callable[[type], type]:
    def decorate(kind: type) -> type:
        kind.__doc__ = kind.__doc__ or kind.__name__  # or one is made from the signature, which is slow
        by_hand = frozen and not dataclasses.is_dataclass(kind)  # the heir of a frozen class must be declared so
        dataclasses.dataclass(init=False, repr=False, eq=False, frozen=frozen and not by_hand, kw_only=kw_only)(kind)
        if by_hand:
            _freeze(kind)
        for name, is_wanted in {"__init__": init, "__repr__": repr, "__eq__": eq, "__hash__": eq}.items():
            if is_wanted and vars(kind).get(name) is None:
                setattr(kind, name, None if name == "__hash__" and not frozen else _Unwritten(kind, name, frozen))
        return kind

    return decorate if kind is None else decorate(kind)


if TYPE_CHECKING:
    from dataclasses import dataclass
else:
    dataclass = _deferring
