"""What users stored with a release opens whole."""

import pickle
from pathlib import Path

import pytest
from sage.all import latex, load
from sage.version import version

import sage_odesys
from sage_odesys import read_system, storage
from tests.stored_samples import FUNCTORS, INPUTS, RESULTS

FOLDER = Path(__file__).parent / "data" / "pickles"
needs_recent_sage = pytest.mark.skipif(
    int(version.split(".")[0]) < 10, reason="Sage does not open the pickles of a later Sage"
)


def copies(name):
    paths = sorted(FOLDER.glob(f"*/{name}.sobj"))
    assert paths
    return [load(str(path)) for path in paths]


@needs_recent_sage
@pytest.mark.parametrize("name", INPUTS)
def test_inputs(name):
    for stored in copies(name):
        assert stored == INPUTS[name]
        assert stored.parent() is INPUTS[name].parent()
        assert repr(stored) == repr(INPUTS[name])


@needs_recent_sage
@pytest.mark.parametrize("name", RESULTS)
def test_results(name):
    fresh = RESULTS[name]()
    for stored in copies(name):
        assert type(stored) is type(fresh)
        assert repr(stored)
        assert latex(stored)
        # A later release may pick another basis, so a certificate is preferred to equality.
        assert stored.verify() if hasattr(stored, "verify") else stored == fresh


@needs_recent_sage
def test_stored_series_go_on():
    for [block] in copies("formal-ramified"):
        short, long = block.series(), block.series(12)
        assert all(f.prec() < g.prec() and not f - g for f, g in zip(short.list(), long.list(), strict=True))


@needs_recent_sage
def test_every_format_has_a_sample(monkeypatch):
    seen, restore = set(), storage.restore

    def recording(kind, version, state):
        seen.add((kind, version))
        return restore(kind, version, state)

    monkeypatch.setattr(storage, "restore", recording)
    for name in (*INPUTS, *RESULTS, *FUNCTORS):
        copies(name)
    assert seen == set(storage._readers)


@pytest.mark.parametrize("path", sorted(FOLDER.parent.glob("written/*/*")), ids=lambda path: path.name)
def test_written_files(path):
    assert read_system(path) == INPUTS[path.stem]


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="upgrade"):
        storage.restore("system", 1000, ())


@needs_recent_sage
@pytest.mark.parametrize("name", FUNCTORS)
def test_constructions(name):
    for functor, ring in copies(name):
        assert functor(ring) is INPUTS["system"].parent()


@pytest.mark.parametrize(
    "path",
    [
        "system.LinearDifferentialSystem",
        "files.parse_system",
        "results.solutions.FormalSolutions",
        "pfaffian.system.PfaffianSystem",
    ],
)
def test_classes_and_functions_that_were_pickled_by_their_path(path):
    module, name = f"sage_odesys.{path}".rsplit(".", 1)
    assert pickle.loads(f"c{module}\n{name}\n.".encode()) is getattr(sage_odesys, name)
