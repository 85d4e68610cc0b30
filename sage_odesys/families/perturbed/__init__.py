"""Singularly perturbed systems, and eigenvalues of perturbed matrices."""

from .element import PerturbedSystem, PerturbedSystems
from .methods.matrix_eigenvalues import (
    eigenvalue_expansions,
    leading_exponents,
    lidskii_terms,
    similarity_reduced_form,
    tropical_exponents,
)
from .results.blocks import ExponentialIntegrand, PerturbedBlock
from .results.eigenvalue_expansions import EigenvalueExpansion, EigenvalueExpansions
from .results.polygons import EpsPolygon, TurningPointPolygon
from .results.solutions import PerturbedSolutions
from .results.split_form import PerturbedSplitForm

__all__ = [
    "EigenvalueExpansion",
    "EigenvalueExpansions",
    "EpsPolygon",
    "ExponentialIntegrand",
    "PerturbedBlock",
    "PerturbedSolutions",
    "PerturbedSplitForm",
    "PerturbedSystem",
    "PerturbedSystems",
    "TurningPointPolygon",
    "eigenvalue_expansions",
    "leading_exponents",
    "lidskii_terms",
    "similarity_reduced_form",
    "tropical_exponents",
]
