"""
Safe delivery of Ctrl-C and of ``alarm``.

Sage answers an interrupt by jumping out of the C library that is running. If that is FLINT in the
middle of an allocation, the process hangs or crashes at some later call, and our algorithms spend
most of their time in a great many short FLINT calls. So while a method runs, the signal is turned
into the same exception *between* two such calls. Single calls that can take long get Sage's
behaviour back through :func:`immediate`.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from inspect import isfunction
from typing import Any, TypeVar

from cysignals.pysignals import SigAction, changesignal, getossignal, setossignal
from cysignals.signals import AlarmInterrupt, python_check_interrupt

Class = TypeVar("Class", bound=type)

_sage_handlers: dict[int, Any] = {}
"""The system-level handlers that were in place when :func:`_raise` was last installed."""


def _raise(number: int, frame: Any) -> None:
    raise AlarmInterrupt if number == signal.SIGALRM else KeyboardInterrupt


def _signals_with(interrupt: Any, alarm: Any) -> list[int]:
    """Return the signals whose Python-level handler is the given one; only the main thread has any."""
    if threading.current_thread() is not threading.main_thread():
        return []
    return [
        number
        for number, handler in ((signal.SIGINT, interrupt), (signal.SIGALRM, alarm))
        if signal.getsignal(number) is handler
    ]


@contextmanager
def deferred() -> Iterator[None]:
    """Deliver the signals that Sage handles between two steps of Python. Handlers set by the user stay in force."""
    with ExitStack() as stack:
        for number in _signals_with(python_check_interrupt, signal.SIG_DFL):
            if (handler := getossignal(number)) != SigAction(signal.SIG_DFL):
                _sage_handlers[number] = handler
                stack.enter_context(changesignal(number, _raise))
        yield


@contextmanager
def immediate(wanted: bool = True) -> Iterator[None]:
    """If ``wanted``, undo :func:`deferred` for one long call."""
    with ExitStack() as stack:
        numbers = _signals_with(_raise, _raise) if wanted else []
        if signal.SIGINT in numbers:
            # Outside C code, Sage's handler reports both signals through the Python handler of SIGINT.
            stack.enter_context(changesignal(signal.SIGINT, python_check_interrupt))
            for number in numbers:
                stack.callback(setossignal, number, setossignal(number, _sage_handlers[number]))
        yield


def _with_deferral(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        with deferred():
            return method(*arguments, **options)

    return wrapper


def protected(cls: Class) -> Class:
    """Run the public and the printing methods that a class defines under :func:`deferred`."""
    for name, method in list(vars(cls).items()):
        if isfunction(method) and (not name.startswith("_") or name in ("_repr_", "_latex_")):
            setattr(cls, name, _with_deferral(method))
    return cls
