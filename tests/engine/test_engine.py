"""The engine's promises: the same answer anywhere, stopping when told, and being a good guest."""

import dataclasses
import gc
import json
import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx
import numpy as np
import pytest
from scipy import stats
from truth import BRIDGE, SEVEN_EDGES, holds

import relmc

GRID = relmc.Network(networkx.grid_2d_graph(5, 5), [(0, 0), (4, 4)])
STATIC = relmc.Model(GRID, np.linspace(0.05, 0.1, 40))
PLANT = relmc.Model(GRID, relmc.Repairable(0.01, stats.invgauss(1)), crews=2)
LIVES = relmc.Model(GRID, relmc.Exponential(1))
ENDLESS = relmc.Model(relmc.parallel(range(4)), relmc.Repairable(1e-6, 1))
JOBS = {
    **{
        method: lambda method=method, **options: relmc.failure_probability(STATIC, method=method, **options)
        for method in ("simulation", "dagger", "union", "sum", "permutation", "splitting", "dominant-cuts")
    },
    "less-information": lambda **options: relmc.unreliability(LIVES, 0.3, method="less-information", **options),
    "multilevel": lambda **options: relmc.mean_lifetime(LIVES, method="multilevel", **options),
    "crude": lambda **options: relmc.mean_lifetime(PLANT, method="crude", **options),
    "failure-biasing": lambda **options: relmc.unreliability(PLANT, 50, method="failure-biasing", **options),
}
posix = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and signals as on Linux")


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


@pytest.mark.parametrize("rng", [None, 7, [1, 2], np.random.SeedSequence(3), np.random.default_rng(4)])
def test_the_seed_replays_the_run(rng):
    first = relmc.failure_probability(STATIC, method="direct", rng=rng)
    assert relmc.failure_probability(STATIC, method="direct", rng=first.seed) == first
    assert relmc.failure_probability(STATIC, method="direct", rng=first.seed + 1).value != first.value


def test_earlier_calls_do_not_change_what_auto_does():
    def model():
        return relmc.Model(relmc.Network(networkx.grid_2d_graph(10, 10), [(0, 0), (9, 9)]), 0.2)

    used = model()
    relmc.failure_probability(used, method="exact")
    assert relmc.failure_probability(used, rng=1) == relmc.failure_probability(model(), rng=1)


def test_new_probabilities_reuse_the_compiled_system(monkeypatch):
    model = relmc.Model(SEVEN_EDGES.system, 0.1)
    relmc.failure_probability(model)
    monkeypatch.setattr("relmc._diagrams.compile._compile", None)
    monkeypatch.setattr("relmc._logic.rewriting.reduce_graph", None)
    changed = relmc.failure_probability(model.with_components({"3": 0.7}))
    assert changed.value == pytest.approx(SEVEN_EDGES.probability([0.1, 0.1, 0.7, 0.1, 0.1, 0.1, 0.1]))


@pytest.mark.parametrize("samples", [10, 1000, 123_457])
@pytest.mark.parametrize("method", ["direct", "dagger", "sum", "permutation"])
def test_the_samples_asked_for_are_spent(method, samples):
    estimate = relmc.failure_probability(relmc.Model(BRIDGE.system, 0.3), method=method, samples=samples, rng=1)
    assert samples <= estimate.samples <= 1.2 * samples


def test_absolute_accuracy_and_confidence():
    model = relmc.Model(BRIDGE.system, 0.3)
    estimate = relmc.failure_probability(model, method="direct", abs_error=5e-4, confidence=0.999, rng=1)
    assert 3e-4 < estimate.half_width <= 5e-4
    assert estimate.half_width / estimate.std_error == pytest.approx(3.29, rel=0.01)


def test_running_out_of_time_returns_what_there_is():
    with pytest.warns(relmc.AccuracyWarning, match="raise max_time") as caught:
        estimate = relmc.failure_probability(
            relmc.Model(BRIDGE.system, 0.3), method="direct", rel_error=1e-9, max_time=0.5
        )
    assert not estimate.converged
    assert holds(estimate, BRIDGE.probability(0.3), slack=1e-3)
    assert caught[0].filename == __file__


def test_time_can_run_out_during_the_set_up():
    model = relmc.Model(relmc.Network(networkx.grid_2d_graph(14, 14), [(0, 0), (13, 13)]), 0.1)
    with pytest.warns(relmc.AccuracyWarning):
        estimate = relmc.failure_probability(model, method="union", max_time=0.1)
    assert (estimate.interval, estimate.converged, estimate.samples) == ((0, 1), False, 0)


def test_a_callback_sees_progress_and_cancels():
    seen = []
    estimate = JOBS["dagger"](rel_error=1e-9, progress=lambda now: seen.append(now.samples) or len(seen) == 3, rng=1)
    assert len(seen) == 3
    assert 0 < seen[-1] <= estimate.samples
    assert (estimate.converged, estimate.diagnostics["cancelled"]) == (False, True)


def test_an_endless_history_can_be_cancelled_from_a_thread_that_is_not_the_main_one():
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(relmc.mean_lifetime, ENDLESS, method="analog", max_time=math.inf, progress=lambda _: True)
        assert job.result().diagnostics["cancelled"]


@posix
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_interrupts_an_endless_history(threads):
    timer = threading.Timer(0.4, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        relmc.mean_lifetime(ENDLESS, method="crude", max_time=math.inf, threads=threads)
    timer.join()


def test_the_progress_bar_is_the_only_output(capfd):
    JOBS["union"](rng=1)
    assert capfd.readouterr() == ("", "")
    with pytest.warns(relmc.AccuracyWarning):
        JOBS["dagger"](rel_error=1e-9, max_time=0.6, progress=True)
    assert "%|" in capfd.readouterr().err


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


def test_memory_stays_flat_over_10_000_calls():
    import psutil

    def calls(count):
        for j in range(count):
            method = "exact" if j % 10 else ("direct", "union", "permutation")[j % 3]
            relmc.failure_probability(relmc.Model(BRIDGE.system, 0.1 + j * 1e-6), method=method, samples=600, rng=j)
        gc.collect()
        return psutil.Process().memory_info().rss

    settled = calls(300)
    assert calls(10_000) - settled < 2e6


def test_models_and_results_pickle_and_results_are_frozen():
    estimate = JOBS["multilevel"](rel_error=0.1, rng=1)
    assert pickle.loads(pickle.dumps(estimate)).to_dict() == estimate.to_dict()
    assert json.loads(json.dumps(estimate.to_dict(), allow_nan=False))["value"] == estimate.value
    assert pickle.loads(pickle.dumps(STATIC)).components == STATIC.components
    with pytest.raises(dataclasses.FrozenInstanceError):
        estimate.value = 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rel_eror": 0.1}, "did you mean 'rel_error'"),
        ({"seed": 1}, "did you mean 'rng'"),
        ({"rel_error": math.nan}, "rel_error must be"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"samples": 0}, "samples must be"),
        ({"threads": -1}, "threads must be"),
        ({"rng": "x"}, "rng must be"),
        ({"method": "onion"}, "did you mean 'union'"),
        ({"executor": "here"}, "executor must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(relmc.OptionError, match=message):
        relmc.failure_probability(STATIC, **options)


def test_an_executor_says_when_a_model_does_not_pickle(processes):
    model = relmc.Model(relmc.Custom(lambda failed: failed.all(axis=1), range(3)), 0.5)
    with pytest.raises(relmc.OptionError, match="pickles"):
        relmc.failure_probability(model, method="direct", executor=processes)
