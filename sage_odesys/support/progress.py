"""
Progress of long computations.

Every report is a record of the logger ``sage_odesys`` at the level ``INFO``. The progress bars get the same
reports, but leave the logger alone.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

logger = logging.getLogger("sage_odesys")
_REPORTS_PER_TASK = 100

_bars: list[_Bars] = []


def _report(task: str, done: int, total: int) -> None:
    logger.info("%s: %d of %d", task, done, total, extra={"progress": (task, done, total)})
    for bars in _bars:
        bars.show(task, done, total)


def track(items: Sequence[Item], task: str) -> Iterator[Item]:
    """Yield ``items``, and report how many of them are done."""
    total = len(items)
    stride = total // _REPORTS_PER_TASK + 1 if _bars or logger.isEnabledFor(logging.INFO) else 0
    for done, item in enumerate(items):
        if stride and not done % stride:
            _report(task, done, total)
        yield item
    if stride and total:
        _report(task, total, total)


class _Bars:
    """One bar for each task that is running."""

    def __init__(self, options: dict[str, Any]) -> None:
        self._options = {"leave": False, "delay": 0.5, **options}
        self._bars: dict[str, Any] = {}

    def show(self, task: str, done: int, total: int) -> None:
        if task not in self._bars:
            self._bars[task] = tqdm(desc=task, total=total, **self._options)
        self._bars[task].update(done - self._bars[task].n)
        if done == total:
            self._bars.pop(task).close()

    def close(self) -> None:
        while self._bars:
            self._bars.popitem()[1].close()


@contextmanager
def _showing(bars: _Bars) -> Iterator[None]:
    _bars.append(bars)
    try:
        yield
    finally:
        _bars.remove(bars)
        bars.close()


def progress_bar(**options: Any) -> AbstractContextManager[None]:
    """
    Show a bar for each task of the package that takes over half a second within a ``with`` block.

    INPUT:

    - ``options`` -- keyword arguments of ``tqdm``

    EXAMPLES::

        sage: from sage_odesys import examples, progress_bar
        sage: with progress_bar(delay=60):
        ....:     solutions = examples.airy().at(oo).formal_solutions(order=300)
    """
    return _showing(_Bars(options))
