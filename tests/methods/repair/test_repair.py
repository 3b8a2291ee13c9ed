import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm
from truth import BRIDGE, Markov, covers_often_enough, holds, random_case, random_network, random_tree, tree_case

import relmc

seeds = st.integers(0, 10**6)
PAIR = tree_case({"top": {"and": ["a", "b"]}}, "top")
QUESTIONS = {
    "down": (lambda m, t, **o: relmc.unavailability(m, t, **o), Markov.unavailability),
    "steady": (lambda m, t, **o: relmc.unavailability(m, math.inf, **o), lambda c, t: c.unavailability(math.inf)),
    "average": (lambda m, t, **o: relmc.unavailability(m, t, average=True, **o), Markov.average),
    "frequency": (lambda m, t, **o: relmc.failure_frequency(m, t, **o), Markov.frequency),
    "steady frequency": (lambda m, t, **o: relmc.failure_frequency(m, **o), lambda c, t: c.frequency(math.inf)),
    "first": (lambda m, t, **o: relmc.unreliability(m, t, **o), Markov.unreliability),
    "mean": (lambda m, t, **o: relmc.mean_lifetime(m, **o), lambda c, t: c.mean_life()),
}


def random_plant(seed, failing=(0.1, 0.6), mending=(0.5, 2), negations=False):
    """Up to five components with any mix of crews, priorities, spares and load sharing; and its chain."""
    rng = np.random.default_rng(seed)
    while True:
        case = random_tree(rng, 5, 3, negations) if negations or rng.random() < 0.6 else random_network(rng, 4, 5)
        if 2 <= len(case.names) <= 5 and case.failed_sets() and not case.fails(set()):
            break
    names = [str(name) for name in rng.permutation(case.names)]
    fail, mend = ({name: math.exp(rng.uniform(*np.log(ends))) for name in names} for ends in (failing, mending))
    crews = [None, 1, 1, 2][rng.integers(4)]
    priority = names[: rng.integers(4)] if crews else []
    spares, shared, dormancy = names[:2] * (rng.random() < 0.4), names[-3:] * (rng.random() < 0.4), rng.choice([0, 0.3])

    def speed(name, failed):
        idle = name in spares[1:] and spares[0] not in failed
        return (dormancy if idle else 1) * (len(shared) / len(set(shared) - failed) if name in shared else 1)

    model = relmc.Model(
        case.system,
        {name: relmc.Repairable(fail[name], mend[name]) for name in names},
        crews=crews,
        priority=priority,
        spares=[relmc.Spares(spares, dormancy=dormancy)] if spares else [],
        load_sharing=[relmc.LoadSharing(shared)] if shared else [],
    )
    return model, Markov(case, fail, mend, crews, priority, speed)


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("method", ["exact", "crude", "analog", "failure-biasing"])
@settings(max_examples=8)
@given(seed=seeds, negations=st.booleans())
def test_agrees_with_the_chain(question, method, seed, negations):
    (model, chain), (ask, truth) = random_plant(seed, negations=negations), QUESTIONS[question]
    estimate = ask(model, 4.0, method=method, samples=30000, rng=seed)
    assert holds(estimate, truth(chain, 4.0), 1e-7), (estimate, truth(chain, 4.0))
    assert estimate.method == method


@pytest.mark.parametrize("question", ["down", "first"])
@pytest.mark.parametrize("method", ["free-flight-crude", "free-flight", "weighted"])
@settings(max_examples=8)
@given(seed=seeds)
def test_free_flight_curves(question, method, seed):
    (model, chain), (ask, truth) = random_plant(seed), QUESTIONS[question]
    curve = ask(model, [2.0, 1.0, 5.0], method=method, samples=20000, rng=seed)
    assert all(holds(estimate, truth(chain, time)) for time, estimate in zip(curve.times, curve, strict=True))


