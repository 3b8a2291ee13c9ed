"""Tables in the wording of the trade: each column is honoured, refused by name, or known not to matter."""

import json
import math
import re
import shlex
import zipfile
from datetime import timedelta

import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import relmc
from relmc import Exponential, Lognormal, ModelError, ModelWarning, Repairable, Weibull
from relmc._cli import main

YEAR = 8760


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@pytest.fixture(scope="module")
def load(folder):
    """A table, with bars for line ends, applied to a fan and a belt in hours, or to the model given."""

    def apply(table, default=None, unit="h", **options):
        system = {"type": "cut-sets", "sets": [["fan", "belt"]]}
        model = {"format": "relmc/1", "system": system, "default": default or {"mttf": 5000}}
        (folder / "model.json").write_text(json.dumps(model | ({"time_unit": unit} if unit else {})))
        if isinstance(table, str):
            (folder / "table.csv").write_text(table.replace("|", "\n"), encoding="utf-8")
        path = folder / "table.csv" if isinstance(table, str) else table
        return relmc.load(folder / "model.json", components=path, **options)

    return apply


def means(behaviour):
    return behaviour.life.mean, behaviour.repair.mean


@pytest.mark.parametrize(
    ("table", "life", "repair"),
    [
        ("name,failure rate (% per year),MTTR (days)|fan,4,2", 25 * YEAR, 48),
        ("name,λ (f/yr),r (hours/failure),U (h/yr)|fan,0.2,30,6", 5 * YEAR, 30),
        ("name,Failures per year,Hours of downtime per failure|fan,0.2,30", 5 * YEAR, 30),
        ("Model,AFR,Rebuild time (h)|fan,2%,30", 50 * YEAR, 30),
        ("Model,Annualized failure rate,MDT [d]|fan,0.02,1", 50 * YEAR, 24),
        ("name,MTTF (h),AFR (%),MTTR (h)|fan,1400000,0.63,5", 1.4e6, 5),
        ("Part,λp (failures/10⁶ h),Qty,Mean time to repair (MTTR) [min]|fan,4,1,30", 250_000, 0.5),
        ("name,failure_rate_per_1e6_hours,RepairTimeHours|fan,4,3", 250_000, 3),
        ("name,failure rate,unit,MTTR,unit|fan,400,FIT,2,days|belt,1,per year,3,h", 2.5e6, 48),
        ("name,MTTR (h),unit,failure rate|fan,3,FIT,400|Total,3,,400", 2.5e6, 3),
        ("name,MTTF / d,Repair time* / h|fan,900,2", 21_600, 2),
        ("name,MTTF,MTTR|text,days,min|fan,900,30", 21_600, 0.5),
        ("name,MTTF,MTTR,unit|fan,900,2,days", 21_600, 48),
        ("name,MTTR unit,MTTF (y),MTTR|fan,min,2,90", 2 * YEAR, 1.5),
        ("name,MTTF,MTTR|fan,2 years,36 h", 2 * YEAR, 36),
        ("name,failure rate,MTTR|,10^-6/h,d|fan,4,2", 250_000, 48),
        ("name,lambda (1/h),MTTR|fan,4 x 10^-6,2", 250_000, 2),
        ("name,Failure rate (per 10^6 h),,,SD,Active rep. hrs|,Lower,Mean,Upper,,|fan,1,40,90,20,6", 25_000, 6),
        ("name,failure rate (per 100 km-yr),length (km),outage duration (h)|fan,2,25,9", 2 * YEAR, 9),
        ("name,Forced outage rate,MTTF (hrs),MTTR (hrs)|fan,0.04,1200,50", 1200, 50),
        ("name,distribution,lambda,mu,sigma|fan,exponential,0.001,0.5,|belt,lognormal,,7,1", 1000, 2),
        ("name,MTTF,Age (h),MTTR|fan,700,300,4", 700, 4),
        ("name,MTTR (h),failure rate,length (km),unit|fan,9,0.02,25,f/km/yr", 2 * YEAR, 9),
        ("name,MTTR (h),failure rate,lower,upper,unit|fan,9,0.5,0.1,2,per year", 2 * YEAR, 9),
        ("name,failure rate,FR unit,down time,duration unit|fan,0.5,per year,2,days", 2 * YEAR, 48),
        ("name,MTTF,life unit,MTTR (h)|fan,2,years,9", 2 * YEAR, 9),
        ("name,MTTF,MTTR,time base|fan,900,2,days", 21_600, 48),
        ("name,MTTR (h),failure rate,per|fan,9,0.5,year", 2 * YEAR, 9),
        ("name,MTTF,MTTR,unit|fan,900,2,Unit A|belt,900,2,1A", 900, 2),
        ("name,MTTF,MTTR,area,shift,billing basis,unit|fan,900,2,A1,Day,per year,S1", 900, 2),
        ("name,failures,mean down time,MTTF|fan,8,10,1000", 1000, 10),
        ("name,Lambda (D),λ(S),MTTR|fan,0.001,0.004,2", 1000, 2),
        (",days,min|name,MTTF,MTTR|fan,900,30", 21_600, 0.5),
        ("name,MTTF,MTTR|,d,min|belt,1,1|name,MTTF,MTTR|,d,min|fan,900,30", 21_600, 0.5),
        ("name,failure rate (per 1.000 h),MTTR (h)|fan,4,2", 250, 2),
        ("name,failure rate (per 10 6 h),MTTR (h)|fan,4,2", 250_000, 2),
        ("name,MTTF,MTTR,downtime per year|fan,900,2,19.4", 900, 2),
        ("name,failure rate,failures,hours,MTTR|fan,0.001,5,5000,2", 1000, 2),
    ],
)
@pytest.mark.filterwarnings("ignore:.*'Total' matches no component")
def test_lives_and_repairs(table, life, repair, load):
    assert means(load(table).components["fan"]) == pytest.approx((life, repair))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("name,failure rate (per demand)|fan,0.004", 0.004),
        ("event,value,units|fan,0.004,per demand|belt,1e-5,/h", 0.004),
        ("name,Failure prob.|fan,0.004", 0.004),
        ("name,downtime (h/yr)|fan,87.6", 0.01),
        ("event,failure rate (/h),mission time (d)|fan,1e-3,1", -math.expm1(-0.024)),
        ("event,probability,failure rate (/h),mission time (h)|fan,0.024,1e-3,24", -math.expm1(-0.024)),
        ("tag,PFDavg,λDU (FIT),proof test interval (y),SIL|fan,0.002,450,1,2", 0.002),
        ("event,probability,distribution,error factor,5%,95%|fan,0.004,lognormal,3,0.001,0.01", 0.004),
        ("name,Shape (β),Scale parameter η [days],location|fan,2,10,hall B", Weibull(2, 240)),
        ("name,distribution,shape,MTTF|fan,gamma,4,100", relmc.Gamma(4, 25)),
        ("name,distribution,mu,sigma|fan,Lognormal,-0.5,1.2", Lognormal(-0.5, 1.2)),
        ("name,fitted distribution,shape,scale|fan,Gamma,4,25", relmc.Gamma(4, 25)),
        ("name,model,shape,scale|fan,Gamma,4,25|belt,Weibull,2,9", relmc.Gamma(4, 25)),
        ("name,shape,scale,B10,median life|fan,2,240,78,200", Weibull(2, 240)),
        ("name,type,failure rate,EF|fan,lognormal,0.004,3", Exponential(0.004)),
        ("name,failure rate,EF,units|fan,0.004,3,per demand", 0.004),
        ("name,Log-Mean (days),Log-Std|fan,3,0.5", Lognormal(3 + math.log(24), 0.5)),
    ],
)
def test_other_behaviours(table, expected, load):
    found = load(table).components["fan"]
    assert type(found) is type(expected)
    assert getattr(found, "__dict__", found) == pytest.approx(getattr(expected, "__dict__", expected))


