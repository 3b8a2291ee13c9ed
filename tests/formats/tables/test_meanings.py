"""Tables in the wording of the trade: each column is honoured, refused by name, or known not to matter."""

import math
import re

import pytest
from support.tables import means

import relmc
from relmc import Exponential, Lognormal, ModelError, ModelWarning, Weibull

YEAR = 8760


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
        ("Partial stroke test interval (h)", "730"),
        ("Diagnostic test interval (h)", "1"),
        ("T2", "87600"),
        ("Inspection interval (h)", "4380"),
        ("Test time (h)", "2"),
        ("Coverage", "90%"),
        ("Test coverage", "90%"),
        ("Beta factor", "0.1"),
        ("CCF", "5%"),
        ("Spares", "2"),
        ("Lead time (h)", "500"),
        ("Inspection", "yearly"),
        ("Vendor test frequency (per year)", "4"),
        ("DC (%)", "90"),
        ("λDD (FIT)", "300"),
        ("β", "5%"),
        ("CCF group", "fans"),
        ("Qty", "3"),
        ("No. of units", "2"),
        ("Voting", "2oo3"),
        ("PM interval (months)", "18"),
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
    with pytest.raises(ModelError, match=r"'inspection' is about tests.*and 1 more"):
        load("name,lambda,MTTR (h),inspection|fan,1e-5,8,720", unit=None)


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
        "upper bound": 300,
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
        ("name,beta,eta,hours run|fan,2,900,400", "'hours run' is an age"),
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
        ("name,beta,eta,age to date (y)|fan,2,900,4", "'eta' has none"),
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
