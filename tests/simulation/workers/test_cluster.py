"""On a real Dask cluster of processes, on loopback."""

import importlib
import os
import signal
import socket
import sys
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np
import pytest

import ldpckit
from ldpckit import AWGN, LdpcError, simulate
from ldpckit.simulation.frames import block_size
from ldpckit.simulation.simulate import Simulation
from ldpckit.simulation.workers.cluster import _explaining_failure
from tests.simulation.running import SLUGGISH_PLUGIN, install_plugin, started

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")


def local_cluster(workers, **settings):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves health pages, by default on port 8787.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
        **settings,
    )


@pytest.fixture(scope="module")
def plugin_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    install_plugin(folder, "sluggish", SLUGGISH_PLUGIN)
    return folder


@pytest.fixture(scope="module")
def client(plugin_folder):
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        client.run(lambda folder: sys.path.append(folder), str(plugin_folder))
        yield client


@pytest.fixture(scope="module")
def code():
    return ldpckit.load_code("peg500-regular")


def test_an_installed_plugin_runs_through_the_command(client, plugin_folder, tmp_path):
    arguments = "simulate", "--algo=sluggish", "--algo=bp", "--ebn0=2,9", "--max-frames=3000"
    for name, where in (("far", ["--scheduler", client.scheduler.address]), ("near", [])):
        with started(*arguments, *where, "--out", tmp_path / name, folder=plugin_folder) as process:
            _, err = process.communicate()
        assert process.returncode == 0, err
    far, near = (set(ldpckit.read_results(tmp_path / name)) for name in ("far", "near"))
    assert (len(far), far) == (4, near)


def test_what_a_notebook_defines_travels_to_the_workers(client, code, register):
    class Attenuated:
        def transmit(self, bits, *, rate, rng):
            return 0.9 * AWGN(2).transmit(bits, rate=rate, rng=rng)

    register(rules={"travelling-rule": lambda code: np.linspace(0.8, 1, code.H.shape[0])})
    register(decoders={"travelling-decoder": lambda code: ldpckit.Decoder(code, max_iter=4)})
    arguments = code, ["travelling-rule", "travelling-decoder"], [Attenuated()]
    assert simulate(*arguments, client=client) == simulate(*arguments)


def test_a_transport_block_travels_and_so_do_the_failures(client, code, tmp_path):
    arguments = ldpckit.load_code("nr-tb:96:300:qm=4"), "bp", AWGN(3, modulation="16qam")
    assert simulate(*arguments, client=client) == simulate(*arguments)
    for name, where in (("far.npz", client), ("near.npz", None)):
        simulate(code, "bp", AWGN(2), client=where, failures=tmp_path / name)
    with np.load(tmp_path / "far.npz") as far, np.load(tmp_path / "near.npz") as near:
        assert (len(far["llr"]), far["frame"].tolist()) == (100, near["frame"].tolist())


def test_a_decoder_that_cannot_travel_says_why(client, code, register):
    lock = threading.Lock()
    register(decoders={"holds-a-lock": lambda code: lock and ldpckit.Decoder(code)})
    with pytest.raises(LdpcError, match=r"cannot be sent to the cluster.*lock"):
        simulate(code, "holds-a-lock", AWGN(1), client=client)