@pytest.mark.parametrize(
    ("table", "failed_by_900"),
    [
        ("name,beta,eta,gamma|fan,2,1200,300", -math.expm1(-0.25)),
        ("name,Distribution,Beta,Eta (d),Location|fan,3P-Weibull,2,50,12.5", -math.expm1(-0.25)),
        ("name,distribution,lambda,gamma|fan,2P exponential,0.001,400", -math.expm1(-0.5)),
        (f"name,distribution,mu,sigma,threshold|fan,lognormal,{math.log(500)},1,400", 0.5),
    ],
)
def test_a_location_shifts_the_life(table, failed_by_900, load, folder):
    relmc.save(load(table), folder / "saved.toml")
    life = relmc.load(folder / "saved.toml").components["fan"]
    assert (life.cdf(250), life.cdf(900)) == pytest.approx((0, failed_by_900))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("proof test interval (h)", "8760"),
        ("T1", "4380"),
        ("Inspection", "yearly"),
        ("Vendor test frequency (per year)", "4"),
        ("DC (%)", "90"),
        ("λDD (FIT)", "300"),
        ("β", "5%"),
        ("CCF group", "fans"),
        ("Qty", "3"),
        ("No. of units", "2"),
        ("Voting", "2oo3"),
        ("Overhaul every (months)", "18"),
        ("Logistic delay (h)", "40"),
        ("MDT (h)", "40"),
        ("πE", "4"),
        ("Duty cycle", "50%"),
        ("Repair distribution", "lognormal"),
        ("Repairable", "no"),
        ("Failure model", "dormant"),
        ("gamma", "0.01"),
        ("Fails to start (per demand)", "0.002"),
        ("Mission time (h)", "24"),
        ("Wartung (days)", "90"),
        ("Wartung", "90 days"),
        ("Model", "Dormant"),
        ("Hidden", "Yes"),
        ("Revealed", "No"),
        ("Failure type", "DU"),
        ("Qty", "2x"),
        ("Qty", "4 ea"),
        ("Qty", "two"),
        ("Redundancy", "1+1"),
        ("Redundancy", "2N"),
        ("Redundancy", "2 out of 3"),
        ("Configuration", "2x100%"),
        ("Test interval", "biennial"),
        ("Test interval", "annually"),
        ("DC", ">90%"),
        ("Lead time", "6-8 weeks"),
        ("CCF ID", "3"),
        ("Common cause group no", "G1"),
        ("SRLG", "duct 4"),
        ("Group", "CCF-1"),
        ("Model", "Non-repairable"),
        ("Data type", "Probability"),
        ("Number of pumps", "2"),
        ("Environmental factor", "2"),
    ],
)
@pytest.mark.parametrize("rate", ["lambda (1/h)", "lambda"])
def test_a_column_that_would_change_the_answer_is_refused_by_name(header, cell, rate, load):
    with pytest.raises(ModelError, match=f"table.csv, line .*{re.escape(repr(header))}"):
        load(f"name,{rate},MTTR (h),{header}|fan,1e-5,8,{cell}")


