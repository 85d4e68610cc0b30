"""
The time and memory that ``read_system`` takes on the matrix files of public Feynman-integral codes.

    python benchmarks/reading.py FOLDER [--against OTHER_CHECKOUT]

FOLDER holds checkouts of CANONICA, INITIAL and Fuchsia; files that are not there are left out. Each reading has a
process of its own. With ``--against``, another version of the package takes turns with this one.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

#: The files, and their variables.
FILES = {
    "pap_1.m": "x",
    "AMatrix_tenniscourt.m": "x",
    "AMatrix_crossed_box.m": "x",
    "VVT2DEQ.m": "x, y, z",
    "STT1DEQ.m": "x, y, z",
    "STT2DEQ.m": "x, y, z",
    "AMatrix_np4L3P_HQET.m": "x",
}

MEASUREMENT = """
import json, resource, sys, time
import sage.all
from sage_odesys import parse_system, read_system
parse_system("{{eps/x}}")
start = time.process_time()
read_system(sys.argv[1], sys.argv[2])
print(json.dumps([time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))
"""


def measure(package: Path, path: Path, variables: str, cutoff: int) -> tuple[float, float] | None:
    """Return the CPU seconds of one reading and the peak megabytes of its process, or ``None`` past the cutoff."""
    command = [sys.executable, "-c", MEASUREMENT, str(path.resolve()), variables]
    environment = {**os.environ, "PYTHONPATH": str(package)}
    try:
        output = subprocess.check_output(command, cwd=package, env=environment, timeout=cutoff)
    except subprocess.TimeoutExpired:
        return None
    seconds, megabytes = json.loads(output)
    return seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", type=Path, help="the folder that holds another sage_odesys")
    parser.add_argument("--only", nargs="+", choices=FILES, default=list(FILES), metavar="FILE")
    parser.add_argument("--repeat", type=int, default=1, help="report the best of this many readings")
    parser.add_argument("--cutoff", type=int, default=200, help="the seconds after which a reading is stopped")
    options = parser.parse_args()
    packages = [Path(__file__).resolve().parent.parent, *([options.against.resolve()] if options.against else [])]
    for name in options.only:
        if (path := next(options.folder.rglob(name), None)) is None:
            continue
        rounds = [[measure(p, path, FILES[name], options.cutoff) for p in packages] for _ in range(options.repeat)]
        best = [min(filter(None, outcomes), default=None) for outcomes in zip(*rounds, strict=True)]
        cells = [f"{outcome[0]:7.2f} s {outcome[1]:5.0f} MB" if outcome else "stopped" for outcome in best]
        if len(best) == 2 and best[0] and best[1]:
            cells.append(f"{best[1][0] / best[0][0]:.1f} times")
        print(f"{name:24} {path.stat().st_size / 1000:6.0f} kB", *cells, sep="  ", flush=True)


if __name__ == "__main__":
    main()
