import json
import math

import pytest
from scipy.stats import norm
from support.draws import drawn, parameters_in
from support.paths import EXAMPLES
from support.saphsolve import leak, write
from support.tables import write_book

import relmc
from relmc._model.model import template_of

Z95 = norm.ppf(0.95)


def high(mean, factor=3):
    """The 95th percentile of a lognormal that has this mean."""
    return mean * factor / math.exp((math.log(factor) / Z95) ** 2 / 2)


@pytest.mark.parametrize(
    "header",
    ["EF", "E.F.", "Error factor", "error_factor", "ErrorFactor", "EF (95%)", "EF95", "lognormal EF", "probability EF"],
)
def test_an_error_factor_makes_a_probability_lognormal_about_its_mean(load, header):
    model = load(f"name,probability,{header}|fan,0.004,3|belt,0.002,")
    assert dict(model.components) == {"fan": 0.004, "belt": 0.002}
    assert dict(drawn(model, Z95).components) == pytest.approx({"fan": high(0.004), "belt": 0.002})
    assert any("'fan'" in note and "lognormal, and the value given is its mean" in note for note in model.notes)


@pytest.mark.parametrize(
    ("table", "rate"),
    [
        ("name,failure rate (FIT),EF|fan,4000,3", high(4e-6)),
        ("name;failure rate (1/y);EF|fan;0,876;2,5", high(1e-4, 2.5)),
        ("name,MTTF (d),EF|fan,100,3", high(1 / 2400)),
        ("name,MTTF (d),MTTF EF|fan,100,3", 1 / high(2400)),
        ("name,median failure rate (FIT),EF|fan,4000,3", 12e-6),
        ("name,failure rate (median),EF|fan,0.001,3", 0.003),
        ("name,median (1/h),EF|fan,0.001,3", 0.003),
        ("name,failure rate,median,EF|fan,0.001,0.0008,3", high(0.001)),
        ("name,failure rate,distribution,EF|fan,0.001,lognormal,3", high(0.001)),
        ("name,failure rate,median,EF,unit|fan,4000,3000,3,FIT", high(4e-6)),
        ("name,EF|fan,3", high(1 / 5000)),
        ("name,failure rate,EF|fan,0.001,1", 0.001),
        ("name,failure rate,EF|fan,0.001,0", 0.001),
        ("name,failure rate,EF|fan,0,3", 0),
    ],
)
def test_rates_in_any_unit(load, table, rate):
    assert drawn(load(table), Z95).components["fan"].rate == pytest.approx(rate)


def test_a_mission_time_a_reliability_and_a_repair(load):
    fan = drawn(load("name,failure rate,mission time,EF|fan,0.01,24,3"), Z95).components["fan"]
    assert fan == pytest.approx(-math.expm1(-24 * high(0.01)))
    assert drawn(load("name,availability,EF|fan,99.9%,3"), Z95).components["fan"] == pytest.approx(high(0.001))
    for headers in "failure rate,EF,MTTR,EF", "failure rate,error factor,MTTR,MTTR error factor":
        fan = drawn(load(f"name,{headers},test interval|fan,0.0001,3,8,2,720"), Z95).components["fan"]
        assert (fan.life.rate, fan.repair.mean, fan.test.interval) == pytest.approx((high(1e-4), high(8, 2), 720))


def test_beside_a_repair_alone_it_is_that_of_the_repair(load):
    fan = drawn(load("name,MTTR,EF|fan,8,3"), Z95).components["fan"]
    assert (fan.life.mean, fan.repair.mean) == pytest.approx((5000, high(8)))


def test_columns_named_by_the_user(load):
    columns = {"error_factor": "Streuung", "parameter": "Typ", "label": "Text", "probability": "Median"}
    model = load("name,Median,Streuung,Typ,Text|fan,0.01,3,M,Lüfter|belt,0.01,3,M,", columns=columns)
    assert (parameters_in(model), dict(model.labels)) == (["M"], {"fan": "Lüfter"})
    assert drawn(model, Z95).components["belt"] == pytest.approx(0.03)
    assert not parameters_in(load("name,q,EF|fan,0.01,0.3", columns={"ignore": "EF"}))