def test_a_column_that_cannot_be_held_goes_before_a_missing_unit(load):
    with pytest.raises(ModelError, match=r"'test interval' is about tests.*and 1 more"):
        load("name,lambda,MTTR (h),test interval|fan,1e-5,8,720", unit=None)


@pytest.mark.parametrize(
    "header",
    ["Current (A)", "Ampacity (A)", "Susceptance (S)", "Frequency (GHz)", "Fault level", "Vehicles per day",
     "Roughness factor", "Design life (years)", "Fault tree page", "Failure consequence", "Form factor",
     "Rate A", "Service life (years)", "Target availability", "Maintenance ($/yr)", "Year inspected"],
)  # fmt: skip
def test_a_column_that_only_sounds_as_if_it_mattered(header, load):
    assert load(f"name,MTTF,{header}|fan,250,12").components["fan"] == Exponential(0.004)


def test_columns_that_cannot_matter(load):
    others = {
        "comment": "test every year",
        "vendor": "Fail-Safe Ltd",
        "length (km)": 3,
        "repair cost (EUR)": 900,
        "test pressure (bar)": 16,
        "flow rate (m3/h)": 40,
        "warranty (years)": 2,
        "year installed": 2011,
        "last inspection": "2020-03-01",
        "location": 12,
        "unit": "Unit 2",
        "part number": 77,
        "error factor": 3,
        "number of failures": 4,
        "quantity": 1,
        "test interval": "-",
    }
    model = load(f"name,MTTF,{','.join(others)}|fan,250,{','.join(map(str, others.values()))}")
    assert model.components["fan"] == Exponential(0.004)
    assert model.notes[0].endswith(f"not used: {', '.join(map(repr, others))}")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,failure rate (per year),MTTR|fan,0.4,10", "'MTTR' has none, which is ambiguous"),
        ("name,MTTF,unit,MTTR|fan,2,years,10", "'MTTR' has none"),
        ("name,MTTF|fan,2 years|belt,3000", "some values under 'MTTF' have a unit"),
        ("name,MTTF (days),unit|fan,2,years", "another unit"),
        ("name,MTTF,MTTF unit|fan,2,Jahre", "unknown unit 'Jahre'"),
        ("name,failure rate (2019)|fan,0.001", "unknown unit"),
        ("name,failure rate (5 years)|fan,0.1", "unknown unit"),
        ("name,MTTF (y),MTTR,Wartung (d)|fan,2,10,90", "ambiguous.*Besides, 'Wartung .d.' cannot be understood"),
        ("name,AFR|fan,0.8", "may be a percentage or a number of failures"),
        ("name,failure rate,unit|fan,0.003,/d", "per day or per demand"),
        ("name,failure rate (%)|fan,3", "is a percentage"),
        ("name,MTTF (per year)|fan,3", "is a rate, which the MTTF is not"),
        ("name,failure rate (f/km/yr)|fan,3", "the row has no length"),
        ("name,mu,sigma|fan,7,1", "of the time or of its logarithm"),
        ("name,distribution,mu,sigma|fan,normal,900,100", "not one that is 'normal'"),
        ("name,distribution,mu,sigma|fan,lognormal,900,100", "too large for the mean of a logarithm"),
        ("name,distribution,MTTR|fan,lognormal,8", "not one that is 'lognormal'"),
        ("name,beta,eta,age|fan,2,900,400", "'age' is an age"),
        ("name,MTTF min,MTTF max,MTTR|fan,100,200,3", "'MTTF min' seems to say how components fail"),
        ("name,operating time to failure,MTTR|fan,100,3", "seems to say how components fail"),
        ("name,FOR,MTTF,MTTR|fan,0.1,1200,50", "may follow its probability"),
        ("All values in %|name,unavailability|fan,0.2", "line 1: this line says 'in %'"),
        ("Failure rates x 1E-6|name,failure rate (1/h)|fan,0.2", "line 1: this line says 'x 1E-6'"),
        ("Failure rates per km|name,length (km),failure rate (1/y)|fan,9,0.2", "line 1: this line says 'per km'"),
        ("MTBF x 1000|name,MTBF (h)|fan,20", "line 1: this line says 'x 1000'"),
        ("name,failures,downtime (h),MTTF (h)|fan,8,80,1000", "or the sum for all under 'failures'"),
        ("name,length (km),availability (per km)|fan,9,0.99", "is for a unit of length"),
        ("name,probability,data type|fan,1e-5,failure rate", "values are of two kinds"),
        ("Units: years|name,MTTF|fan,2", "line 1: this line says 'years'"),
        ("Annual failure rates|name,lambda|fan,0.2", "line 1: this line says 'Annual failure rates'"),
        ("name,unavailability|belt,0.1|name,unavailability (%)|fan,0.2", "line 3: .* starts a second header"),
        ("name,MTTF (h)|belt,900|name,MTTF (y)|fan,2", "line 3: .* starts a second header"),
        ("name,failure rate,demand rate,unit|fan,0.1,4,per year", "may hold the unit of 'failure rate' or of 'demand"),
        ("name,forced outage rate,outage duration (h),unit|fan,0.24,16,per year", "is a rate, which the probability"),
        ("name,failure rate,length (km),unit|fan,0.1,4,per km", "unknown unit 'per km'"),
        ("name,failure rate (1/y),downtime/year|fan,0.5,12", "is a rate, which the MTTR is not"),
        ("name,failure rate (1/y),outage duration (/yr)|fan,0.5,12", "is a rate, which the MTTR is not"),
        ("name,MTTF_d,MTTR|fan,150,8", "'MTTF_d' seems to say how components fail"),
        ("name,failure rate (per op)|fan,1e-4", "by uses and not by time"),
        ("name,failure rate,unit|fan,1e-4,per trip", "by uses and not by time"),
        ("name,law,shape,scale|fan,Lognormal,2,900", "not one that is 'lognormal'"),
        ("name,life model,MTTF|fan,Weibull,900", "not one that is 'weibull'"),
        ("name,beta,eta,age to date (y)|fan,2,900,4", "is an age"),
        ("All rates in FIT|name,failure rate|fan,200", "line 1: this line says 'in FIT'"),
    ],
)
def test_what_has_two_readings_is_refused(table, message, load):
    with pytest.raises(ModelError, match=message):
        load(table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,MTTF,MTTR|fan,8,2000|belt,9,2000", "line 2: 'fan', 'belt': down most of the time"),
        ("name,lambda,repair rate|fan,450,0", "a mean life under"),
        ("name,probability|fan,0.995", "check that it is no reliability"),
        ("name,MTTF,MTTR|fan,900,", "'fan': nothing is given under 'MTTR', so the model's own repair is kept"),
        ("name,MTTF,MTTR|fan,,3", "the model's own life is kept"),
        ("name,MTTF|fan,900|belt,", "line 3: 'belt': the row sets nothing"),
        ("name,mode,lambda|fan,stuck,1e-4|fan,loose,1e-4", "not added up"),
        ("name,λDU (FIT),λS (FIT)|fan,500,900", "no wait for a test"),
        ("name,MTTF,unit|fan,900,Jahre", "'Jahre' under 'unit' is no known unit"),
        ("name,failure rate (/d)|fan,0.001", "taken as per day"),
        ("name,MTTF,travel time (min)|fan,900,3", "'travel time .min.' is not used"),
        ("name,MTTF,splice count|fan,900,3", "'splice count' is not used"),
        ("name,MTTF,C factor|fan,900,120", "'C factor' is not used"),
        ("name,location,beta,eta|fan,101,2,1000", "'location' is taken as a shift of the life"),
        ("name,MTTF,Anzahl|fan,900,3", "'Anzahl' is not used"),
    ],
)
def test_what_is_doubtful_gives_a_warning(table, message, load):
    with pytest.warns(ModelWarning, match=message):
        load(table, {"mttf": 5000, "mttr": 5})


