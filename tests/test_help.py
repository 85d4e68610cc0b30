"""What ``?`` shows: an example, the arguments, and the true signature; and the works that it cites."""

import inspect
import re
from pathlib import Path

import pytest
from sage.misc.sageinspect import sage_getargspec

from tests.public import public_callables, public_classes

ROOT = Path(__file__).parent.parent
each_callable = pytest.mark.parametrize("function", [pytest.param(f, id=name) for name, f in public_callables()])


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def assert_describes(doc, names):
    heads = " ".join(re.findall(r"^\s*- (``.*?``) --", doc.partition("INPUT:")[2], re.MULTILINE))
    assert [name for name in names if f"``{name}``" not in heads] == []


@each_callable
def test_example_input_and_signature(function):
    assert "sage: " in function.__doc__
    assert_describes(function.__doc__, arguments(function))
    shown, true = sage_getargspec(function), inspect.getfullargspec(inspect.unwrap(function))
    assert (shown.args, shown.varargs, shown.defaults) == (true.args, true.varargs, true.defaults)


@pytest.mark.parametrize("cls", public_classes(), ids=lambda cls: cls.__name__)
def test_classes(cls):
    assert "sage: " in cls.__doc__
    if "__classcall_private__" in vars(cls):
        assert_describes(cls.__doc__, [name for name in arguments(cls.__classcall_private__) if name != "names"])


def test_every_cited_work_is_in_the_bibliography():
    page = (ROOT / "docs" / "papers.rst").read_text()
    works = re.findall(r"^- (.*?) \((\d{4})\)\.", page, re.MULTILINE)
    texts = [path.read_text() for path in [*ROOT.glob("sage_odesys/**/*.py"), *ROOT.glob("doc*/*.rst")]]
    cited = {pair for text in texts for pair in re.findall(r"\b([A-Z][a-zäü]+)\s+\(?((?:19|20)\d\d)\b(?![/*])", text)}
    assert len(cited) > 15
    assert [(name, year) for name, year in cited if not any(a.endswith(name) and y == year for a, y in works)] == []
