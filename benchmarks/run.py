"""
Time the workloads, verify each result, and compare with a peer if it can be imported.

Usage: ``python benchmarks/run.py [PATTERN ...]``, with shell patterns for the names of workloads.
Each measurement runs in a process of its own, so that no cache or memory peak carries over.
"""

from __future__ import annotations

import argparse
import sys
from fnmatch import fnmatch
from pathlib import Path

import baseline
import closed_forms
import cluster
import families
import feynman
import operator_collections
from families import factorization
from harness import Failure, Measurement, Report, Workload, compare

MEGABYTES = 2048


def row(workload: Workload, ours: Measurement, peer: Measurement | Failure | None, cutoff: int) -> str:
    """Return one line of the table."""
    text = f"{workload.name:<34}{ours.seconds:>9.3f}{ours.megabytes:>7.0f}"
    if isinstance(peer, Measurement):
        return f"{text}{peer.seconds:>10.3f}{peer.seconds / ours.seconds:>9.1f}"
    if peer is not None and peer.timed_out:
        return f"{text}{f'> {cutoff}':>10}{f'> {cutoff / ours.seconds:.1f}':>9}"
    return text if peer is None else f"{text}  the peer failed: {peer.reason}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--cutoff", type=int, default=120, help="CPU seconds after which the peer is stopped")
    parser.add_argument(
        "--feynman", type=Path, metavar="FOLDER", help="add the systems in Fuchsia's folder of examples"
    )
    parser.add_argument("--baseline", type=Path, metavar="FOLDER", help="compare with a checkout of commit 42f6563")
    options = parser.parse_args()
    everything = [*families.workloads(), *(feynman.workloads(options.feynman) if options.feynman else ())]
    everything += [*operator_collections.reports(options.cutoff), *cluster.reports(options.feynman)]
    everything += baseline.reports(options.baseline, options.feynman)
    everything += closed_forms.reports(options.cutoff)
    everything += factorization.reports(options.cutoff)
    chosen = [w for w in everything if any(fnmatch(w.name, pattern) for pattern in options.patterns)]
    if not chosen:
        parser.error("no workload has such a name")
    print(f"{'workload':<34}{'CPU s':>9}{'MB':>7}{'peer s':>10}{'ratio':>9}")
    failed = False
    for workload in chosen:
        if isinstance(workload, Report):
            text, is_met = workload.run()
            print(f"{workload.name:<34}{text}", flush=True)
            failed |= not is_met
            continue
        ours, peer = compare(workload, options.cutoff)
        if isinstance(ours, Failure):
            print(f"{workload.name:<34}FAILED: {ours.reason}", flush=True)
            failed = True
            continue
        over = ours.seconds > workload.budget or ours.megabytes > MEGABYTES
        print(row(workload, ours, peer, options.cutoff) + ("  OVER BUDGET" if over else ""), flush=True)
        failed |= over
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
