"""Matrices of differential operators: higher-order systems and differential-algebraic equations."""

from .element import MatrixDifferentialOperator, MatrixDifferentialOperators
from .methods.eigenstructure import jordan_chains, minimal_basis, minimal_indices, partial_multiplicities
from .results.decoupled import Decoupling

__all__ = [
    "Decoupling",
    "MatrixDifferentialOperator",
    "MatrixDifferentialOperators",
    "jordan_chains",
    "minimal_basis",
    "minimal_indices",
    "partial_multiplicities",
]