@pytest.mark.parametrize(
    ("table", "parameters"),
    [
        ("name,q,EF|fan,0.01,3|belt,0.01,3", [None, None]),
        ("name,q,EF,parameter|fan,0.01,3,drive|belt,0.01,,Drive", ["drive"]),
        ("name,q,EF,correlation class|fan,0.01,,7|belt,0.01,3,7", ["7"]),
        ("name,q,EF,parameter|fan,0.01,3,drive|belt,0.01,3,", ["drive", None]),
        ("name,q,EF,CCF group,beta factor|fan,0.01,3,g,0.1|belt,0.01,3,g,", [None]),
        ("name,λ,mission time,EF,CCF group,beta factor,parameter|fan,0.01,2,3,g,0.1,|belt,0.01,2,3,g,,p", ["p"]),
    ],
)
def test_which_rows_share_a_parameter(load, table, parameters):
    assert sorted(parameters_in(load(table)), key=str) == sorted(parameters, key=str)


def test_copies_repeated_events_and_the_model_s_own_groups_share_theirs(tmp_path):
    rows = [
        "name,type,parent,q,EF,count",
        "top,OR,,,,",
        "g,AND,top,,,",
        "a,BE,top,0.1,3,4",
        "b,BE,g,0.1,2,",
        "b,BE,top,0.1,2,",
    ]
    (tmp_path / "tree.csv").write_text("\n".join(rows))
    with pytest.warns(relmc.ModelWarning, match="under several parents"):
        assert len(parameters_in(relmc.load(tmp_path / "tree.csv"))) == 2
    group = relmc.CommonCause(["a", "b"], 0.1)
    relmc.save(relmc.Model(relmc.parallel("a", "b"), 0.1, common_cause=[group]), tmp_path / "pair.json")
    (tmp_path / "data.csv").write_text("name,q,EF\na,0.2,3\nb,0.2,3")
    assert len(parameters_in(relmc.load(tmp_path / "pair.json", components=tmp_path / "data.csv"))) == 1


def test_a_rate_for_a_unit_of_length_is_one_parameter(tmp_path):
    (tmp_path / "lines.csv").write_text(
        "from,to,length (km),λ (1/km/y),EF,parameter\na,b,2,0.1,3,line\nb,c,5,0.1,3,line"
    )
    model = relmc.load(tmp_path / "lines.csv", terminals="all")
    assert parameters_in(model) == ["line"]
    assert [life.rate for life in drawn(model, Z95).components.values()] == pytest.approx([high(0.2), high(0.5)])


def test_a_sheet_of_error_factors_beside_a_tree(tmp_path):
    tree = [["name", "type", "inputs", "q"], ["top", "OR", "a;b", ""], ["a", "BE", "", 0.1], ["b", "BE", "", 0.2]]
    book = write_book(tmp_path / "book.xlsx", Tree=tree, Spread=[["event", "EF"], ["a", 3]])
    assert dict(drawn(relmc.load(book), Z95).components) == pytest.approx({"a": high(0.1), "b": 0.2})


def test_a_row_is_one_parameter_in_all_the_files_of_a_study(tmp_path):
    files = [write(tmp_path / "a.JSInp", leak()), write(tmp_path / "b.JSInp", leak([0.1, 0.05, 0.3, 0], name="B"))]
    (tmp_path / "spread.csv").write_text("name,EF\nE1,3\nE2,3\nE4,3")
    study = relmc.load_study(files, components=tmp_path / "spread.csv")
    first, second = study["LEAK.S6"], study["B.S6"]
    assert template_of(first).components["E1"] == template_of(second).components["E1"]
    assert [drawn(each, Z95).components["E2"] for each in (first, second)] == pytest.approx([high(0.2), high(0.05)])
    assert [drawn(each, Z95).components["E4"] for each in (first, second)] == [1, 0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,median q,EF|fan,0.01,0.5", "line 2, 'fan': 'EF' is the 95th percentile over the median, so it cannot"),
        ("name,median q,EF,error factor|fan,0.01,3,4", "not clear what 'error factor' in column 4"),
        ("name,q,median,EF|fan,,0.01,3", "and no mean"),
        ("name,median q,EF|fan,0.6,10", "the mean of its probability"),
        ("name,q,EF,parameter|fan,0.01,3,p|belt,0.02,3,p", "'p' has other values at"),
        ("name,q,λ,EF,parameter|fan,0.01,,3,p|belt,,0.01,3,p", "'p' has other values at"),
        ("name,q,EF,parameter|fan,0.01,3,p|belt,0.01,4,p", "has the error factor 3 in a row above"),
        ("name,q,EF,parameter|fan,0.01,3,probability", "may name the parameters"),
        ("name,q,EF|fan,0.01,3|fan,0.01,4", "has other values at line 2"),
        ("name,q,EF,CCF group,beta factor|fan,0.01,3,g,0.1|belt,0.01,4,g,", "a common-cause group has one"),
        ("All values are medians|name,q,EF|fan,0.01,3", "speaks of medians"),
    ],
)
def test_what_is_ambiguous_is_refused(load, table, message):
    with pytest.raises(relmc.ModelError, match=message):
        load(table)