@settings(max_examples=8)
@given(seed=seeds)
def test_multilevel_with_repair(seed):
    model, chain = random_plant(seed, failing=(0.3, 0.6))
    assert holds(relmc.mean_lifetime(model, method="multilevel", rel_error=0.05, rng=seed), chain.mean_life())


@pytest.mark.parametrize("question", QUESTIONS)
def test_rare_failures_cover_for_rates_from_1e_2_to_1e_8(question):
    ask, misses, runs = QUESTIONS[question][0], 0, 24
    for seed in range(runs):
        model, time = random_plant(seed, (1e-8, 1e-2), (1e-2, 1))[0], 10.0 ** (seed % 6)
        truth = ask(model, time, method="exact").value
        estimate = ask(model, time, method="failure-biasing", rel_error=0.1, rng=seed)
        assert holds(estimate, truth), (seed, estimate, truth)
        misses += not estimate.interval[0] <= truth <= estimate.interval[1]
    assert stats.binom.sf(misses - 1, runs, 0.05) > 0.001


def test_a_slow_repair_under_thousands_of_fast_cycles():
    """Biasing along a single path has an infinite variance here."""
    system = relmc.parallel("slow", "a", "b")
    model = relmc.Model(system, {"slow": relmc.Repairable(1e-8, 1e-4)}, default=relmc.Repairable(1e-2, 1), crews=2)
    runs = (relmc.mean_lifetime(model, method="failure-biasing", rel_error=0.1, rng=seed) for seed in range(15))
    assert covers_often_enough(runs, relmc.mean_lifetime(model, method="exact").value)


def test_exact_keeps_its_digits():
    fail, mend = 1e-60, 1.0
    model = relmc.Model(PAIR.system, relmc.Repairable(fail, mend), crews=1)
    assert relmc.mean_lifetime(model).value == pytest.approx((3 * fail + mend) / (2 * fail**2), rel=1e-12, abs=0)
    assert relmc.unavailability(model, math.inf).value == pytest.approx(2 * fail**2, rel=1e-12, abs=0)
    assert relmc.unreliability(model, 1e15).value == pytest.approx(2e15 * fail**2, rel=1e-10, abs=0)


@pytest.mark.parametrize(("time", "truth"), [(3, 6.011116e-7), (15, 3.193577e-5), (100, 2.033326e-4)])
def test_xiaos_example(time, truth):
    model = relmc.Model(relmc.consecutive(3, range(30)), relmc.Repairable(0.001, 0.05))
    assert relmc.unavailability(model, time).value == pytest.approx(truth, rel=1e-6, abs=0)
    assert holds(relmc.unavailability(model, time, method="failure-biasing", rel_error=0.03, rng=1), truth)


@pytest.mark.parametrize(
    "method", ["exact", "crude", "analog", "free-flight", "free-flight-crude", "weighted", "failure-biasing"]
)
@pytest.mark.parametrize("crews", [None, 1])
def test_rates_that_change_with_time(method, crews):
    behaviour = relmc.Repairable(relmc.PiecewiseRate([0, 1], [0.1, 0.8]), relmc.PiecewiseRate([0, 2], [2, 0.5]))
    state = np.eye(5 if crews else 4)[0]
    for fail, mend in [(0.1, 2), (0.8, 2), (0.8, 0.5)]:
        chain = Markov(PAIR, dict.fromkeys("ab", fail), dict.fromkeys("ab", mend), crews)
        state = state @ expm(chain.generator)
    estimate = relmc.unavailability(
        relmc.Model(PAIR.system, behaviour, crews=crews), 3, method=method, rel_error=0.02, rng=1
    )
    assert holds(estimate, state @ chain.down)


