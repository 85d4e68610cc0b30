"""The points of ``local_data`` on a Dask cluster."""

import subprocess
import sys
from pathlib import Path

import pytest

from sage_odesys import LinearDifferentialSystem
from tests.oracles import x


def run_on_a_cluster(distributed):
    system = LinearDifferentialSystem([[1 / (x**2 + 1) ** 2, 1], [1 / (x - 1), 1 / (2 * x)]])
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        results = []

        class Recording:
            def map(self, function, items):
                results.extend(client.get_executor().map(function, items))
                return results

        assert (
            system.local_data(executor=Recording())
            == system.local_data(executor=client.get_executor())
            == system.local_data()
        )
    assert len(results) == 4
    assert all(results), "the workers, not this process, computed the rows"


def test_a_cluster_on_loopback():
    """The garbage of other tests must not be collected in one of the client's threads, where freeing it breaks PARI."""
    pytest.importorskip("distributed")
    program = f"import gc, distributed, {__name__} as test; gc.disable(); test.run_on_a_cluster(distributed)"
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], check=True)