def test_the_note_says_how_each_column_was_read(load):
    model = load("tag,lambda,unit,MTTR (d),vendor|fan,400,FIT,2,Acme", unit="y")
    assert means(model.components["fan"]) == pytest.approx((2.5e6 / YEAR, 2 / 365))
    assert [note.partition("table.csv, ")[2] for note in model.notes] == [
        "line 1: read 'tag' as name, 'lambda' as failure rate (x 1e-09 per hour), 'unit' as the unit of 'lambda', "
        "'MTTR (d)' as MTTR (days); the unit of time is years; not used: 'vendor'"
    ]
    assert "no unit of time is given" in load("name,MTTF|fan,9", unit=None).notes[0]
    assert "'MTTF' taken in days" in load("name,MTTF|fan,9", unit="d").notes[0]


def test_a_model_without_a_unit_takes_the_tables(load):
    with pytest.warns(ModelWarning, match="taken to be in years.*--time-unit"):
        model = load("name,MTTF (years)|fan,10", unit=None)
    assert (model.time_unit, model.components["fan"].mean) == ("y", 10)
    assert load("name,MTTF (years)|fan,10", unit=None, time_unit="h").components["fan"].mean == pytest.approx(87_600)


@given(
    rate=st.sampled_from([("1/h", 1), ("f/yr", 1 / YEAR), ("FIT", 1e-9), ("% per year", 0.01 / YEAR), ("FPMH", 1e-6)]),
    time=st.sampled_from([("h", 1), ("days", 24), ("min", 1 / 60), ("weeks", 168)]),
    unit=st.sampled_from(["s", "h", "d", "y"]),
    way=st.sampled_from(["header", "row", "column", "cell", "named"]),
)
def test_the_answer_is_the_same_in_any_units_written_in_any_way(load, rate, time, unit, way):
    (per, factor), (span, hours) = rate, time
    x, y = 2e-5 / factor, 36 / hours
    table = {
        "header": f"name,lambda [{per}],MTTR ({span})|fan,{x},{y}",
        "row": f"name,lambda,MTTR|,{per},{span}|fan,{x},{y}",
        "column": f"name,lambda,unit,MTTR,unit|fan,{x},{per},{y},{span}",
        "cell": f"name,lambda,MTTR|fan,{x} {per.removeprefix('1')},{y} {span}",
        "named": f"name,Trips,Out|fan,{x},{y}",
    }[way]
    columns = {"failure_rate": f"Trips:{per}", "mttr": f"Out ({span})"} if way == "named" else {}
    life, repair = means(load(table, unit=unit, columns=columns).components["fan"])
    assert repair / life == pytest.approx(2e-5 * 36)
    assert repair * {"s": 1 / 3600, "h": 1, "d": 24, "y": YEAR}[unit] == pytest.approx(36)


