"""
Formal solutions at all points of a system with a parameter, against another revision of the package.

Each measurement is the first call of a new interpreter, which runs this file as a program.
"""

from __future__ import annotations

import gc
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Report
from sage.all import load, save

import sage_odesys

RUNS = {"lee_3": 7, "pap_1": 1}
TARGET = 8


def _solve(path: str) -> None:
    """Print the CPU time, and a digest of the solutions."""
    a = load(path)
    gc.freeze()
    start = time.process_time()
    system = sage_odesys.LinearDifferentialSystem(a)
    results = [system.at(point).formal_solutions(5) for point in system.singularities()]
    seconds = time.process_time() - start
    blocks = [(block.exponent_matrix().list(), block.series().list()) for solutions in results for block in solutions]
    print(seconds, sha256(str(blocks).encode()).hexdigest())


def _measured(folder: Path, matrix: Path) -> tuple[float, str]:
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}
    command = [sys.executable, __file__, str(matrix)]
    seconds, digest = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout.split()
    return float(seconds), digest.decode()


def _compare(other: Path, path: Path) -> tuple[str, bool]:
    """Return the best times of the two revisions, which take turns."""
    folders = Path(sage_odesys.__file__).parents[1], other
    with TemporaryDirectory() as directory:
        matrix = Path(directory) / "matrix.sobj"
        save(sage_odesys.read_system(path).matrix(), str(matrix))
        runs = [[_measured(folder, matrix) for folder in folders] for _ in range(RUNS[path.stem])]
    if len({digest for pair in runs for _, digest in pair}) > 1:
        return "FAILED: the two revisions give different solutions", False
    ours, theirs = (min(seconds for seconds, _ in side) for side in zip(*runs, strict=True))
    text, is_met = f"{ours:.2f} s against {theirs:.2f} s, ratio {theirs / ours:.1f}", theirs >= TARGET * ours
    return text if is_met else f"{text}  UNDER {TARGET}", is_met


def reports(other: Path | None, feynman: Path | None) -> Iterator[Report]:
    if other and feynman:
        if not (other / "sage_odesys").is_dir():
            raise SystemExit(f"{other} is no checkout of sage_odesys")
        for name in RUNS:
            if path := next(feynman.rglob(f"{name}.m"), None):
                yield Report(f"baseline-{name}", partial(_compare, other.resolve(), path))


if __name__ == "__main__":
    _solve(sys.argv[1])
