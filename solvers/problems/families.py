"""Finding an instance's family. It goes by name, so that code for one family does not import the others."""

from pkgutil import resolve_name

from solvers.core.errors import InputError
from solvers.core.family import Family
from solvers.core.instance import Instance


def family_module(family: str) -> str:
    return f"solvers.problems.{family}.family"


def family_of(instance: Instance) -> Family:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, such as solvers.read gives, not {type(instance).__name__}")
    return resolve_name(f"{family_module(instance.family)}:FAMILY")