def test_giving_a_column_its_unit_sets_no_other_aside(load):
    model = load("name,q,MTTF,MTTR (d)|fan,,2,3|belt,0.1,,", columns={"mttf": "MTTF:y"})
    assert (means(model.components["fan"]), model.components["belt"]) == (pytest.approx((2 * YEAR, 72)), 0.1)


def test_naming_a_column_does_not_drop_its_unit(load):
    named = {"failure_rate": "Trips (% per year)"}
    assert load("name,Trips (% per year)|fan,2", columns=named).components["fan"].mean == pytest.approx(50 * YEAR)
    completed = load("name,lambda (x 10^-6)|fan,4", columns={"failure_rate": "lambda (x 10^-6):1/d"})
    assert completed.components["fan"].mean == pytest.approx(250_000 * 24)
    assert load("name,Odds (x 10^-3)|fan,4", columns={"probability": "Odds (x 10^-3)"}).components["fan"] == 0.004
    with pytest.raises(ModelError, match="unknown unit"):
        load("name,Trips (per 100 pump years)|fan,2", columns={"failure_rate": "Trips (per 100 pump years)"})
    assert load("name,Life (cycles)|fan,8", unit=None, columns={"mttf": "Life (cycles)"}).components["fan"].mean == 8


@pytest.mark.parametrize(
    ("role", "header", "mean"),
    [
        ("mttf", "Years between stops", 4 * YEAR),
        ("mttf", "Days up", 96),
        ("failure_rate", "Annual stop rate", YEAR / 4),
        ("failure_rate", "FIT @ 55C", 2.5e8),
    ],
)
def test_the_words_of_a_named_header_give_its_unit(role, header, mean, load):
    assert load(f"name,{header}|fan,4", columns={role: header}).components["fan"].mean == pytest.approx(mean)


