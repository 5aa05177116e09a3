"""Sweeps on a cluster of two worker processes, on loopback and with no dashboard."""

import os
import signal
import socket

import numpy as np
import pytest

import kinalg as ka
from kinalg.cli.main import main
from kinalg.parallel.examples import SIX_MODE_LEGS, six_mode_platform
from kinalg.sweeps import running
from kinalg.sweeps.store import Store

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Without this, the scheduler would still serve its health pages on port 8787.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_killing_a_worker_leaves_the_result_as_the_serial_one(client, monkeypatch):
    arm = ka.catalog.get("li")
    poses = arm.fk(np.random.default_rng(0).uniform(-3, 3, (4000, 6)))
    serial = arm.ik_batch(poses, workers=1)
    workers, written, write = client.run(os.getpid), [], Store.write
    victim = next(iter(workers))

    def write_and_kill(store, name, chunk):
        write(store, name, chunk)
        written.append(name)
        if len(written) == 5:
            os.kill(workers[victim], signal.SIGKILL)

    monkeypatch.setattr(Store, "write", write_and_kill)
    sweep = ka.sweeps.poses(arm, poses, chunk=200, client=client)
    assert len(written) == 20 and victim not in client.nthreads()
    assert np.array_equal(sweep.counts, serial.counts) and sweep.complete.all()
    assert all(np.array_equal(rows, serial[index]) for index, rows in enumerate(sweep))


def test_legs_and_continuation_paths_equal_the_local_ones(client):
    platform, legs = six_mode_platform(), np.outer([1, 1.01, 0.1], SIX_MODE_LEGS)
    here, there = (ka.sweeps.leg_lengths(platform, legs, chunk=1, client=c) for c in (None, client))
    assert all(np.array_equal(*pair) for pair in zip(here, there, strict=True))
    equations = ["x^9 + y^2 - 3*x + 1", "y^8 + x*y - 2"]
    here, there = (ka.sweeps.solve(equations, "x y", client=c) for c in (None, client))
    assert len(there.complex) == 72 and np.array_equal(here.complex, there.complex)


def test_the_command_takes_a_scheduler(client, tmp_path):
    grid = ["--x", "0.3", "2", "3", "--y", "0.2", "--z", "0.3", "--folder", str(tmp_path)]
    assert main(["sweep", "map", "ur5e", *grid, "--scheduler", client.scheduler.address]) == 0
    assert ka.sweeps.read(tmp_path).counts.tolist() == [8, 0, 0]


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(running, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(running.ClusterFailed, match=address):
            ka.sweeps.workspace_map(ka.catalog.get("ur5e"), 0, 0, client=address)
