"""Lists of cut sets that are cut short, against enumeration. Tiny allowances stand in for large systems."""

import itertools
import math
import pickle
import warnings
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.studies import random_study
from truth import random_case, random_probabilities

import relmc
from relmc._diagrams import deepening
from relmc._engine.options import settle
from relmc._engine.run import running
from relmc._planner import cut_searches, cut_set_shares, explained
from relmc._problems.compiling import problem_of
from relmc._problems.sequences import branchings_of
from relmc.methods._static import finding

seeds = st.integers(0, 10**6)
ROUNDING = 1e-9
WAYS = ["whole", "modules", "proofs", "diagrams"]
SHARES = ["exact", "drawn", "sampled"]


@contextmanager
def forced(way, steps=math.inf, share="exact"):
    """All sets are found at once, or by modules, or a search from the top or the bottom takes only so many steps."""
    advance = deepening.Deepening.advance
    taken = itertools.count()

    def limited(self, goal, budget):
        self._searches = self._searches[:1] if way == "proofs" else [self._by_whole_weights]
        return advance(self, goal, budget) if next(taken) < steps else None

    with pytest.MonkeyPatch.context() as patch:
        if way != "whole":
            patch.setattr(finding, "PLAIN_WORK", 0)
        if way in ("proofs", "diagrams"):
            patch.setattr(finding.Finder, "try_whole", lambda *_: None)
            patch.setattr(cut_searches, "TREE_WORK", 0)
            patch.setattr(deepening.Deepening, "advance", limited)
        if share != "exact":
            patch.setattr(explained, "EXACT_SHARE_WORK", 0)
            patch.setattr(explained, "DRAWS", 4096)
        if share == "sampled":
            patch.setattr(explained, "_diagram_of", lambda *_: None)
            patch.setattr(explained, "SAMPLING_WORK", 1e6)
        yield


def drawn_model(seed, negations, even=False):
    case = random_case(seed, negations, larger=seed % 2)
    q = np.full(len(case.names), 0.1) if even else random_probabilities(seed, len(case.names), 0.005, 0.9)
    q = dict(zip(case.names, q.tolist(), strict=True))
    return case, q, {cut: math.prod(q[name] for name in cut) for cut in case.cut_sets()}


def true_share(case, q, listed):
    chances = np.where(case.states, list(q.values()), 1 - np.array(list(q.values()))).prod(axis=1) * case.table
    covered = np.zeros(len(chances), bool)
    for cut in listed:
        covered |= case.states[:, [case.names.index(name) for name in cut]].all(axis=1)
    return chances[covered].sum() / chances.sum() if chances.any() else 1.0


def near(quantity, truth):
    """Within 2.5 times its interval, which chance never exceeds."""
    low, high = quantity.interval
    room = 0.75 * (high - low) + ROUNDING
    return low - room <= truth <= high + room


@pytest.mark.parametrize("way", WAYS[1:])
@settings(max_examples=50)
@given(seed=seeds, negations=st.booleans(), rated=st.booleans())
def test_every_way_finds_them_all(way, seed, negations, rated):
    case, q, truth = drawn_model(seed, negations)
    with forced(way):
        found = relmc.minimal_cut_sets(relmc.Model(case.system, q) if rated else case.system)
    assert sorted(map(sorted, found)) == sorted(map(sorted, truth))
    assert found.complete
    assert found.complete_to_order is None
    assert (found.complete_down_to, found.explained and found.explained.interval) == (
        (0, (1, 1)) if rated else (None,) * 2
    )


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=70)
@given(
    seed=seeds,
    negations=st.booleans(),
    even=st.booleans(),
    steps=st.integers(0, 4),
    order=st.none() | st.integers(1, 4),
    cutoff=st.sampled_from([None, None, 1e-4, 0.01]),
    count=st.sampled_from([1, 3, 1000]),
    share=st.sampled_from(SHARES[:2]),
)
def test_a_short_list_says_what_it_lacks(way, seed, negations, even, steps, order, cutoff, count, share):
    case, q, truth = drawn_model(seed, negations, even)
    with forced(way, steps, share), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", relmc.AccuracyWarning)
        found = relmc.minimal_cut_sets(relmc.Model(case.system, q), order, cutoff, max_count=count)
    listed = [frozenset(cut) for cut in found]
    chances = [cut.probability for cut in found]
    within = {cut: chance for cut, chance in truth.items() if len(cut) <= (order or math.inf)}
    missing = within.keys() - listed
    assert len(set(listed)) == len(listed) <= count
    assert chances == pytest.approx([within[cut] for cut in listed])
    assert chances == sorted(chances, reverse=True)
    assert all(within[cut] <= found.complete_down_to * (1 + ROUNDING) for cut in missing)
    assert all(len(cut) > (found.complete_to_order or -1) for cut in missing)
    assert found.total in (None, len(truth))
    assert near(found.explained, true_share(case, q, listed)) or not truth
    if way in ("whole", "modules"):
        assert not caught
        assert found.complete_down_to == pytest.approx(max(map(within.get, missing), default=0)) or order
    if (order or cutoff) and not caught:
        wanted = sorted(
            (chance for chance in within.values() if chance >= (cutoff or 0) * (1 - ROUNDING)), reverse=True
        )
        assert chances == pytest.approx(wanted[:count])


