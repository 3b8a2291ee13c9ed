"""Splitting a tree that is too large for one diagram into failure modes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.swarms import hidden
from truth import holds, random_probabilities, random_tree

import relmc
from relmc._diagrams import modes
from relmc._engine.options import settle
from relmc._engine.run import running
from relmc._problems.compiling import problem_of
from relmc.methods._static.modes import modes_beside_rest, modes_plan
from relmc.methods._static.problem import Static
from relmc_c.runtime.budget import Budget


def tree_problem(seed):
    case = random_tree(np.random.default_rng(seed), events=9, gates=9, negations=seed % 2 == 1)
    q = random_probabilities(seed, len(case.system.components))
    return case, q, Static.at(problem_of(relmc.Model(case.system, q)), None).folded


def sampled(plan, run):
    return run.sample(plan)[1][0]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.sampled_from([0, 3, 1000]))
def test_modes_give_the_probability_however_little_room_they_have(seed, widest):
    """Diagrams over more than `widest` inputs are refused, so that small trees are split as large ones would be."""
    case, q, problem = tree_problem(seed)
    if problem.logic.constant is not None:
        return
    compile_any = modes.circuit_diagram
    with pytest.MonkeyPatch.context() as patch, running(settle(samples=20_000, rng=seed)) as run:
        patch.setattr(
            modes, "circuit_diagram", lambda c, *a, **k: compile_any(c, *a, **k) if c.size <= widest else None
        )
        whole, parts = modes_plan("", problem, run), modes_beside_rest("", problem, run)
        assert whole or widest < 1000
        if whole:
            assert holds(sampled(whole, run), case.probability(q))
        if parts:
            plan, rest = parts
            states = (np.arange(1 << rest.size)[:, None] >> np.arange(rest.size) & 1).astype(bool)
            of_rest = np.where(states, rest.q, rest.p).prod(axis=1) @ rest.logic.fails(states)
            estimate = sampled(plan, run)
            assert estimate.value + of_rest == pytest.approx(case.probability(q), abs=2.5 * estimate.half_width + 1e-12)


def test_no_modes_are_given_when_the_budget_ends():
    problem = Static.at(problem_of(hidden("pairs")[0]), None).simplified
    assert modes.covering_modes(problem.logic, problem.q, problem.p, Budget(1e5)) is None
