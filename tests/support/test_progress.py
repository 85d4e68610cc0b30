"""Reports of progress."""

import io
import logging

from sage.all import SR

from sage_odesys import examples, progress_bar

X = SR.var("x")


def test_progress(caplog):
    with caplog.at_level(logging.INFO, "sage_odesys"):
        examples.airy().formal_solutions(300)
    assert any("series terms: " in message for message in caplog.messages)
    assert len(caplog.messages) < 300
    screen, logger = io.StringIO(), logging.getLogger("sage_odesys")
    with progress_bar(file=screen, delay=0):
        examples.airy().formal_solutions(50)
    assert "series terms" in screen.getvalue()
    assert (logger.level, logger.handlers) == (logging.NOTSET, [])


def test_a_bar_leaves_the_log_alone(caplog):
    screen = io.StringIO()
    with progress_bar(file=screen, delay=0):
        examples.airy().formal_solutions(50)
    assert "series terms" in screen.getvalue()
    assert not caplog.records
