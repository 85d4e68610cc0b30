"""After an interrupt, every object and cache is still right."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from cysignals.pysignals import changesignal, getossignal

from sage_odesys import LinearDifferentialSystem
from sage_odesys.support import interrupts
from tests.oracles import planted_system, x


def test_alarms():
    _, a = planted_system(Random(5), 5)
    expected = LinearDifferentialSystem(a).formal_solutions(60)
    system, delay, count = LinearDifferentialSystem(a), 0.001, 0
    while True:
        try:
            alarm(delay)
            solutions = system.formal_solutions(60)
            cancel_alarm()
            break
        except AlarmInterrupt:
            cancel_alarm()
            count, delay = count + 1, delay * 1.02
    assert count > 0
    assert solutions == expected
    assert solutions.verify()


def test_handlers_are_restored_and_the_users_own_are_respected():
    def handlers():
        return [(signal.getsignal(number), getossignal(number)) for number in (signal.SIGINT, signal.SIGALRM)]

    before = handlers()
    with interrupts.deferred():
        inside = handlers()
        with interrupts.immediate():
            assert [low for _, low in handlers()] == [low for _, low in before]
        assert handlers() == inside != before
    assert handlers() == before
    with changesignal(signal.SIGALRM, print), interrupts.deferred():
        assert signal.getsignal(signal.SIGALRM) is print
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(LinearDifferentialSystem([[x]]).is_regular).result()


def interrupted(function, line):
    """Call ``function``, with a KeyboardInterrupt at the given executed line of the package; return whether it came."""
    remaining = [line]

    def trace(frame, event, argument):
        if not frame.f_globals.get("__name__", "").startswith("sage_odesys") or frame.f_globals is vars(interrupts):
            return None
        remaining[0] -= event == "line"
        if remaining[0] == 0:
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        function()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("rows", [[[0, 1], [9 / x**2 - 1, -1 / x]], [[1 / x**2, 1, 0], [1, 0, 1], [x, 1 / x**3, 0]]])
def test_an_interrupt_at_any_line(rows):
    expected = LinearDifferentialSystem(rows, [1] * len(rows)).formal_solutions(12)
    system, line = LinearDifferentialSystem(rows, [1] * len(rows)), 1
    while interrupted(lambda: system.formal_solutions(12), line):
        line += 1 + line // 25
    assert line > 1000
    assert system.formal_solutions(12) == expected
    block = system.formal_solutions(2)[0]
    for line in range(1, 3000, 37):
        interrupted(lambda: block.series(40), line)
    assert block.series(40) == expected[0].series(40)
