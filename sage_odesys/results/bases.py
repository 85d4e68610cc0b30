"""The base class of results that are plain immutable data."""

from __future__ import annotations

from typing import Any, ClassVar

from sage.structure.sage_object import SageObject

from .. import storage


class Value(SageObject):
    """An object that is compared and pickled through :meth:`_state`, under the kind and version ``_format``."""

    _format: ClassVar[tuple[str, int]]

    def _state(self) -> tuple[Any, ...]:
        """Return the arguments from which the registered reader rebuilds this object."""
        raise AssertionError("every value has a state")

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored(*self._format, *self._state())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and self._format == other._format and self._state() == other._state()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._format)
