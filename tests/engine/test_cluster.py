"""A real Dask scheduler and two worker processes, on loopback."""

import json
import subprocess
import sys

import networkx
import psutil
import pytest

import relmc

distributed = pytest.importorskip("distributed")
MODEL = relmc.Model(relmc.Network(networkx.grid_2d_graph(12, 12), [(0, 0), (11, 11)]), 0.1)


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        yield client


def ask(**options):
    return relmc.failure_probability(MODEL, method="direct", rng=1, **options)


def test_the_answer_is_the_local_one_and_the_model_is_sent_once(client, monkeypatch):
    sent = []
    submit = client.submit
    monkeypatch.setattr(client, "submit", lambda *args, **options: sent.append(args[1]) or submit(*args, **options))
    assert ask(executor=client.get_executor(), rel_error=0.005) == ask(rel_error=0.005)
    assert len(sent) > 5
    assert sum(not isinstance(argument, distributed.Future) for argument in sent) == 1


def test_an_executor_keeps_to_the_workers_that_it_was_made_for(client):
    for chosen in client.nthreads():
        with distributed.get_task_stream(client) as stream:
            assert ask(executor=client.get_executor(workers=[chosen]), samples=3e6) == ask(samples=3e6)
        assert {task["worker"] for task in stream.data} == {chosen}


def test_the_command_takes_a_scheduler(client, tmp_path):
    relmc.save(MODEL, tmp_path / "grid.json")
    options = ["--method", "direct", "--seed", "1", "--json", "--scheduler", client.scheduler.address]
    output = subprocess.check_output([sys.executable, "-m", "relmc", "probability", tmp_path / "grid.json", *options])
    assert json.loads(output)["value"] == ask().value


def test_a_worker_killed_in_mid_run_changes_nothing(client, monkeypatch):
    # With small tasks and a report after each, even a short run has most of its tasks ahead of it at the first report.
    monkeypatch.setattr("relmc._engine.workers.TASK_WORK", 1e7)
    monkeypatch.setattr("relmc._engine.run.REPORT_SECONDS", 0)
    victims = list(client.run(lambda: psutil.Process().pid).values())[:1]

    def kill_one(estimate):
        if estimate.samples and victims:
            assert estimate.samples < 3e5
            psutil.Process(victims.pop()).kill()

    remote = ask(executor=client, samples=3e6, progress=kill_one)
    assert not victims
    assert remote == ask(samples=3e6)