@pytest.mark.parametrize("method", ["exact", "crude", "failure-biasing"])
def test_components_that_are_never_repaired(method):
    fail, mend = dict.fromkeys("12345", 0.02), {"1": 0, "2": 1, "3": 0, "4": 0.5, "5": 1}
    model = relmc.Model(BRIDGE.system, {name: relmc.Repairable(fail[name], mend[name]) for name in fail}, crews=1)
    chain = Markov(BRIDGE, fail, mend, 1)
    assert holds(relmc.unreliability(model, 20, method=method, rel_error=0.03, rng=1), chain.unreliability(20))
    assert holds(relmc.unavailability(model, 20, method=method, rel_error=0.03, rng=1), chain.unavailability(20))
    assert relmc.unavailability(model, math.inf).value == pytest.approx(chain.unavailability(1e4), rel=1e-8, abs=0)
    assert relmc.mean_lifetime(model).value == pytest.approx(chain.mean_life(), rel=1e-9, abs=0)


@pytest.mark.parametrize(("method", "rate"), [("crude", 0.2), ("auto", 1e-7)])
@pytest.mark.parametrize("repair", [relmc.Fixed(2), stats.triang(0.5, 1, 2)])
def test_general_repair_times(method, rate, repair):
    """A pair fails if the second unit does within the first's repair."""
    during = -math.expm1(-2 * rate) if repair == relmc.Fixed(2) else repair.expect(lambda t: -np.expm1(-rate * t))
    model = relmc.Model(PAIR.system, relmc.Repairable(rate, repair))
    assert holds(relmc.mean_lifetime(model, method=method, rng=1), (1 / (2 * rate) + during / rate) / during)


def test_the_steady_state_of_general_lives():
    model = relmc.Model(PAIR.system, relmc.Repairable(relmc.Gamma(3, 1), relmc.Lognormal(-0.125, 0.5)))
    assert relmc.unavailability(model, math.inf).value == pytest.approx(1 / 16)
    assert relmc.failure_frequency(model).value == pytest.approx(2 / 16)
    assert holds(relmc.unavailability(model, math.inf, method="crude", rng=1), 1 / 16)
    assert holds(relmc.unavailability(model, 60, rng=1), 1 / 16)


def test_a_cold_spare_does_not_age():
    model = relmc.Model(PAIR.system, relmc.Weibull(2, 1), spares=[relmc.Spares(["a", "b"])])
    assert holds(relmc.mean_lifetime(model, rng=1), 2 * math.gamma(1.5))
    shared = relmc.Model(PAIR.system, [relmc.Fixed(1), relmc.Fixed(5)], load_sharing=[relmc.LoadSharing(["a", "b"])])
    assert relmc.mean_lifetime(shared, rng=1).value == 1 + 4 / 2


def test_a_large_network_under_repair():
    import networkx

    system = relmc.Network(networkx.grid_2d_graph(8, 8), "all")
    model = relmc.Model(system, relmc.Repairable(0.1, 1))
    assert holds(
        relmc.unavailability(model, 5, method="analog", samples=8000, rng=1), relmc.unavailability(model, 5).value
    )


def test_a_quantile_under_repair():
    model = relmc.Model(PAIR.system, relmc.Repairable(1e-5, 0.1), crews=1)
    truth = relmc.lifetime_quantile(model, 1e-4).value
    assert Markov(PAIR, dict.fromkeys("ab", 1e-5), dict.fromkeys("ab", 0.1), 1).unreliability(truth) == pytest.approx(
        1e-4
    )
    assert holds(relmc.lifetime_quantile(model, 1e-4, method="failure-biasing", rel_error=0.05, rng=1), truth)


def test_an_endless_history_obeys_max_time_and_is_not_dropped():
    model = relmc.Model(relmc.parallel(range(4)), relmc.Repairable(1e-6, 1))
    with pytest.warns(relmc.AccuracyWarning):
        estimate = relmc.mean_lifetime(model, method="crude", max_time=0.3, rng=1)
    assert (estimate.converged, estimate.samples, estimate.interval) == (False, 0, (0, math.inf))
    assert math.isnan(estimate.value)


