"""
The module paths of the first release that stored data and printed examples can name.

The package's objects pickle through :mod:`.storage` and name no other module. But the functor of a parent once did, a
pickled class or function names the module that defines it, and some examples import a helper by its path.
"""

from __future__ import annotations

import sys
from importlib import import_module

_MOVED = {
    "algebra.derivations": "algebra.fields.derivations",
    "algebra.eigenvalues": "algebra.matrices.eigenvalues",
    "algebra.extensions": "algebra.fields.extensions",
    "algebra.factorization": "algebra.fields.factorization",
    "algebra.reduction": "algebra.fields.modular",
    "algebra.subfields": "algebra.fields.subfields",
    "elements": "families",
    "elements.parents": "families.parent",
    "settings": "support.settings",
}

_WITH_PUBLIC_NAMES = {
    "": "files matrix_operators perturbed pfaffian progress system",
    "algebra.": "polygons",
    "matrix_operators.": "decoupled eigenstructure element",
    "perturbed.": "blocks eigenvalues expansions polygons solutions split_form system",
    "pfaffian.": "blocks closed_results parts solutions system",
    "results.": "blocks exponentials local_data parts solution solutions",
}
"""The modules, by folder, that defined names of the package's top level."""


def register() -> None:
    """Make the old paths importable."""
    for old, new in _MOVED.items():
        sys.modules[f"{__package__}.{old}"] = import_module(f"{__package__}.{new}")
    for folder, names in _WITH_PUBLIC_NAMES.items():
        for name in names.split():
            sys.modules[f"{__package__}.{folder}{name}"] = sys.modules[__package__]
