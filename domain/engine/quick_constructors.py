"""Quick constructors for the frozen dataclasses that the engine makes by the thousand: events and their entries."""

from collections.abc import Callable
from dataclasses import field, fields, make_dataclass
from typing import Any, ParamSpec, TypeVar, cast

Fields = ParamSpec("Fields")
Frozen = TypeVar("Frozen")


def quick_constructor(frozen: Callable[Fields, Frozen]) -> Callable[Fields, Frozen]:
    """Return a function that makes just what a frozen dataclass with slots does, several times as fast.

    A frozen class sets each field with a call of `object.__setattr__`. Here the object begins in a subclass that
    allows plain assignment, and joins the frozen class once its fields are set.
    """
    frozen_class: Any = frozen

    def freeze(self: object) -> None:
        self.__class__ = frozen_class

    same_fields = [(f.name, f.type, field(default=f.default, init=f.init)) for f in fields(frozen_class)]
    plain = make_dataclass("Plain", same_fields, namespace={"__post_init__": freeze}, repr=False, eq=False, slots=True)
    members = {
        "__slots__": (),
        "__setattr__": object.__setattr__,
        "__delattr__": object.__delattr__,  # Assignment is quick only if both are those of `object`.
        "__init__": vars(plain)["__init__"],
        "__post_init__": freeze,
    }
    return cast(Callable[Fields, Frozen], type(frozen_class.__name__, (frozen_class,), members))
