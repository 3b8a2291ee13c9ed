"""The engine's promises: a seed replays a run, it stops when told, and it is a good guest."""

import dataclasses
import gc
import json
import math
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx
import numpy as np
import pytest
from support.jobs import JOBS, STATIC, posix
from truth import BRIDGE, holds

import relmc

ENDLESS = relmc.Model(relmc.parallel(range(4)), relmc.Repairable(1e-6, 1))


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


@pytest.fixture
def usual_garbage_collection():
    """The suite collects seldom, and the cycles that wait meanwhile would pass for a leak."""
    thresholds = gc.get_threshold()
    gc.set_threshold(700)
    yield
    gc.set_threshold(*thresholds)


def test_memory_stays_flat_over_10_000_calls(usual_garbage_collection):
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