def test_markov_methods_refuse_other_laws_by_name():
    model = relmc.Model(PAIR.system, [relmc.Repairable(1, 1), relmc.Repairable(1, relmc.Fixed(1))])
    with pytest.raises(relmc.MethodError, match=r"the repair of 'b' is Fixed.*These do: .*crude"):
        relmc.unavailability(model, 1, method="analog")


@pytest.mark.parametrize("repair", [0.2, relmc.Fixed(5)])
def test_a_likely_failure_does_not_hide_a_rare_one(repair):
    system = relmc.series("x", relmc.parallel(list("abcde")))
    behaviours = {"x": relmc.Exponential(1e-10), "a": relmc.Repairable(1e-2, repair)}
    model = relmc.Model(system, behaviours, default=relmc.Repairable(1e-5, 1))
    assert holds(relmc.unreliability(model, 1000, method="simulation", rel_error=0.05, rng=1), 1e-7, slack=1e-6)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_load_sharing_that_traps_the_plant_is_not_overlooked():
    group = list("abcd")
    model = relmc.Model(
        relmc.series("x", relmc.parallel(group)),
        {"x": relmc.Repairable(1e-3, 1)},
        default=relmc.Repairable(1e-5, 1),
        crews=1,
        load_sharing=[relmc.LoadSharing(group, factors=[1, 1, 1e9, 1e9])],
    )
    truth = relmc.unavailability(model, math.inf, method="exact").value
    estimate = relmc.unavailability(model, math.inf, method="analog", samples=10**5, rng=1)
    assert estimate.value < 0.01 < truth < estimate.interval[1]
    early = relmc.unavailability(model, 40, method="failure-biasing", rel_error=0.1, rng=1)
    assert holds(early, relmc.unavailability(model, 40, method="exact").value)


def test_skewed_times_delay_the_steady_state():
    skewed = stats.lognorm(2)
    rare = relmc.Model(relmc.series("a"), relmc.Repairable(1e-8, skewed))
    truth = 1e-8 * (skewed.expect(ub=250) + 250 * skewed.sf(250))
    assert holds(relmc.unavailability(rare, 250, rel_error=0.02, rng=1), truth)
    ageing = relmc.Model(relmc.series("a"), relmc.Repairable(skewed, 1))
    assert holds(relmc.unavailability(ageing, math.inf, method="crude", rng=1), 1 / (1 + math.exp(2)))


def test_fixed_times_stay_in_step_and_repairs_come_first():
    twins = relmc.Model(PAIR.system, relmc.Repairable(relmc.Fixed(9), relmc.Fixed(1)))
    assert holds(relmc.unavailability(twins, math.inf, average=True, rng=1), 0.1)
    behaviours = {
        "a": relmc.Repairable(relmc.Fixed(1), relmc.Fixed(1)),
        "b": relmc.Repairable(relmc.Fixed(2), relmc.Fixed(5)),
    }
    for order in ("ab", "ba"):
        assert relmc.mean_lifetime(relmc.Model(relmc.parallel(list(order)), behaviours), rng=1).value == 3


@pytest.mark.parametrize("method", ["auto", "direct", "multilevel", "crude"])
def test_a_rate_that_falls_to_zero(method):
    fading = relmc.PiecewiseRate([0, 6], [1, 0])
    assert relmc.mean_lifetime(relmc.Model(relmc.series("a"), fading), method=method).value == math.inf
    model = relmc.Model(relmc.series("a", "b"), [fading, relmc.Exponential(0.1)])
    assert holds(relmc.mean_lifetime(model, method=method, rng=1), -math.expm1(-6.6) / 1.1 + 10 * math.exp(-6.6))


