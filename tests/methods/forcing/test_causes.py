"""Forced cut sets under shocks, failures to start, empty shelves, bare probabilities and planned outages."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.maintained import random_memoryless
from support.upkeep_chain import UpkeepChain
from truth import holds

import relmc
from relmc import CommonCause, Maintained, Model, ProofTest, Repairable, Replacement, Spares, Stock

FORCED = {"method": "forced-cuts", "rel_error": 0.05}
PAIR = relmc.parallel("a", "b")
FOUR = ["a", "b", "c", "d"]
UNIT = Repairable(1e-5, 0.1)
RARE = {
    "shocks that carry it all": Model(relmc.k_out_of_n(2, FOUR), UNIT, crews=1, common_cause=[CommonCause(FOUR, 1e-4)]),
    "shocks and own failures together": Model(
        relmc.parallel(FOUR), UNIT, common_cause=[CommonCause(FOUR, [1e-3, 1e-4], model="MGL")]
    ),
    "a victim that fails again": Model(
        relmc.parallel("a", "b", "c"),
        {"a": Repairable(1e-3, 10), "b": Repairable(1e-3, 0.01), "c": UNIT},
        common_cause=[CommonCause(["a", "b"], 0.01)],
    ),
    "spares that do not start": Model(relmc.parallel(FOUR), UNIT, spares=[Spares(FOUR, start_failure=1e-3)]),
    "a spare that only fails to start": Model(
        PAIR, [UNIT, Repairable(0, 1)], spares=[Spares(["a", "b"], start_failure=1e-6)]
    ),
    "a duty unit outside the cut set": Model(
        relmc.series(relmc.parallel("b", "c"), relmc.parallel("a", "b", "c")),
        Repairable(1e-7, 0.1),
        spares=[Spares(["a", "b"], start_failure=1e-2)],
    ),
    "an empty shelf": Model(
        relmc.k_out_of_n(2, FOUR), Repairable(1e-6, 1), stock=[Stock(FOUR, 4, relmc.Exponential(1e-4))]
    ),
    "two shelves": Model(
        PAIR, Repairable(1e-6, 1), stock=[Stock([name], 1, relmc.Exponential(1e-3)) for name in ("a", "b")]
    ),
    "rare probabilities": Model(relmc.k_out_of_n(2, FOUR), {"a": 1e-6, "b": 1e-3}, default=UNIT, crews=1),
}


@pytest.mark.parametrize("kind", RARE)
def test_a_rare_way_to_fail(kind):
    model, chain = RARE[kind], UpkeepChain(RARE[kind])
    for estimate, truth in (
        (relmc.unavailability(model, math.inf, rng=1, **FORCED), chain.unavailability(math.inf)),
        (relmc.unreliability(model, 2e4, rng=1, **FORCED), chain.unreliability(2e4)),
    ):
        assert estimate.converged and holds(estimate, truth)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_random_rare_mixes(seed):
    model, chain = random_memoryless(seed, (1e-4, 1e-3))
    assert holds(relmc.failure_frequency(model, 20, rng=seed, **FORCED), chain.frequency(20))


@pytest.mark.parametrize("time", [3e4, math.inf])
@pytest.mark.parametrize(
    "other",
    [
        Maintained(1e-7, 1.0, replace=Replacement(every=8760, duration=0.5)),
        Maintained(1e-9, 0.1, test=ProofTest(730, duration=2)),
    ],
)
def test_a_brief_failure_during_a_planned_outage(other, time):
    model = Model(PAIR, [Repairable(1e-8, 2), other])
    assert holds(
        relmc.failure_frequency(model, time, rng=1, **FORCED),
        relmc.failure_frequency(model, time, method="exact").value,
    )


def test_planned_outages_that_overlap_need_no_forcing():
    model = Model(PAIR, Maintained(1e-6, 0.1, test=ProofTest(730, duration=1)), crews=1)
    truth = relmc.unavailability(model, 8000, average=True, method="exact").value
    assert holds(relmc.unavailability(model, 8000, average=True, rng=1, **FORCED), truth)


def test_a_failure_that_lasts_into_a_brief_outage():
    overhauled = Maintained(1e-6, relmc.Fixed(1), replace=Replacement(every=8760, duration=0.01))
    model = Model(
        relmc.parallel("a", "b", "c"),
        [overhauled, Repairable(1e-6, relmc.Fixed(0.5)), Repairable(1e-5, relmc.Fixed(2))],
    )
    both = 1e-6 * 0.5 * 1e-5 * 2
    truth = 9 * both * (1 + 0.01 * 2.5) + 87_600 * 1e-6 * both * 3.5
    assert holds(relmc.unreliability(model, 87_600, rng=3, **FORCED), truth)


@pytest.mark.parametrize("lead", [relmc.Lognormal(math.log(2000) - 0.125, 0.5), relmc.Fixed(2000)])
def test_a_deep_backlog_depends_on_the_mean_lead_time_alone(lead):
    """With repairs this brief the orders are a queue with a server for each."""

    def plant(lead_time):
        return Model(
            relmc.k_out_of_n(2, "a", "b", "c"), Repairable(1e-4, 1e3), stock=[Stock(["a", "b", "c"], 8, lead_time)]
        )

    truth = relmc.unavailability(plant(relmc.Exponential(1 / 2000)), math.inf, method="exact").value
    estimate = relmc.unavailability(plant(lead), math.inf, rng=1, method="forced-cuts", rel_error=0.1)
    assert estimate.converged and holds(estimate, truth)


@pytest.mark.filterwarnings("ignore:.*a few samples carry too much of the weight:relmc.AccuracyWarning")
def test_hidden_failures_that_empty_the_shelf_at_one_test():
    """The weights have a heavy tail, so most seeds state a doubt; the interval must hold all the same."""
    names = relmc.copies("unit", 6)
    unit = Maintained(1e-6, relmc.Fixed(1), test=ProofTest(730))
    model = Model(relmc.k_out_of_n(4, names), unit, stock=[Stock(names, 2, relmc.Fixed(700))])
    estimate = relmc.unavailability(model, 732, rng=1, method="forced-cuts", samples=100_000)
    assert holds(estimate, 1.435e-15) and estimate.half_width < 0.3 * estimate.value
