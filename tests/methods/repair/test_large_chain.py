"""Chains too large for a dense matrix, and like components that need only be counted."""

import itertools
import math

import numpy as np
import pytest
from support.plants import QUESTIONS, random_plant
from truth import Markov, holds, tree_case

import relmc
from relmc.methods._repair import chain

BY_COUNT = ["down", "steady", "average", "frequency", "steady frequency"]


@pytest.mark.parametrize("question", QUESTIONS)
def test_steps_taken_backward_agree_with_the_matrix(question, monkeypatch):
    monkeypatch.setattr(chain, "FEW_STATES", 0)
    monkeypatch.setattr(chain, "DENSE_STATES", 0)
    ask, truth = QUESTIONS[question]
    for seed, time in itertools.product(range(6), [0.3, 20, 1e4]):
        model, markov = random_plant(seed)
        assert ask(model, time, method="exact").value == pytest.approx(truth(markov, time), rel=1e-7, abs=0)


def test_thirty_thousand_states():
    """The load is shared in name only, so the components are independent after all."""
    parts = [relmc.Repairable(rate, 0.5) for rate in np.linspace(1e-3, 1e-2, 15)]
    system = relmc.consecutive(4, range(15))
    tied = relmc.Model(system, parts, load_sharing=[relmc.LoadSharing(range(15), factors=[1] * 14 + [1 + 1e-12])])
    for time in (3, 1e6, math.inf):
        estimate = relmc.unavailability(tied, time, method="exact")
        assert estimate.diagnostics["states"] == 2**15
        assert estimate.value == pytest.approx(relmc.unavailability(relmc.Model(system, parts), time).value, rel=1e-7)


@pytest.mark.parametrize("question", BY_COUNT)
def test_like_components_under_crews_are_counted(question):
    names = list("abcdef")
    case = tree_case({"top": {"or": [{"and": names[i : i + 3]} for i in range(4)]}}, "top")
    markov = Markov(case, dict.fromkeys(names, 0.05), dict.fromkeys(names, 0.4), crews=4)
    ask, truth = QUESTIONS[question]
    estimate = ask(relmc.Model(case.system, relmc.Repairable(0.05, 0.4), crews=4), 7)
    assert estimate.value == pytest.approx(truth(markov, 7), rel=1e-8)
    assert estimate.diagnostics["states"] <= 7


def test_a_long_line_under_one_crew():
    """With m of n down, the lines that have no four in a row are counted by inclusion and exclusion."""
    n, law = 40, np.cumprod([1, *((40 - m) * 4e-3 for m in range(40))])
    working = [
        sum((-1) ** j * math.comb(n - m + 1, j) * math.comb(n - 4 * j, n - m) for j in range(m // 4 + 1))
        for m in range(n + 1)
    ]
    truth = sum(law[m] * (math.comb(n, m) - working[m]) / math.comb(n, m) for m in range(n + 1)) / law.sum()
    model = relmc.Model(relmc.consecutive(4, range(n)), relmc.Repairable(4e-4, 0.1), crews=1)
    assert relmc.unavailability(model, math.inf).value == pytest.approx(truth, rel=1e-8, abs=0)


@pytest.mark.parametrize("question", ["down", "average", "steady"])
def test_histories_of_like_components_count_by_their_number_down(question):
    model = relmc.Model(relmc.consecutive(3, range(20)), relmc.Repairable(1e-3, 0.04), crews=1)
    ask = QUESTIONS[question][0]
    sampled = ask(model, 500, method="simulation", rel_error=0.02, rng=1)
    assert holds(sampled, ask(model, 500, method="exact").value)
    assert question != "down" or "all alike" in sampled.diagnostics["reason"]