def test_the_example_has_labels_and_survives_saving(tmp_path):
    model = relmc.load(EXAMPLES / "generic-data.csv")
    assert model.labels["tank"] == "The tank is empty"
    assert model.labels["pumps"] == "Both fire pumps fail"
    assert len(parameters_in(model)) == 6
    relmc.save(model, tmp_path / "again.json")
    assert drawn(relmc.load(tmp_path / "again.json"), 1).components == drawn(model, 1).components
    assert json.loads((tmp_path / "again.json").read_text())["labels"] == model.labels


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,shape,scale,EF|fan,2,900,3", "goes with a probability or a constant failure rate"),
        ("name,shape,scale,mission time,EF|fan,2,900,5,3", "goes with a probability or a constant failure rate"),
        ("name,q,EF,distribution|fan,0.01,3,beta", "makes it lognormal, but 'distribution' says 'beta'"),
        ("name,λ,EF,uncertainty type|fan,0.01,3,Gamma", "makes it lognormal"),
        ("name,q,MTTR EF|fan,0.01,3", "no exponential repair"),
        ("name,q,λ,λ EF|fan,0.01,,3", "is for the failure rate, which this row does not give"),
    ],
)
def test_a_row_that_is_sound_without_its_error_factor_is_read_with_a_warning(load, table, message):
    with pytest.warns(relmc.ModelWarning, match=f"taken as certain.*{message}"):
        model = load(table)
    assert template_of(model) is model


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,q,EF|fan,0.01,0.5", "'fan': taken as certain.*cannot be 0.5"),
        ("name,q,EF|fan,0.01,high|belt,0.01,1", "'fan': taken as certain.*under 'EF'"),
        ("name,q,EF|fan,0.01,high", "holds no numbers.*taken as certain"),
        ("name,q,EF|fan,0.01,30%", "'fan': taken as certain.*a percentage"),
        ("name,q,EF (90%)|fan,0.01,3", "'EF \\(90%\\)' is not read.*taken as certain"),
        ("name,q,EF,error factor|fan,0.01,3,4", "not clear what 'error factor' in column 4.*taken as certain"),
        ("name,q,q EF,probability error factor|fan,0.01,3,4", "'fan': taken as certain.*may be under"),
    ],
)
def test_an_error_factor_that_cannot_be_read_leaves_the_value_certain(load, table, message):
    with pytest.warns(relmc.ModelWarning, match=message):
        model = load(table)
    assert (model.components["fan"], parameters_in(model)) == (0.01, [])


def test_an_error_factor_that_the_user_names_must_be_readable(load):
    with pytest.raises(relmc.ModelError, match=r"cannot be 0\.5"):
        load("name,q,Streuung|fan,0.01,0.5", columns={"error_factor": "Streuung"})


@pytest.mark.parametrize("header", ["Std Dev", "Variance", "95th percentile", "K factor", "probability upper bound"])
def test_an_unused_spread_gives_a_warning_beside_uncertain_parameters(load, header):
    with pytest.warns(relmc.ModelWarning, match=f"'{header}': not used, so these values are certain"):
        load(f"name,q,EF,{header}|fan,0.01,,0.02|belt,0.01,3,")
    assert not parameters_in(load(f"name,q,{header}|fan,0.01,0.02"))
    assert parameters_in(load(f"name,q,EF,{header}|fan,0.01,3,0.02"))
    assert parameters_in(load(f"name,q,EF,{header}|fan,0.01,,0.02|belt,0.01,3,", columns={"ignore": header}))
