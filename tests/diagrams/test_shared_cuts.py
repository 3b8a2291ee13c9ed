"""Cut sets of networks in which several links fail by one component."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relmc
from relmc._diagrams.cuts import shared_cuts_within
from relmc._planner import cut_set_shares
from relmc._systems.base import logic_of
from relmc_c.runtime.budget import Budget


@given(st.integers(0, 2**32), st.booleans())
def test_flows_find_the_light_minimal_cuts_and_no_false_ones(seed, directed):
    rng = np.random.default_rng(seed)
    pairs = [(0, 1), (1, 2), (2, 4), (0, 3), (3, 4), *(rng.choice(5, 2, replace=False).tolist() for _ in range(4))]
    network = relmc.Network([(*pair, f"c{rng.integers(6)}") for pair in pairs], [0, 4], directed=directed)
    names = network.components
    subsets = (set(own) for k in range(len(names) + 1) for own in itertools.combinations(range(len(names)), k))
    cuts = [own for own in subsets if network.fails(names[i] for i in own)]
    minimal = {frozenset(own) for own in cuts if not any(other < own for other in cuts)}
    weights, allowance = rng.integers(1, 30, len(names)).astype(np.intc), int(rng.integers(80))
    family = shared_cuts_within(logic_of(network), weights, allowance, Budget())
    light = {own for own in minimal if family.complete or weights[list(own)].sum() <= allowance}
    assert set(map(frozenset, family.listed(Budget()).lists())) == light


def test_a_meshed_network_with_a_common_cause_has_its_likeliest_sets():
    links = [((r, c), end) for r in range(10) for c in range(10) for end in [(r + 1, c), (r, c + 1)] if max(end) < 10]
    grid = relmc.Network([(*link, f"l{k}") for k, link in enumerate(links)], [(0, 0), (9, 9)])
    sets = relmc.minimal_cut_sets(relmc.Model(grid, 1e-3, common_cause=[relmc.CommonCause(["l0", "l1"], 0.1)]))
    assert [cut.probability for cut in sets[:3]] == pytest.approx([1e-4, 1e-6, 8.1e-7])


def test_shares_of_cut_sets_that_miss_most_of_the_answer_are_not_given(monkeypatch):
    monkeypatch.setattr(cut_set_shares, "of_problem", lambda *_: cut_set_shares.Shares({"a": 1.0}, 1e-3, 0.01))
    model = relmc.Model(relmc.series("a", relmc.parallel("b", "c")), {"a": 0.01}, default=0.5)
    with pytest.warns(relmc.AccuracyWarning, match="by cut sets is not known"):
        share = relmc.importance(model, cut_sets=True)["b"].fussell_vesely_cut_sets
    assert np.isnan(share.value) and share.interval == (0, 1)
