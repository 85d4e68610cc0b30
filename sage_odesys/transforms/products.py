"""The matrices of direct sums, tensor products, and symmetric and exterior powers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement, product

from ..algebra.fields import functions
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Function


def direct_sum(blocks: Sequence[Rows]) -> Rows:
    """Return the block diagonal matrix."""
    zero, size = blocks[0][0][0].parent().zero(), sum(map(len, blocks))
    rows: list[list[Function]] = []
    for block in blocks:
        before = len(rows)
        rows.extend([zero] * before + list(row) + [zero] * (size - before - len(row)) for row in block)
    return rows


def tensor_product(first: Rows, second: Rows) -> Rows:
    """Return the matrix for the products `y_i z_j`, in lexicographic order."""
    field = first[0][0].parent()
    zero = field.zero()
    pairs = list(product(range(len(first)), range(len(second))))
    return [
        [functions.total(field, [first[i][k] if j == l else zero, second[j][l] if i == k else zero]) for k, l in pairs]
        for i, j in pairs
    ]


def power(rows: Rows, degree: int, alternating: bool) -> Rows:
    """Return the matrix for the monomials of that degree in one solution, or for the minors of ``degree`` solutions."""
    field = rows[0][0].parent()
    words = list((combinations if alternating else combinations_with_replacement)(range(len(rows)), degree))
    index = {word: k for k, word in enumerate(words)}
    result = [[field.zero()] * len(words) for _ in words]
    for word, row in zip(words, result, strict=True):
        for position, letter in enumerate(word):
            rest = word[:position] + word[position + 1 :]
            for other, entry in enumerate(rows[letter]):
                if not (alternating and other in rest):
                    new = tuple(sorted((*rest, other)))
                    sign = -1 if alternating and (new.index(other) - position) % 2 else 1
                    row[index[new]] = functions.total(field, [row[index[new]], sign * entry])
    return result
