"""The block structure that the zero pattern of a square matrix gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from graphlib import TopologicalSorter

from sage.graphs.digraph import DiGraph


def _graph(size: int, entries: Iterable[tuple[int, int]]) -> DiGraph:
    return DiGraph([range(size), [(i, j) for i, j in entries if i != j]], format="vertices_and_edges")


def diagonal_blocks(size: int, entries: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the index sets of the finest block diagonal form, given the nonzero positions."""
    return sorted(sorted(block) for block in _graph(size, entries).connected_components(sort=False))


def triangular_blocks(size: int, entries: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the index sets of the diagonal blocks of the finest block triangular form."""
    return sorted(sorted(block) for block in _graph(size, entries).strongly_connected_components())


def _block_sorter(size: int, positions: list[tuple[int, int]]) -> tuple[list[list[int]], TopologicalSorter[int]]:
    """Return the :func:`triangular_blocks`, and a sorter of their numbers."""
    blocks = triangular_blocks(size, positions)
    owner = {i: k for k, block in enumerate(blocks) for i in block}
    involved: dict[int, set[int]] = {k: set() for k in range(len(blocks))}
    for i, j in positions:
        involved[owner[i]] |= {owner[j]} - {owner[i]}
    sorter = TopologicalSorter(involved)
    sorter.prepare()
    return blocks, sorter


def ordered_blocks(size: int, entries: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the :func:`triangular_blocks`, each after those that its rows involve, and otherwise the first first."""
    blocks, sorter = _block_sorter(size, list(entries))
    ready, order = list[int](), []
    while ready := sorted([*ready, *sorter.get_ready()], reverse=True):
        order.append(blocks[ready[-1]])
        sorter.done(ready.pop())
    return order


def levels(size: int, entries: Iterable[tuple[int, int]]) -> list[list[list[int]]]:
    """Return the :func:`triangular_blocks` in the fewest groups whose rows involve only earlier groups."""
    blocks, sorter = _block_sorter(size, list(entries))
    result = []
    while ready := sorter.get_ready():
        result.append([blocks[k] for k in ready])
        sorter.done(*ready)
    return result


def reachable(size: int, entries: Iterable[tuple[int, int]], columns: Iterable[int]) -> set[int]:
    """Return the rows in which some power of the matrix can be nonzero in one of ``columns``."""
    return set(_graph(size, ((j, i) for i, j in entries)).depth_first_search(list(columns)))


def entangled_rows(size: int, entries: Iterable[tuple[int, int]]) -> list[int]:
    """Return the rows that may take part in a relation: a row that is alone in a column cannot, and is left out."""
    rows, positions = set(range(size)), list(entries)
    while True:
        counts = Counter(j for _, j in positions)
        if not (alone := {i for i, j in positions if counts[j] == 1}):
            return sorted(rows)
        rows -= alone
        positions = [(i, j) for i, j in positions if i in rows]