@pytest.mark.parametrize(
    ("role", "header"),
    [("failure_rate", "Lifetime AFR"), ("probability", "Annual downtime (min)"), ("probability", "PFH")],
)
def test_a_named_header_whose_words_leave_its_unit_in_doubt(role, header, load):
    with pytest.raises(ModelError, match="unknown unit"):
        load(f"name,{header}|fan,0.5", columns={role: header})


def test_the_advice_on_an_mtbf_loses_no_other_column(load):
    table = "name,distribution,shape,MTBF (h),MTTR (h),PFD|fan,gamma,4,100,2,|belt,,,,,0.01"
    with pytest.raises(ModelError, match=re.escape("--column 'mttf=MTBF (h):UNIT'")):
        load(table)
    model = load(table, columns={"mttf": "MTBF (h):h"})
    assert model.components == {"fan": Repairable(relmc.Gamma(4, 25), 0.5), "belt": 0.01}
    named = load("name,distribution,shape,Life|fan,gamma,4,100", columns={"mttf": "Life"})
    assert named.components["fan"] == relmc.Gamma(4, 25)


def test_a_choice_that_leaves_no_repair_is_pointed_out(load):
    with pytest.warns(ModelWarning, match="is set aside and no column gives a repair"):
        load("name,lambda (1/y),unavailability (h/yr)|fan,0.5,6", columns={"failure_rate": "lambda (1/y)"})