@pytest.mark.parametrize("way", WAYS[2:])
@settings(max_examples=40)
@given(seed=seeds, negations=st.booleans(), steps=st.integers(1, 3))
def test_without_probabilities_a_short_list_is_complete_to_an_order(way, seed, negations, steps):
    case, _, truth = drawn_model(seed, negations)
    with forced(way, steps):
        found = relmc.minimal_cut_sets(case.system)
    order = math.inf if found.complete else found.complete_to_order or 0
    assert {frozenset(cut) for cut in found} == {cut for cut in truth if len(cut) <= order}
    assert (found.complete_down_to, found.explained) == (None, None)


@pytest.mark.parametrize("share", SHARES[1:])
def test_the_interval_of_what_is_explained_covers(share):
    covered = []
    for seed in range(60):
        case, q, truth = drawn_model(seed, negations=seed % 3 == 0)
        if len(truth) > 2:
            with forced("proofs", share=share):
                found = relmc.minimal_cut_sets(relmc.Model(case.system, q), max_count=2)
            low, high = found.explained.interval
            expected = true_share(case, q, found)
            assert near(found.explained, expected)
            assert high - low < 0.3
            covered.append(low - ROUNDING <= expected <= high + ROUNDING)
    assert len(covered) > 25
    assert np.mean(covered) > 0.85


def test_no_time_gives_an_empty_list_and_a_warning_for_a_limit():
    model = relmc.Model(relmc.k_out_of_n(3, range(5)), 0.1)
    found = relmc.minimal_cut_sets(model, max_time=1e-9)
    assert (len(found), found.complete, found.complete_down_to, found.explained.value) == (0, False, 1, 0)
    with pytest.warns(relmc.AccuracyWarning, match="max_order=3"):
        relmc.minimal_cut_sets(model, max_order=3, max_time=1e-9)


def test_a_limit_is_pursued_past_the_usual_work(monkeypatch):
    for name in ("PLAIN_WORK", "DIAGRAM_WORK", "GATE_PASSES"):
        monkeypatch.setattr(finding, name, 0)
    monkeypatch.setattr(finding, "SEARCH_WORK", 1e5)
    pairs = [relmc.parallel(f"e{i}", f"e{(i + 1) % 40}", f"e{(i + 7) % 40}") for i in range(40)]
    model = relmc.Model(relmc.series(pairs), 0.01)
    assert len(relmc.minimal_cut_sets(model)) == 0
    assert len(relmc.minimal_cut_sets(model, max_order=3)) == len(relmc.minimal_cut_sets(model, cutoff=0)) == 40


def test_a_list_too_long_for_the_memory_is_shortened(monkeypatch):
    monkeypatch.setattr("relmc._planner.cut_sets.MAX_MEMBERS", 100)
    q = {f"e{i}": 0.5 / (i + 1) for i in range(12)}
    chances = sorted((math.prod(own) for own in itertools.combinations(q.values(), 3)), reverse=True)
    found = relmc.minimal_cut_sets(relmc.Model(relmc.k_out_of_n(10, list(q)), q))
    assert 0 < len(found) <= 33
    assert [cut.probability for cut in found] == pytest.approx(chances[: len(found)])
    assert found.complete_down_to == pytest.approx(chances[len(found)])


def shares_down_to(weighted, cutoff):
    """From (set, weight). The cutoff is no less than any set left out, and is just under those that are counted."""
    counted = [(cut, weight) for cut, weight in weighted if weight > cutoff * (1 + ROUNDING)]
    total = sum(weight for _, weight in counted)
    names = {name for cut, _ in counted for name in cut}
    return {name: sum(weight for cut, weight in counted if name in cut) / total for name in names}


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=30)
@given(seed=seeds, negations=st.booleans(), even=st.booleans(), steps=st.integers(1, 4))
def test_shares_by_cut_sets(way, seed, negations, even, steps):
    case, q, truth = drawn_model(seed, negations, even)
    with forced(way, steps), running(settle()) as run:
        shares, cutoff, _ = cut_set_shares.of_problem(problem_of(relmc.Model(case.system, q)), run)
    assert shares == pytest.approx(shares_down_to(truth.items(), cutoff))
    assert cutoff == 0 or way in ("proofs", "diagrams")


