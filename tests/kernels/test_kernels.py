"""The building blocks under the methods."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats
from truth import holds

import relmc
from relmc_c.draws.choice import AliasTable, WeightTree
from relmc_c.engine.driver import OPENMP, random_words


def test_the_generator_is_xoshiro256_plus_plus():
    def rotated(x, bits):
        return (x << bits | x >> (64 - bits)) % 2**64

    a, b, c, d = 1, 2, 3, 4
    for word in random_words(np.array([a, b, c, d], np.uint64), 50):
        assert word == (rotated((a + d) % 2**64, 23) + a) % 2**64
        a, b, c, d = a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 17) % 2**64, rotated(d ^ b, 45)


def test_the_alias_table():
    weights = np.array([0, 3, 1e-30, 1, 6, 0]) * 1e-280
    counts = np.bincount(AliasTable(weights).sample(10**5, 1), minlength=6)
    assert not counts[[0, 2, 5]].any()
    assert stats.chisquare(counts[[1, 3, 4]], [3e4, 1e4, 6e4]).pvalue > 1e-4


def test_the_sum_tree_stays_exact_when_weights_differ_by_1e30():
    orders = np.array([WeightTree(np.array([1, 1e15, 0, 3, 1e30])).take(4, seed) for seed in range(4000)])
    assert (orders[:, :2] == [4, 1]).all()
    assert (np.sort(orders[:, 2:]) == [0, 3]).all()
    assert stats.binomtest(int((orders[:, 2] == 3).sum()), 4000, 0.75).pvalue > 1e-4


@pytest.mark.parametrize("q", [[0.004] * 300, [0.02] * 37, np.geomspace(1e-4, 0.02, 90), np.linspace(0.03, 0.97, 20)])
def test_each_way_of_drawing_states_gives_independent_components(q):
    law = np.array([1.0])
    for each in q:
        law = np.convolve(law, [1 - each, each])
    for failures in (round(np.sum(q)) + 1, round(np.sum(q)) + 4):
        model = relmc.Model(relmc.k_out_of_n(len(q) + 1 - failures, range(len(q))), q)
        estimate = relmc.failure_probability(model, method=relmc.methods.Direct(simplify=False), samples=4e6, rng=1)
        assert holds(estimate, law[failures:].sum())


def test_the_portable_loops_give_the_same_answers():
    script = """
import relmc, relmc_c.runtime.lanes
print(relmc_c.runtime.lanes.VARIANT)
tree = relmc.FaultTree({"t": {"or": [{"xor": ["a", "b"]}, {"at-least": 3, "of": [*"abcde", {"not": "f"}]}]}})
ring = relmc.Network([(j, (j + step) % 70) for j in range(70) for step in (1, 2)])
for system in (tree, ring):
    for method in (relmc.methods.Direct(simplify=False), "splitting"):
        print(relmc.failure_probability(relmc.Model(system, 0.15), method=method, samples=4000, rng=1).value)
"""
    chosen, portable = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"RELMC_SIMD": name}, text=True
        ).split()
        for name in ("", "baseline")
    )
    assert portable[0] == "baseline"
    assert chosen[1:] == portable[1:]


@pytest.mark.skipif(os.environ.get("RELMC_OPENMP") == "0", reason="a serial build was asked for")
def test_the_build_has_openmp():
    assert OPENMP, "relmc was built without OpenMP; set RELMC_OPENMP=0 if that is meant"


def test_the_ziggurat_draws_exponential_times():
    times = np.array([0.003, 0.05, 0.1, 0.5, 1, 3, 7.5, 8, 10])
    model = relmc.Model(relmc.series("a"), relmc.Exponential(1))
    assert all(map(holds, relmc.unreliability(model, times, method="analog", samples=1e7, rng=1), -np.expm1(-times)))
