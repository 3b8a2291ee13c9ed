"""Columns of common causes, stocks and standby groups."""

import pytest
from support.paths import EXAMPLES

import relmc
from relmc import CommonCause, Fixed, Maintained, ModelError, ModelWarning, ProofTest, Spares, Stock, Weibull

BOTH = ["fan", "belt"]
MENDED = {"mttf": 5000, "mttr": 4}
TRIP = EXAMPLES / "trip.csv"


def test_the_example():
    trip = relmc.load(TRIP)
    transmitters, valves = relmc.copies("transmitter", 3), relmc.copies("valve", 2)
    assert trip.common_cause == (CommonCause(transmitters, 0.05), CommonCause(valves, 0.1))
    assert trip.components["valve-2"] == Maintained(2.5e-6, 1 / 24, test=ProofTest(4380))
    assert trip.system.fails(transmitters[1:]) and not trip.system.fails(["transmitter-1", "valve-1"])
    assert relmc.load(TRIP, top="valves").common_cause == (CommonCause(valves, 0.1),)


def test_one_probability_for_all_keeps_the_copies_and_not_the_groups():
    with pytest.warns(ModelWarning, match="the groups under 'CCF group' no longer apply"):
        trip = relmc.load(TRIP, q=0.1)
    assert (list(trip.components.values()), trip.common_cause) == ([0.1] * 6, ())


@pytest.mark.parametrize(
    "table",
    [
        "name,CCF group,beta|fan,G,0.05|belt,G,0.05",
        "name,Common cause group,β (%)|fan,G,5|belt,g,",
        "name,q,CCF ID,Beta factor (β)|fan,0.01,1,5%|belt,0.01,1.0,0.05",
        "name,beta,eta,CCF,CCF beta|fan,2,900,G,5%|belt,2,900,G,5%",
        "name,shape,scale,CCF group,beta|fan,2,900,G,5%|belt,2,900,G,5%",
    ],
)
def test_a_label_and_a_beta_make_a_common_cause_group(table, load):
    model = load(table)
    assert model.common_cause == (CommonCause(BOTH, 0.05),)
    assert model.components["fan"] in (relmc.Exponential(1 / 5000), 0.01, Weibull(2, 900))
    assert any("5% of a member's failures" in note for note in model.notes)


def test_rows_with_no_label_are_in_no_group(load):
    assert load("name,MTTF,CCF group,beta|fan,900,no,0|belt,900,,").common_cause == ()


def test_a_stock_has_a_fixed_lead_time(load):
    model = load("name,Stock group,Spares in stock,Lead time (weeks)|fan,S,0,2|belt,S,,", MENDED)
    assert model.stock == (Stock(BOTH, 0, Fixed(336)),)
    assert any("a fixed time of 336" in note for note in model.notes)


def test_a_standby_group_goes_by_the_order_of_its_rows(load):
    model = load("name,Standby group,Failure to start (per demand),Dormancy|belt,P,,|fan,P,0.02,10%")
    assert model.spares == (Spares(["belt", "fan"], dormancy=0.1, start_failure=0.02),)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,CCF group,beta|fan,G,0.05|belt,G,0.1", "line 3, 'belt'.*'beta' differs from that at .*line 2"),
        ("name,CCF group,beta|fan,G,0.05|belt,,0.05", "line 3, 'belt'.*is in no common-cause group"),
        ("name,CCF group,beta|fan,G,5|belt,G,5", "line 2, 'fan'.*a percentage with its sign"),
        ("name,CCF group,beta|fan,G,0.05|belt,H,0.05", "line 2, 'fan'.*no other member"),
        ("name,CCF group,beta|fan,yes,0.05|belt,yes,0.05", "line 2, 'fan'.*not the name of one group"),
        ("name,CCF group,beta|fan,G;H,0.05|belt,G;H,0.05", "line 2, 'fan'.*not the name of one group"),
        ("name,CCF group,beta,eta|fan,G,0.3,900|belt,G,0.3,900", "line 2, 'fan'.*a plain 'beta' is a Weibull shape"),
        ("name,MTTF,CCF group,beta|fan,900,G,0.05|belt,800,G,", "line 3, 'belt'.*differs from 'fan'"),
        ("name,CCF group,beta,βD|fan,G,0.05,2%|belt,G,0.05,2%", "line 2, 'fan'.*'βD' is about common causes"),
        ("name,stock group,stock|fan,S,1", "line 2, 'fan'.*no row gives its lead time"),
        ("name,stock group,stock,lead time|fan,S,1.5,500", "line 2, 'fan'.*whole number"),
        ("name,stock group,stock,lead time|fan,S,1,500", "line 2, 'fan'.*needs a repair or a test"),
        ("name,q,standby group|fan,0.1,P|belt,0.1,P", "line 2, 'fan'.*needs a life"),
    ],
)
def test_what_is_refused_is_named_with_its_row(table, message, load):
    with pytest.raises(ModelError, match=f"table.csv, {message}"):
        load(table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,CCF group,beta (%)|fan,G,0.05|belt,G,0.05", "is read as 0.05%"),
        ("name,CCF group,beta|fan,G,1|belt,G,1", "is read as 100%"),
        ("name,stock group,stock,lead time|fan,S,1,6", "'lead time' has no unit"),
    ],
)
def test_what_is_doubtful_gives_a_warning(table, message, load):
    with pytest.warns(ModelWarning, match=message):
        load(table, MENDED)


def test_a_group_of_the_model_is_not_overridden(tmp_path):
    model = relmc.Model(relmc.parallel(BOTH), 0.1, common_cause=[CommonCause(BOTH, 0.1)])
    relmc.save(model, tmp_path / "model.toml")
    (tmp_path / "table.csv").write_text("name,CCF group,beta\nfan,G,0.2\nbelt,G,0.2")
    with pytest.raises(ModelError, match=r"line 2, 'fan'.*under 'common_cause' already"):
        relmc.load(tmp_path / "model.toml", components=tmp_path / "table.csv")


def test_groups_of_edges(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("from,to,MTTF,CCF group,beta,standby group\na,b,900,duct,0.2,S\na,c,900,duct,,S\nb,c,900,,,S")
    with pytest.raises(ModelError, match="no row gives its number running"):
        relmc.load(path, terminals="all")
    model = relmc.load(path, terminals="all", columns={"ignore": "standby group"})
    assert model.common_cause == (CommonCause(["a-b", "a-c"], 0.2),)
