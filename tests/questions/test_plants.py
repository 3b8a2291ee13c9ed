"""What a plant's outages are owed to, what its components go through, and how long it is up and down."""

import math

import pytest
from support.maintained import random_maintained
from support.simulator import simulate
from support.upkeep_chain import UpkeepChain
from truth import holds

import relmc
from relmc import CommonCause, Fixed, Maintained, Model, ProofTest, Repairable, Replacement, Spares, Stock, Weibull

SYSTEM = relmc.series("valve", relmc.parallel("a", "b"))
PLANT = Model(
    SYSTEM,
    {"valve": Repairable(1e-7, 0.5), "a": Repairable(1e-4, 0.1), "b": Repairable(1e-4, 0.02)},
    crews=1,
    common_cause=[CommonCause(["a", "b"], 0.002)],
)


def is_near(quantity, truth):
    low, high = quantity.interval
    return abs(quantity.value - truth) <= 1.2 * (high - low) + 1e-9


def test_the_shares_of_independent_components_by_their_closed_form():
    rates = {"valve": (0.002, 0.5), "a": (0.01, 0.1), "b": (0.02, 0.05)}
    q = {name: fail / (fail + mend) for name, (fail, mend) in rates.items()}
    critical = {"valve": 1 - q["a"] * q["b"], "a": (1 - q["valve"]) * q["b"], "b": (1 - q["valve"]) * q["a"]}
    flows = {name: critical[name] * q[name] * rates[name][1] for name in rates}
    down = 1 - (1 - q["valve"]) * (1 - q["a"] * q["b"])
    found = relmc.importance(Model(SYSTEM, {name: Repairable(*pair) for name, pair in rates.items()}))
    for row in found:
        assert row.failure_share.value == pytest.approx(flows[row.name] / sum(flows.values()))
        assert row.gain.value == pytest.approx(q[row.name] * critical[row.name] / down)
    assert sum(row.downtime_share.value for row in found) == pytest.approx(1)


@pytest.mark.parametrize("time", [None, 8760])
def test_sampled_shares_of_rare_outages_agree_with_the_chain(time):
    exact = relmc.importance(PLANT, time)
    sampled = relmc.importance(PLANT, time, method="simulation", rel_error=0.04, rng=1)
    assert exact.unavailability.exact and sampled.converged
    assert {row.name for row in sampled} == {"valve", "a", "b", "common cause [a b]"}
    for row in sampled:
        assert is_near(row.failure_share, exact[row.name].failure_share.value)
        assert is_near(row.downtime_share, exact[row.name].downtime_share.value)
    for name in SYSTEM.components:
        assert is_near(sampled[name].gain, exact[name].gain.value)


def test_a_perfect_member_takes_no_part_in_its_groups():
    unit = Repairable(1e-3, 0.1)
    model = Model(
        SYSTEM, unit, spares=[Spares(["a", "b"], start_failure=0.1)], common_cause=[CommonCause(["valve", "b"], 0.3)]
    )
    valve_alone = UpkeepChain(Model(relmc.series("valve"), unit)).unavailability(math.inf)
    assert relmc.importance(model)["b"].gain.value == pytest.approx(
        1 - valve_alone / UpkeepChain(model).unavailability(math.inf)
    )


@pytest.mark.parametrize("seed", [1, 4, 9])
def test_shares_and_counts_of_random_mixes_agree_with_a_plain_simulator(seed):
    model, horizon = random_maintained(seed)
    truth = simulate(model, horizon, 600, seed)
    shares = relmc.importance(model, horizon, mission=True, method="crude", samples=4000, rng=seed)
    for row in relmc.maintenance(model, horizon, samples=4000, rng=seed):
        if row.name not in model.system.components:
            continue
        assert truth.failures[row.name].agrees(row.failures.value, 0.02, slack=0.01)
        for share, total, owed in (
            (shares[row.name].failure_share, shares.frequency, truth.culprit_failures),
            (shares[row.name].downtime_share, shares.unavailability, truth.culprit_downtime),
        ):
            amount = share.value * total.value * horizon
            assert owed[row.name].agrees(amount, 0.04 * amount, slack=0.01)


def test_counts_by_hand():
    unit = Maintained(Fixed(3), Fixed(1), replace=Replacement(every=10, duration=0.5))
    (counts,) = relmc.maintenance(Model(relmc.series("a"), unit), 19, samples=300, rng=1)
    assert (counts.failures.value, counts.replacements.value, counts.parts.value) == (4, 1, 5)


def test_counts_include_shocks_and_failures_that_are_never_found():
    unit = Maintained(1e-4, test=ProofTest(100, coverage=0.8))
    model = Model(relmc.parallel("a", "b"), unit, common_cause=[CommonCause(["a", "b"], 0.5)])
    found = -math.expm1(-0.8e-4 * 100) * 10
    for row in relmc.maintenance(model, 1000, rel_error=0.03, rng=1):
        assert is_near(row.failures, found - math.expm1(-0.2e-4 * 1000))
        assert is_near(row.parts, 0.9 * found)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_mean_up_and_down_times(method):
    model = Model(SYSTEM, Repairable(1e-3, 0.1), stock=[Stock(["a", "b"], 0, relmc.Exponential(0.01))], time_unit="h")
    chain, options = UpkeepChain(model), {"method": method, "rel_error": 0.04, "rng": 1}
    down, frequency = chain.average(5000), chain.frequency(5000)
    up_time, down_time = relmc.mean_up_time(model, 5000, **options), relmc.mean_down_time(model, 5000, **options)
    assert up_time.converged and down_time.converged and up_time.unit == "h"
    assert holds(up_time, (1 - down) / frequency) and holds(down_time, down / frequency)


def test_a_moment_is_still_the_default_where_it_has_an_answer():
    model = Model(SYSTEM, Repairable(Weibull(2, 100), 0.1))
    assert isinstance(relmc.importance(model, 50), relmc.Importance)
    with pytest.raises(relmc.MethodError, match="needs independent components"):
        relmc.importance(PLANT, 50, mission=False)
