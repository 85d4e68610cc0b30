"""The block structure that the zero pattern of a square matrix gives."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module

from sage.graphs.digraph import DiGraph


def _graph(size: int, entries: Iterable[tuple[int, int]]) -> DiGraph:
    return DiGraph([range(size), [(i, j) for i, j in entries if i != j]], format="vertices_and_edges")


def diagonal_blocks(size: int, entries: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the index sets of the finest block diagonal form, given the nonzero positions."""
    return sorted(sorted(block) for block in _graph(size, entries).connected_components(sort=False))


def triangular_blocks(size: int, entries: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the index sets of the diagonal blocks of the finest block triangular form."""
    return sorted(sorted(block) for block in _graph(size, entries).strongly_connected_components())


def ordered_blocks(size: int, entries: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the :func:`triangular_blocks`, each after those that its rows involve, and otherwise the first first."""
    blocks = _graph(size, ((j, i) for i, j in entries)).strongly_connected_components_digraph()
    if blocks.order() == 1:
        return [list(range(size))]
    # Sage's own topological sort does not promise an order.
    order = import_module("networkx").lexicographical_topological_sort(blocks.networkx_graph(), key=min)
    return [sorted(block) for block in order]


def reachable(size: int, entries: Iterable[tuple[int, int]], columns: Iterable[int]) -> set[int]:
    """Return the rows in which some power of the matrix can be nonzero in one of ``columns``."""
    return set(_graph(size, ((j, i) for i, j in entries)).depth_first_search(list(columns)))
