"""Everything that a user can call."""

from inspect import isclass, isfunction

import sage_odesys
from sage_odesys.families.first_order.results.plottable_lists import Directions, Singularities


def public_classes():
    exported = [getattr(sage_odesys, name) for name in sage_odesys.__all__]
    return [*filter(isclass, exported), Directions, Singularities]


def public_callables():
    """Return the public functions, and the public methods that the package defines, each once, with its name."""
    found = {}
    for module in (sage_odesys, sage_odesys.examples):
        found.update({getattr(module, name): name for name in module.__all__ if isfunction(getattr(module, name))})
    for cls in public_classes():
        for name in dir(cls):
            owner = next((base for base in cls.__mro__ if name in vars(base)), object)
            if owner.__module__.startswith("sage_odesys") and (not name.startswith("_") or name == "__call__"):
                member = getattr(vars(owner)[name], "__func__", vars(owner)[name])
                if isfunction(member):
                    found.setdefault(member, f"{owner.__name__}.{name}")
    return [(name, member) for member, name in found.items()]
