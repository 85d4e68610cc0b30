"""A Pfaffian system at a point, as plain data, with the computations that its results share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from .... import storage
from ....algebra import fields
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.types import Field, Function
from ....results.bases import Value
from ....results.chart import Chart
from ..algorithms import formal_solver
from ..algorithms.connection import Connection, connection_of
from ..algorithms.formal_solver import JointFamily, JointPart


class PfaffianProblem(Value):
    """The equations ``connection``, in the coordinates of ``charts``."""

    _format = ("pfaffian problem", 1)

    def __init__(self, connection: Connection, charts: Sequence[Chart]) -> None:
        self.connection, self.space, self.charts = connection, connection.space, tuple(charts)
        self._families: list[tuple[JointPart, list[JointFamily]]] = []

    def _state(self) -> tuple[Any, ...]:
        return self.space.constants, self.space.names, self.connection.size, self.connection.entries(), self.charts

    @cached_property
    def local_names(self) -> list[str]:
        """The names of the variables `t_i`."""
        taken = [*self.space.names, *fields.names_in(self.space.constants)]
        letter = fields.fresh_name("tuvw", [name[:k] for name in taken for k in range(1, len(name))])
        return [f"{letter}{i + 1}" for i in range(len(self.space.names))]

    @cached_property
    def parts(self) -> list[JointPart]:
        return formal_solver.joint_parts(self.connection)

    def families(self, part: JointPart) -> list[JointFamily]:
        """Return the solutions with one exponential part; every call continues the same series."""
        for known, families in self._families:
            if known.field is part.field and known == part:
                return families
        self._families.append((part, formal_solver.families(self.connection, part)))
        return self._families[-1][1]


@storage.reader("pfaffian problem", 1)
def _restore(
    constants: Field, names: Sequence[str], size: int, flat: Sequence[Function], charts: Sequence[Chart]
) -> PfaffianProblem:
    return PfaffianProblem(connection_of(RationalFunctions(constants, names), size, flat), charts)