def test_a_module_that_the_workers_lack_is_named(client, code, register, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text(SLUGGISH_PLUGIN)
    monkeypatch.syspath_prepend(tmp_path)
    register(decoders={"only-here": importlib.import_module("only_here").Sluggish})
    with pytest.raises(LdpcError, match=r"only_here.*Install"):
        simulate(code, "only-here", AWGN(1), client=client)


def test_losing_a_worker_halfway_changes_no_count(client, code, tmp_path):
    tester, blocks, grave = os.getpid(), tmp_path / "blocks", tmp_path / "grave"

    class Deadly:
        """Kills the first worker that sends a block once 8 of the 16 have been sent."""

        def transmit(self, bits, *, rate, rng):
            if os.getpid() != tester:
                with blocks.open("a") as tally:
                    tally.write("|")
                if blocks.stat().st_size > 8:
                    with suppress(FileExistsError):
                        grave.touch(exist_ok=False)
                        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            return AWGN(2.5).transmit(bits, rate=rate, rng=rng)

        def __repr__(self):
            return "Deadly()"

    arguments = code, ["bp", "vfap"], [Deadly()]
    goal = {"min_errors": 10**6, "max_frames": 16 * block_size(code.n), "seed": 5}
    points = simulate(*arguments, client=client, out=tmp_path / "run.csv", **goal)
    assert grave.exists()
    assert points == simulate(*arguments, **goal)


def test_losing_the_scheduler_is_an_error_that_keeps_the_counts(code, tmp_path):
    simulation = Simulation(code, "bp", AWGN(3), {}, min_errors=10**9, max_frames=10**12, seed=0)
    with (
        local_cluster(1, processes=False, protocol="tcp") as cluster,
        distributed.Client(cluster.scheduler_address, timeout=2, set_as_default=False) as client,
        pytest.raises(LdpcError, match="cluster failed"),
    ):
        simulation.run(
            client=client,
            out=tmp_path / "run.csv",
            watch=lambda points: points[0].frames and cluster.close(),
        )
    assert ldpckit.read_results(tmp_path / "run.csv") == simulation.points()


def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path):
    with socket.socket() as unused:
        # Bound and not listening, so the port is closed and stays ours.
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        outcome = cli("simulate", "--scheduler", address, "--out", tmp_path / "run.csv")
    assert outcome.status == 2
    assert f"cannot reach a Dask scheduler at '{address}'" in outcome.err
    assert not os.listdir(tmp_path)


def test_without_dask_the_error_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = cli("simulate", "--scheduler", "never used")
    assert (outcome.status, "[cluster]" in outcome.err) == (2, True)


@contextmanager
def impatient_client():
    """Its scheduler gives up on a task at the first death, as any does when a node is lost."""
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        # Or a worker that is slow to restart is closed for good, 15 s after an earlier death.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "10m"}),
        local_cluster(1) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def killer(graves, lives):
    """A channel that kills the first `lives` workers to use it."""
    tester = os.getpid()

    class Killer:
        def transmit(self, bits, *, rate, rng):
            if os.getpid() != tester and len(os.listdir(graves)) < lives:
                (graves / str(os.getpid())).touch()
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            return AWGN(2).transmit(bits, rate=rate, rng=rng)

    return Killer()


def test_tasks_that_dask_gives_up_on_are_sent_again_but_not_for_ever(code, tmp_path, monkeypatch):
    monkeypatch.setattr("ldpckit.simulation.workers.cluster._MOST_RESUBMISSIONS", 1)
    with impatient_client() as client:
        arguments = code, "bp", killer(tmp_path, lives=1)
        assert simulate(*arguments, client=client) == simulate(*arguments)
        assert len(os.listdir(tmp_path)) == 1
        with pytest.raises(LdpcError, match="keep killing"):
            simulate(code, "bp", killer(tmp_path, lives=99), client=client)
        assert len(os.listdir(tmp_path)) == 3


def test_an_adaptive_cluster_grows(code):
    class Slow:
        def transmit(self, bits, *, rate, rng):
            time.sleep(0.1)
            return np.where(bits, -9.0, 9.0)

    class Grown(Exception):
        pass

    def watch(points):
        if len(cluster.scheduler.workers) == 3:
            raise Grown

    simulation = Simulation(code, "bp", Slow(), {}, min_errors=1, max_frames=300_000, seed=0)
    with (
        dask.config.set({"distributed.adaptive.target-duration": "2s"}),
        local_cluster(0, processes=False, protocol="tcp") as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=3, interval="200ms")
        with pytest.raises(Grown):
            simulation.run(client=client, watch=watch)


@pytest.mark.parametrize(
    ("text", "cause", "advice"),
    [
        ("in any words", ModuleNotFoundError("ldpckit"), "Install the same ldpckit"),
        ("in any words", AttributeError("_PickledJob"), "Install the same ldpckit"),
        ("while deserializing", MemoryError(), "Check the logs"),
    ],
)
def test_the_advice_follows_the_cause_of_a_scheduler_s_error(text, cause, advice):
    error = RuntimeError(text)
    error.__cause__ = cause
    sent = distributed.core.error_message(error)["exception"].data
    with pytest.raises(LdpcError, match=advice), _explaining_failure():
        raise distributed.core.clean_exception(sent)[1]
