"""Executors, clusters, signals, threads and forks."""

import multiprocessing
import os
import signal
import subprocess
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support import COMMAND, run_command, run_python

import hallmc as hm
from hallmc import backend as backends
from hallmc.backend.protocol import Model, Walk
from hallmc.system import lattice

RUN = {"filling": ["1/3", 2], "rs": [0, 4], "electrons": 6, "error": 1e-4}


@pytest.fixture(scope="module")
def expected():
    return hm.energy(**RUN)


class Saboteur:
    """An executor with nothing but `submit`, which kills a worker on its tenth job."""

    def __init__(self, executor, victim):
        self.executor, self.victim, self.jobs = executor, victim, 0

    def submit(self, *arguments):
        self.jobs += 1
        future = self.executor.submit(*arguments)
        if self.jobs == 10:
            os.kill(self.victim, signal.SIGKILL)
        return future


def test_a_thread_pool_is_left_running(expected):
    with ThreadPoolExecutor(3) as pool:
        assert hm.energy(**RUN, executor=pool).equals(expected)
        assert pool.submit(abs, -1).result() == 1


def test_a_process_pool_even_when_it_breaks(expected):
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert hm.energy(**RUN, executor=pool).equals(expected)
        with pytest.warns(UserWarning, match="lost its workers"):
            assert hm.energy(**RUN, executor=Saboteur(pool, pool.submit(os.getpid).result())).equals(expected)


def test_dask_even_when_a_worker_is_killed(expected):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(processes=True, **options) as cluster, Client(cluster) as client:
        assert hm.energy(**RUN, executor=client).equals(expected)
        saboteur = Saboteur(client, next(iter(client.run(os.getpid).values())))
        assert hm.energy(**RUN, executor=saboteur).equals(expected)
        assert saboteur.jobs > 20
        flags = ["--filling", "1/3,2", "--rs", "0,4", "--electrons", 6, "--error", 1e-4, "--format", "csv"]
        assert (
            run_command("energy", *flags, "--scheduler", cluster.scheduler_address).stdout
            == expected.write_csv()
        )


@pytest.mark.parametrize(
    "words",
    [
        ["energy", "--filling", "1/3", "--error", "1e-6"],
        ["energy", "--filling", "1/3", "--error", "3e-6", "--backend", "cython"],
        ["tables", "--progress"],
    ],
)
def test_ctrl_c_stops_a_command_and_keeps_its_store(tmp_path, words):
    with subprocess.Popen(
        [*COMMAND, *words, "--store", tmp_path], stderr=subprocess.PIPE, text=True
    ) as process:
        while len(stored := set(tmp_path.glob("*.parquet"))) < 3:
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=2)[1]
    assert process.returncode == 130
    assert errors.endswith("Interrupted.\n")
    assert "Traceback" not in errors
    assert stored <= set(tmp_path.iterdir())


def test_other_threads_run_during_a_walk_and_can_stop_it(backend):
    """The walk would take days, and can end only if the timer's thread gets the GIL."""
    module, model = backends.load(backend), Model("laughlin", 3, 1.0, 0.5, (), "fast")
    stop, spinors = module.new_stop(), lattice.jittered(30, 16, np.random.default_rng(0))
    threading.Timer(0.2, stop.set).start()
    with pytest.raises(InterruptedError):
        module.advance(model, Walk((0, 0), 0, 0, 1.0, 1, 10**10), spinors, 2, stop)


FORK = """
import os, hallmc as hm
def run(**more):
    options = dict(electrons=4, sweeps=3000, threads=2, **more)
    tables = hm.tables(1, 2, softening=0, **options).gap
    return [x.rows() for x in (hm.energy(1, 2, **options), hm.sample(1, **options), tables)]
parent = run(store={0!r})
if os.fork() == 0:
    print(run() == parent, flush=True)
    try:
        print(run(store={0!r} + "/child") == parent, flush=True)
    except RuntimeError as error:
        print("spawn" in str(error), flush=True)
    os._exit(0)
os.wait()
"""


def test_a_forked_child_samples_or_says_why_not(tmp_path):
    assert run_python(FORK.format(str(tmp_path)), timeout=60).stdout.split() == ["True", "True"]


def test_a_non_finite_sample_stops_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(lattice, "jittered", lambda n, chains, _: np.tile([1.0 + 0j, 0], (chains, n, 1)))
    with pytest.raises(FloatingPointError, match="non-finite sample"):
        hm.energy(2, 0, electrons=6, store=tmp_path)
    assert not list(tmp_path.iterdir())
