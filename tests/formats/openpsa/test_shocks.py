"""Common-cause groups that depend on time: shares of a probability at one moment, and shocks over time."""

import math
import pickle
from pathlib import Path

import pytest
from support.openpsa import TIME, define, group, tag, tree
from support.upkeep_chain import UpkeepChain
from truth import holds

import relmc
from relmc import ModelError, ModelWarning

RATE, REPAIR = 1e-3, 0.05
LIFE, REPAIRED = tag("exponential", RATE, TIME), tag("GLM", 0, RATE, REPAIR, TIME)
PAIR = tree(tag("and", *"ab"))
COOLING = Path(__file__).parents[3] / "examples" / "models" / "cooling.xml"


def as_shocks(question, *arguments, **options):
    with pytest.warns(ModelWarning, match="taken as shocks"):
        return question(*arguments, **options)


def pair_failed(hazard, beta=0.2):
    return 1 - 2 * math.exp(-hazard) + math.exp(-(2 - beta) * hazard)


def repaired_pair_life(own, common):
    """From both working, when each fails alone at one rate and they fail together at the other."""
    last = own + common
    return (last + REPAIR + 2 * own) / ((2 * own + common) * (last + REPAIR) - 2 * own * REPAIR)


@pytest.mark.parametrize(
    ("law", "hazard"),
    [(LIFE, 0.5), (tag("Weibull", 1000, 2, 0, TIME), 0.25), (tag("Weibull", 1000, 2, 100, TIME), 0.16)],
)
def test_lives_share_a_probability_at_one_moment_and_a_hazard_over_time(law, hazard, write):
    model = pickle.loads(pickle.dumps(relmc.load(write(PAIR, group("beta-factor", [0.2], law)))))
    q = -math.expm1(-hazard)
    assert relmc.failure_probability(model, 500).value == pytest.approx(0.2 * q + (1 - 0.2 * q) * (0.8 * q) ** 2)
    assert as_shocks(relmc.unreliability, model, 500).value == pytest.approx(pair_failed(hazard), rel=1e-9)
    assert as_shocks(relmc.lifetime_quantile, model, pair_failed(hazard)).value == pytest.approx(500, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "factors"),
    [("beta-factor", [0.2]), ("MGL", [0.2, 0.3]), ("alpha-factor", [0.7, 0.2, 0.1]), ("phi-factor", [0.7, 0.2, 0.1])],
)
@pytest.mark.parametrize("used", ["abc", "ab"])
def test_repaired_members_agree_with_the_chain_of_the_whole_group(kind, factors, used, write):
    formula = tag("atleast", *used, tag("and", "d", tag("not", "<constant value='false'/>")), min=2)
    model = relmc.load(write(tree(formula, d=REPAIRED), group(kind, factors, REPAIRED)))
    system = relmc.FaultTree({"top": {"or": [{"at-least": 2, "of": [*used, "d"]}, {"and": ["c", False]}]}})
    cause = relmc.CommonCause(list("abc"), factors, model=kind)
    chain = UpkeepChain(relmc.Model(system, relmc.Repairable(RATE, REPAIR), common_cause=[cause]))
    assert as_shocks(relmc.unreliability, model, 500).value == pytest.approx(chain.unreliability(500), rel=1e-6)
    assert as_shocks(relmc.failure_frequency, model, math.inf).value == pytest.approx(
        chain.frequency(math.inf), rel=1e-6
    )


def test_factors_need_not_add_up_to_one(write):
    with pytest.warns(ModelWarning, match="add up to 1.3"):
        model = relmc.load(write(PAIR, group("phi-factor", [1, 0.2, 0.1], REPAIRED)))
    assert as_shocks(relmc.mean_lifetime, model).value == pytest.approx(repaired_pair_life(1.2 * RATE, 0.3 * RATE))


def test_tested_members(write):
    model = relmc.load(write(PAIR, group("beta-factor", [0.2], tag("periodic-test", RATE, 100, 100, TIME))))
    found = as_shocks(relmc.unreliability, model, 300, rng=1, rel_error=0.05)
    assert holds(found, 1 - (1 - pair_failed(0.1)) ** 3, slack=1e-9)


def test_tested_members_are_repaired_one_by_one(write):
    model = relmc.load(write(PAIR, group("beta-factor", [0.5], tag("periodic-test", RATE, 0.01, 100, 50, TIME))))
    channel = relmc.Maintained(RATE, 0.01, test=relmc.ProofTest(100, first=50))
    same = relmc.Model(relmc.parallel("a", "b"), channel, common_cause=[relmc.CommonCause(["a", "b"], 0.5)])
    found = as_shocks(relmc.unreliability, model, 1000, rng=1, rel_error=0.02)
    assert found.value == pytest.approx(relmc.unreliability(same, 1000, rng=2, rel_error=0.02).value, rel=0.05)


def test_each_top_event_has_its_own_form(write):
    others = define("fault-tree", "Others", define("gate", "one", "c"), define("gate", "none", "d"))
    path = write(tree(tag("and", *"ab"), d=LIFE), others, group("beta-factor", [0.2], REPAIRED))
    models = relmc.load_all(path)
    assert as_shocks(relmc.mean_lifetime, models["top"]).value == pytest.approx(repaired_pair_life(8e-4, 2e-4))
    assert as_shocks(relmc.mean_lifetime, models["one"]).value == pytest.approx(1 / RATE)
    assert as_shocks(relmc.mean_lifetime, relmc.load(path, top="a")).value == pytest.approx(1 / RATE)
    assert relmc.mean_lifetime(models["none"]).value == pytest.approx(1 / RATE)


@pytest.mark.parametrize("law", [LIFE, REPAIRED])
def test_overrides_hold_over_time(law, write, tmp_path):
    path, table = write(tree(tag("or", "a", "d"), d=0.5), group("beta-factor", [0.2], law)), tmp_path / "table.csv"
    table.write_text("name,probability\nd,0.25\n")
    model = relmc.load(path, components=table)
    assert as_shocks(relmc.unreliability, model, 500).value == pytest.approx(1 - 0.75 * math.exp(-0.5))
    assert relmc.unreliability(relmc.load(path, q=0.1), 500).value == pytest.approx(1 - 0.9**3)
    with pytest.raises(ModelError, match="function of time"):
        relmc.unreliability(model.with_components({"d": 0.0}), 500)


def test_a_table_that_changes_one_event_of_a_group(write, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("name,probability\nG[a b c],0\n")
    lives = relmc.load(write(PAIR, group("beta-factor", [0.2], LIFE)), components=table)
    assert as_shocks(relmc.unreliability, lives, 500).value == pytest.approx(math.expm1(-0.4) ** 2)
    repaired = relmc.load(write(PAIR, group("beta-factor", [0.2], REPAIRED)), components=table)
    assert_refused(repaired, "changed only some of its events")


def test_a_group_with_no_rate_is_refused(write):
    model = relmc.load(write(PAIR, group("beta-factor", [0.2], tag("GLM", 0.1, RATE, REPAIR, TIME))))
    assert_refused(model, "'G' has no rate to share out")


def assert_refused(model, reason):
    with pytest.raises(ModelError, match=reason):
        relmc.unreliability(model, 500)


def test_the_cooling_example_over_time():
    time = 720
    train = (1 - 0.95e-3) * math.exp(-2e-5 * time)
    power = 0.97 + 0.03 * math.exp(-1e-4 * time)
    works = (1 - 1e-6) * (1 - 0.05e-3) * power * (1 - (1 - train) ** 2)
    assert holds(relmc.unreliability(relmc.load(COOLING), time, rng=1), 1 - works, slack=1e-9)