def enumerated(drawn, end_state=None):
    """The frequency of each (event tree, sequence, set), and of each (event tree, failed state) that counts."""
    free = [name for name, q in drawn.q.items() if 0 < q < 1]
    certain = {name for name, q in drawn.q.items() if q == 1}
    sets, states = {}, {}
    for tree in drawn.trees:
        counted = [own for own in tree.sequences if (end_state in own.end_states if end_state else not own.success)]
        cuts = []
        for failed in (frozenset(c) for size in range(len(free) + 1) for c in itertools.combinations(free, size)):
            down = {name for name in drawn.systems if drawn.fails(name, failed | certain)}
            for sequence in (own for own in counted if down.issuperset(own.fails) and down.isdisjoint(own.works)):
                chance = math.prod(drawn.q[name] for name in failed)
                working = math.prod(1 - drawn.q[name] for name in free if name not in failed)
                states[tree.name, failed] = tree.frequency * chance * working
                if not any(cut <= failed for cut in cuts):
                    cuts.append(failed)
                    sets[tree.name, sequence.name, failed] = tree.frequency * chance
    return sets, states


@pytest.mark.parametrize("way", ["whole", "proofs", "diagrams"])
@settings(max_examples=40)
@given(
    seed=seeds,
    steps=st.integers(0, 8),
    count=st.sampled_from([1, 3, 1000]),
    share=st.sampled_from(SHARES),
    narrow=st.booleans(),
)
def test_the_sets_of_a_study(way, seed, steps, count, share, narrow):
    drawn = random_study(np.random.default_rng(seed))
    study = drawn.study(frequency_unit="y")
    end_state = "loss" if narrow and "loss" in study.end_states else None
    truth, states = enumerated(drawn, end_state)
    with forced(way, steps, share):
        found = relmc.minimal_cut_sets(study, max_count=count, end_state=end_state)
    listed = [(cut.event_tree, cut.sequence, frozenset(cut)) for cut in found]
    frequencies = [cut.frequency for cut in found]
    assert len(set(listed)) == len(listed)
    assert frequencies == pytest.approx([truth[key] for key in listed])
    assert frequencies == sorted(frequencies, reverse=True)
    assert [cut.probability for cut in found] == pytest.approx([math.prod(map(drawn.q.get, cut)) for cut in found])
    assert all(truth[key] <= found.complete_down_to * (1 + ROUNDING) for key in truth.keys() - listed)
    assert found.unit == "y"
    if truth:
        covered = [
            own for (tree, failed), own in states.items() if any(t == tree and c <= failed for t, _, c in listed)
        ]
        assert near(found.explained, sum(covered) / sum(states.values()))
    if way == "whole":
        assert frequencies == pytest.approx(sorted(truth.values(), reverse=True)[:count])
        assert found.total == len(truth)


@pytest.mark.parametrize("way", ["whole", "proofs"])
@given(seed=seeds, steps=st.integers(2, 8))
def test_shares_in_a_study(way, seed, steps):
    drawn = random_study(np.random.default_rng(seed))
    with forced(way, steps), running(settle()) as run:
        shares, cutoff, _ = cut_set_shares.of_branchings(list(branchings_of(drawn.study(), None)), run)
    weighted = [(cut, frequency) for (_, _, cut), frequency in enumerated(drawn)[0].items()]
    assert shares == pytest.approx(shares_down_to(weighted, cutoff))
    assert cutoff == 0 or way == "proofs"


def test_a_study_has_a_cutoff_in_frequency():
    sequences = [relmc.EventSequence("one", fails=["a"]), relmc.EventSequence("other", fails=["b", "c"], works=["a"])]
    trees = [relmc.EventTree("storm", 40, sequences)]
    study = relmc.Study(trees, {}, {"a": 0.1, "b": 0.5, "c": 0.1}, labels={"a": "the roof"})
    found = pickle.loads(pickle.dumps(relmc.minimal_cut_sets(study, cutoff=3)))
    assert list(found) == [relmc.CutSet(("a",), 0.1, "storm", "one", 4.0)]
    assert found.complete_down_to == pytest.approx(2)
    assert found.explained.interval == pytest.approx([0.1 / (1 - 0.9 * 0.95)] * 2)
    assert found.labels["a"] == "the roof"
    assert found.to_dict()["cut_sets"][0]["sequence"] == "one"


def test_a_tree_too_large_for_a_diagram(public_models):
    model = relmc.load(public_models / "aralia" / "nus9601.xml")
    found = relmc.minimal_cut_sets(model, max_order=4)
    assert [len(cut) for cut in found] == [3] * 10 + [4] * 2
    assert (found.complete_to_order, found.complete_down_to) == (4, 0)
    assert found.explained.interval[0] > 0.99