def test_a_name_that_starts_as_a_comment_does(folder):
    (folder / "edges.csv").write_text(
        "name,from,to,q,note\n#1 line,a,b,0.5\n# spare, not built\n#2 line,a,b,0.25,new\n"
    )
    assert relmc.load(folder / "edges.csv", terminals="all").components == {"#1 line": 0.5, "#2 line": 0.25}


@pytest.mark.parametrize(
    ("header", "harmless", "acting"),
    [
        ("in_service", "True", "False"),
        ("status", "1", "0"),
        ("directed", "false", "true"),
        ("Type", "Undirected", "Directed"),
        ("oneway", "no", "yes"),
    ],
)
def test_a_column_that_switches_edges(header, harmless, acting, folder):
    path = folder / "edges.csv"
    path.write_text(f"from,to,{header}\na,b,{harmless}\n")
    assert relmc.load(path, terminals="all", q=0.5).components == {"a-b": 0.5}
    path.write_text(f"from,to,{header}\na,b,{harmless}\nb,c,{acting}\n")
    with pytest.raises(ModelError, match=f"line 3: the column '{header}' would change the logic"):
        relmc.load(path, terminals="all", q=0.5)


@pytest.mark.parametrize(("header", "cells"), [("Status", ["Closed", "Open"]), ("oneway", ["no", "yes"])])
def test_a_column_that_may_switch_edges(header, cells, folder):
    (folder / "edges.csv").write_text(f"from,to,{header}\na,b,{cells[0]}\nb,c,{cells[1]}\n")
    with pytest.warns(ModelWarning, match=f"line 3: the column '{header}' may change the logic"):
        relmc.load(folder / "edges.csv", terminals=["a", "c"], directed=True, q=0.5)


def test_a_named_column_does_not_lose_what_it_is_for(load):
    table = "name,length (km),FIT/km|fan,10,400"
    with pytest.raises(ModelError, match="is for a unit of length"):
        load(table, columns={"failure_rate": "FIT/km"})
    assert load(table, columns={"failure_rate": "FIT/km:FIT/km"}).components["fan"].mean == pytest.approx(250_000)
    with pytest.raises(ModelError, match="is a sum"):
        load("name,Annual downtime (h)|fan,80", columns={"mttr": "Annual downtime (h)"})


def test_an_edge_list_is_judged_with_the_table_that_completes_it(folder):
    edges, parts = folder / "edges.csv", folder / "parts.csv"
    edges.write_text("name,from,to,failure rate (1/y)\nline,a,b,0.5\n")
    parts.write_text("name,MTTR\nline,12\n")
    with pytest.raises(ModelError, match="'MTTR' has none, which is ambiguous"):
        relmc.load(edges, terminals="all", components=parts)
    edges.write_text("name,from,to,test interval\nline,a,b,8760\n")
    parts.write_text("name,MTTF,MTTR\nline,9000,12\n")
    with pytest.raises(ModelError, match=r"edges.csv, line 2, 'line': the column 'test interval'"):
        relmc.load(edges, terminals="all", components=parts)


def test_a_graph_may_state_its_unit_of_time(folder):
    link = {"source": "a", "target": "b", "mttf": 2, "mttr (d)": 73}
    graph = {"graph": {"time_unit": "years"}, "nodes": [{"id": "a"}, {"id": "b"}], "links": [link]}
    (folder / "graph.json").write_text(json.dumps(graph))
    with pytest.raises(ModelError, match="'mttf' has none"):
        relmc.load(folder / "graph.json", terminals="all")
    link["mttr"] = link.pop("mttr (d)") / 365
    (folder / "graph.json").write_text(json.dumps(graph))
    assert relmc.load(folder / "graph.json", terminals="all").time_unit == "y"


