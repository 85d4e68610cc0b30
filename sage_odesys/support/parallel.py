"""
Running Sage code through an executor of ``concurrent.futures``.

A call to PARI from a secondary thread crashes the process, and executors pickle and often compute in
such threads. So only bytes pass through an executor. A task in a secondary thread of the caller's own
process is handed back. In one of another process, as on a Dask worker, it starts an interpreter.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from typing import Any, TypeVar
from uuid import uuid4

from .interrupts import deferred
from .settings import limits

Result = TypeVar("Result")

_INTERPRETER = uuid4().hex


def _process() -> tuple[str, int]:
    """Return what tells this process from all others, on any machine."""
    return _INTERPRETER, os.getpid()


@deferred
def _outcome(job: bytes, item: Any) -> bytes:
    """Return the pickled pair of a result and an error, one of which is ``None``."""
    function, settings = pickle.loads(job)
    try:
        with limits(**settings):
            return pickle.dumps((function(item), None))
    except Exception as error:
        return pickle.dumps((None, error))


def serve() -> None:
    """Run the one task on the standard input."""
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    output.write(_outcome(*pickle.load(sys.stdin.buffer)))
    output.flush()


def _task(caller: tuple[str, int], job: bytes, item: Any) -> bytes | None:
    if threading.current_thread() is threading.main_thread():
        return _outcome(job, item)
    if caller == _process():
        return None
    command = [sys.executable, "-c", f"from {__name__} import serve; serve()"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.run(
        command, input=pickle.dumps((job, item)), stdout=subprocess.PIPE, env=environment, check=True
    ).stdout


def mapped(function: Callable[[Any], Result], items: Sequence[Any], executor: Executor | None) -> list[Result]:
    """Return the values of a picklable function at some plain Python ``items``, under the caller's limits."""
    if executor is None:
        return [function(item) for item in items]
    outcomes = executor.map(partial(_task, _process(), pickle.dumps((function, asdict(limits)))), items)
    results = []
    for item, outcome in zip(items, outcomes, strict=True):
        result, error = (function(item), None) if outcome is None else pickle.loads(outcome)
        if error is not None:
            raise error
        results.append(result)
    return results