@pytest.mark.parametrize("method", ["exact", "crude", "failure-biasing"])
def test_starting_failed_is_not_a_failure(method):
    case = tree_case({"top": {"or": [{"not": "a"}, "b"]}}, "top")
    estimate = relmc.failure_frequency(relmc.Model(case.system, relmc.Repairable(1, 1)), 1, method=method, rng=1)
    assert holds(estimate, Markov(case, {"a": 1, "b": 1}, {"a": 1, "b": 1}).frequency(1))


def test_plants_in_which_nothing_happens():
    late = relmc.Repairable(relmc.PiecewiseRate([0, 10], [0, 1]), relmc.Fixed(1))
    assert (
        relmc.unreliability(relmc.Model(PAIR.system, late, load_sharing=[relmc.LoadSharing(["a", "b"])]), 5).value == 0
    )
    idle = [relmc.Repairable(0, 1), relmc.Repairable(1, 1)]
    model = relmc.Model(relmc.series("a", "b"), idle, spares=[relmc.Spares(["a", "b"])])
    assert relmc.unavailability(model, math.inf, method="crude").value == 0


def test_the_chain_at_extreme_times():
    model = relmc.Model(PAIR.system, relmc.Repairable(1, 1), crews=1)
    assert relmc.unavailability(model, [1e-320, 1.7e308]).values == pytest.approx([0, 0.4])


def test_a_deep_cut_behind_one_crew():
    counts = np.arange(21)
    generator = np.diag(2e-3 * (60 - counts[:-1]), 1) + np.diag(1.0 * (counts[1:] < 20), -1)
    # Small steps of a series without negative terms keep the digits of the last entry.
    step = np.eye(21) + (generator - np.diag(generator.sum(axis=1))) * 50 / 2**22
    model = relmc.Model(relmc.k_out_of_n(41, range(60)), relmc.Repairable(2e-3, 1), crews=1)
    estimate = relmc.unreliability(model, 50, method="simulation", rel_error=0.1, rng=1)
    assert holds(estimate, np.linalg.matrix_power(step, 2**22)[0, -1])


@pytest.mark.parametrize("question", QUESTIONS)
def test_votes_among_identical_components(question):
    case, (ask, truth) = tree_case({"top": {"at-least": 3, "of": list("abcd")}}, "top"), QUESTIONS[question]
    chain = Markov(case, dict.fromkeys("abcd", 0.2), dict.fromkeys("abcd", 1), 2)
    lumped = ask(relmc.Model(case.system, relmc.Repairable(0.2, 1), crews=2), 4.0)
    assert lumped.diagnostics["states"] <= 5
    assert lumped.value == pytest.approx(truth(chain, 4.0), rel=1e-8)
    large = relmc.Model(relmc.k_out_of_n(135, range(150)), relmc.Repairable(2e-4, 0.1), crews=3)
    assert holds(ask(large, 300.0, method="failure-biasing", rel_error=0.1, rng=1), ask(large, 300.0).value)


def test_an_overloaded_plant():
    model = relmc.Model(relmc.k_out_of_n(2, range(600)), relmc.Repairable(1, 1), crews=1)
    assert relmc.unavailability(model, math.inf).value == pytest.approx(2 / math.e)


@settings(max_examples=10)
@given(seed=seeds)
def test_plants_too_large_for_a_truth_table(seed):
    model = relmc.Model(random_case(seed, larger=5).system, relmc.Repairable(0.3, 1))
    for method in ("crude", "analog"):
        assert holds(
            relmc.unavailability(model, 3, method=method, samples=10**4, rng=seed), relmc.unavailability(model, 3).value
        )


def test_draws_that_all_agree_still_leave_an_interval():
    model = relmc.Model(PAIR.system, relmc.Repairable(1e-5, 0.1), crews=1)
    runs = [relmc.mean_lifetime(model, method="failure-biasing", rng=seed) for seed in range(5)]
    assert all(run.interval[0] < (3e-5 + 0.1) / 2e-10 < run.interval[1] for run in runs)
    assert all(run.half_width > 1e-4 * run.value for run in runs)