def test_the_commands_advice_leads_to_the_right_number(folder):
    path = folder / "lines.csv"
    path.write_text("From Bus,To Bus,failure rate (per year),MTTR,Switching (min),Patrol (h)\n1,2,0.5,12,20,3\n")
    arguments = ["unavailability", str(path), "--terminals", "all", "--json"]
    for _ in range(3):
        refused = CliRunner().invoke(main, arguments)
        assert refused.exit_code == 2
        arguments += shlex.split(re.findall(r"--column '[^']*'", refused.stderr)[-1].replace("UNIT", "h"))
    result = CliRunner().invoke(main, arguments)
    assert json.loads(result.stdout)["value"] == pytest.approx(6 / (YEAR + 6))
    assert "'MTTR' as MTTR (hours)" in result.stderr and "not used: 'Switching (min)', 'Patrol (h)'" in result.stderr


def test_one_probability_for_all_makes_an_edge_lists_values_moot(folder):
    (folder / "edges.csv").write_text("from,to,failure rate (per year),MTTR,test interval\na,b,0.5,12,100\n")
    assert relmc.load(folder / "edges.csv", terminals="all", q=0.25).components == {"a-b": 0.25}


def book(path, rows, formats=(), merged=(), hidden=()):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for cell, number_format in dict(formats).items():
        workbook.active[cell].number_format = number_format
    for span in merged:
        workbook.active.merge_cells(span)
    for line in hidden:
        workbook.active.row_dimensions[line].hidden = True
    workbook.save(path)
    return path


@pytest.mark.parametrize("header", ["probability", "probability (%)"])
def test_a_percentage_is_what_the_sheet_shows(header, load, folder):
    path = book(folder / "book.xlsx", [["name", header], ["fan", 0.02], ["belt", 3]], {"B2": "0.0%", "B3": '0.0" %"'})
    assert load(path).components == {"fan": 0.02, "belt": 0.03}


def test_formats_that_show_units(load, folder):
    rows = [["name", "MTTF", "MTTR"], ["fan", 2, timedelta(hours=26, minutes=30)]]
    path = book(folder / "book.xlsx", rows, {"B2": '0 "years"'})
    assert means(load(path).components["fan"]) == pytest.approx((2 * YEAR, 26.5))


@pytest.mark.parametrize(
    ("header", "cell", "number_format", "expected"),
    [
        ("MTTF", 50_000, '#,##0," khr"', 50_000),
        ("MTTF", 50_000, '#,##0,"k"', 50_000),
        ("q", 25, '0.0" ppm"', 25e-6),
        ("q", 2, '0.0"‰"', 2e-3),
        ("lambda", 4, '0.0"E-6"', 250_000),
    ],
)
def test_formats_that_show_a_scale(header, cell, number_format, expected, load, folder):
    found = load(book(folder / "book.xlsx", [["name", header], ["fan", cell]], {"B2": number_format})).components["fan"]
    assert getattr(found, "mean", found) == pytest.approx(expected)


def test_merged_cells_count_in_each_of_their_rows(load, folder):
    rows = [["Fans"], ["name", "MTTF", "MTTR"], [None, "days", "h"], ["fan", 100, 4], ["belt", 50]]
    model = load(book(folder / "book.xlsx", rows, merged=["A1:C1", "A2:A3", "C4:C5"]))
    assert model.components == {"fan": Repairable(1 / 2400, 0.25), "belt": Repairable(1 / 1200, 0.25)}


def test_hidden_rows_are_pointed_out(load, folder):
    with pytest.warns(ModelWarning, match="line 3: hidden rows are read"):
        load(book(folder / "book.xlsx", [["name", "q"], ["fan", 0.1], ["belt", 0.2]], hidden=[3]))


@pytest.mark.parametrize("row", [["fan", "=1/8", 1], ["=A9", 0.5, 1], ["fan", 0.5, "=1+1"]])
@pytest.mark.parametrize("stored", [b"<v></v>", b"<v>0</v>"])
def test_a_formula_that_was_never_worked_out(row, stored, load, folder):
    source = book(folder / "source.xlsx", [["name", "q", "quantity"], row])
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(folder / "book.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"(?<=</f>)<v ?(/>|></v>)", stored, old.read(name)))
    with pytest.raises(ModelError, match=r"line 2.*(no stored value|'quantity')"):
        load(folder / "book.xlsx")
