"""The same answer on any threads, executor or forked child."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from support.jobs import GRID, JOBS, STATIC, posix

import relmc
from relmc_c.engine.driver import OPENMP


def outcome(estimate):
    return estimate.value, estimate.std_error, estimate.interval, estimate.samples, estimate.method


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("job", JOBS)
def test_same_seed_same_answer_on_any_threads_or_executor(job, processes):
    places = [{"threads": 1}, {"threads": 3}, {"executor": processes}]
    assert len({outcome(JOBS[job](rel_error=0.1, rng=5, **place)) for place in places}) == 1


def test_calls_from_several_threads_on_one_new_model():
    model = relmc.Model(pickle.loads(pickle.dumps(GRID)), 0.01)

    def ask(seed):
        return relmc.failure_probability(model, method=["auto", "simulation", "union"][seed % 3], rng=seed, threads=2)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(9))) == [ask(seed) for seed in range(9)]


def on_two_threads():
    return relmc.failure_probability(STATIC, method="direct", samples=10**6, threads=2, rng=1)


@posix
def test_a_forked_child_answers_after_its_parent_used_threads():
    expected = on_two_threads()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(on_two_threads).get(60) == expected


def test_an_executor_says_when_a_model_does_not_pickle(processes):
    model = relmc.Model(relmc.Custom(lambda failed: failed.all(axis=1), range(3)), 0.5)
    with pytest.raises(relmc.OptionError, match="pickles"):
        relmc.failure_probability(model, method="direct", executor=processes)


HOST = """
import multiprocessing
import os

import relmc
from relmc._engine.workers import usable_threads


IMPORTED_BY = os.getpid()


def in_child():
    assert IMPORTED_BY == os.getppid()
    return work()


def work():
    model = relmc.Model(relmc.k_out_of_n(20, range(40)), 0.45)
    return usable_threads(2), relmc.failure_probability(model, method="direct", samples=10**7, threads=2, rng=1).value


if os.environ["BUSY"]:
    work()


def main():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["host"])
    with context.Pool(1) as pool:
        threads, value = pool.apply_async(in_child).get(60)
    assert value == work()[1]
    print(threads)
"""


@pytest.mark.skipif(sys.platform != "linux" or not OPENMP, reason="needs a forkserver and OpenMP")
@pytest.mark.parametrize(("busy", "threads"), [("", 2), ("yes", 1)])
def test_a_forkserver_s_children_get_threads_unless_it_started_some(busy, threads, tmp_path):
    (tmp_path / "host.py").write_text(HOST)
    command = [sys.executable, "-c", "import host; host.main()"]
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"BUSY": busy})
    assert int(output) == threads


FORKING_POOL = """
import multiprocessing
import relmc

def ask(size):
    return relmc.failure_probability(relmc.Model(relmc.parallel(*range(size)), 0.5))

with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
    print([estimate.value for estimate in pool.map(ask, range(1, 5), 1)])
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_pool_may_fork_while_its_first_result_loads_modules():
    assert subprocess.check_output([sys.executable, "-c", FORKING_POOL], text=True, timeout=120).startswith(
        "[0.5, 0.25"
    )
