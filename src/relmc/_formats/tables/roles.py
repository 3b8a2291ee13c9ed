"""What a column can be read as, and the words for that. Those that matter and have no role are in effect_words.py."""

from relmc._units import Kind

# Headers are compared in lower case, without spaces or punctuation, and with Greek letters spelled out.
SPELLINGS = {
    "from": "from source u start tail origin src node1 nodea fromnode startnode sourcenode frombus site1 sitea end1",
    "to": "to target v end head destination dst dest node2 nodeb tonode endnode targetnode tobus site2 siteb end2",
    "name": "name component componentname event basicevent eventname edge edgename link linkname node id tag "
    "componentid edgeid linkid item equipment",
    "probability": "probability q prob failureprobability probabilityoffailure failureprob pfail pf pof pfd "
    "unreliability unavailability pfdavg probabilityoffailureondemand demandfailureprobability eventprobability "
    "failureprobabilityondemand forcedoutagerate for efor eford",
    "reliability": "reliability availability",
    "failure_rate": "failurerate lambda hazardrate failrate failuresrate rateoffailure failurefrequency faultrate "
    "failureintensity outagefrequency lambdap lambdad lambdadu du afr fit fits fitrate fpmh",
    "mttf": "mttf meantimetofailure meanlife mtbf meantimebetweenfailures meantimebetweenfailure meanuptime",
    "repair_rate": "repairrate mu restorationrate",
    "mttr": "mttr meantimetorepair repairtime meanrepairtime timetorepair timetorestore timetorestoration "
    "timetorecover timetorecovery restorationtime restoretime recoverytime repairduration outageduration outagetime "
    "downtime mdt mrt rebuildtime activerepairtime activerepair activerep",
    "shape": "shape beta weibullslope",
    "scale": "scale eta characteristiclife",
    "location": "location gamma locationshift threshold shift t0 failurefreetime failurefreelife minimumlife",
    "mu": "logmean meanlog lnmean",
    "sigma": "sigma logstd logsd sdlog logstdev logstddev logstandarddeviation",
    "distribution": "distribution dist lifedistribution failuredistribution distributiontype",
    "mission_time": "missiontime exposuretime timeatrisk",
    "length": "length linelength cablelength routelength distance",
    "value": "value mean meanvalue pointestimate pointvalue",
    "test_interval": "testinterval prooftestinterval prooftestperiod testperiod ti t1 pti testevery testedevery "
    "prooftestevery timebetweentests testinginterval prooftestinginterval functiontestinterval functionaltestinterval "
    "surveillanceinterval surveillancetestinterval failurefindinginterval",
    "first_test": "firsttest firstprooftest firsttestat firsttesttime timetofirsttest timeoffirsttest testfirst "
    "offset testoffset prooftestoffset",
    "test_duration": "testduration prooftestduration durationoftest",
    "test_coverage": "prooftestcoverage testcoverage ptc cpt prooftesteffectiveness prooftestcoveragefactor",
    "replace_age": "replacementage replaceage replaceatage ageatreplacement agereplacementinterval "
    "preventivereplacementage overhaulage",
    "replace_every": "replaceevery replacedevery replacementinterval replacementperiod blockreplacementinterval "
    "preventivereplacementinterval overhaulinterval overhaulevery overhaulperiod",
    "replace_duration": "replacementduration replaceduration preventivereplacementduration overhaulduration",
    "restoration": "restoration restorationfactor",
    "age": "age presentage currentage initialage agetodate",
    "common_cause": "commoncause commoncausegroup commoncausefailuregroup commoncausegroupno commoncausegroupid "
    "commoncausecomponentgroup ccf ccfgroup ccfid ccfgroupid ccfgroupno ccfgroupname cccg",
    "beta_factor": "betafactor ccfbeta betaccf ccfbetafactor ccffactor commoncausefactor commoncausebeta",
    "stock_group": "stockgroup stockpool sparepool sparespool sparepartgroup sparepartsgroup sparepartspool",
    "stock_count": "stockcount stock stocklevel instock sparesinstock partsinstock sparesheld sparesonhand spares "
    "spareparts",
    "lead_time": "leadtime deliverytime resupplytime orderleadtime",
    "standby_group": "standbygroup dutystandbygroup",
    "running": "running numberrunning norunning",
    "dormancy": "dormancy dormancyfactor",
    "start_failure": "startfailure failuretostart failstostart failtostart fts startfailureprobability "
    "probabilityoffailuretostart",
    "count": "count quantity qty copies numberoff nooff numberofunits noofunits numberinstalled",
    "error_factor": "ef errorfactor errfactor errfac uncertaintyfactor rangefactor",
    # The headers of these are in error_columns.py and labels.py.
    "repair_error_factor": "",
    "parameter": "",
    "label": "",
    # Only beside dynamic gates do these have headers, which are in dynamic_columns.py.
    "stages": "",
    "threshold": "",
    "inspection_interval": "",
}
ROLES = {spelling: role for role, spellings in SPELLINGS.items() for spelling in spellings.split()}
# In an edge list these would make all the edges of one kind fail together, so only other tables go by them.
OTHER_NAMES = (
    "tagno tagnumber componenttag eventid basiceventid basiceventname equipmentid equipmentname equipmenttag itemname "
    "assetid assetname asset devicename device partname part refdes referencedesignator blockname block element uid "
    "subsystem model partnumber description"
)
NAME_RANKS = {spelling: rank for rank, spelling in enumerate(f"{SPELLINGS['name']} {OTHER_NAMES}".split())}
IGNORE = "ignore"

# A letter beside a word for the same thing, as in "scale (alpha)", adds nothing.
LETTERS = {
    "probability": {"p", "q", "u"},
    "reliability": {"r"},
    "failure_rate": {"lambda"},
    "mttf": {"theta"},
    "repair_rate": {"mu"},
    "mttr": {"r"},
    "shape": {"alpha", "beta", "k"},
    "scale": {"alpha", "beta", "eta", "lambda", "theta"},
    "location": {"gamma"},
    "mu": {"mu"},
    "sigma": {"sigma"},
    "test_interval": {"tau"},
    "beta_factor": {"beta"},
}
TWO_READINGS = {
    "p": ("probability", "reliability"),
    "r": ("reliability", "failure_rate"),
    "rate": ("failure_rate", "repair_rate"),
}
COUNTS = "f fr failures faults outages trips breakdowns interruptions outagerate forcedoutagerate triprate"
# Headers that have a role only with a unit of this kind.
BY_UNIT: dict[tuple[str, Kind], str] = {
    ("r", "time"): "mttr",
    ("repair", "time"): "mttr",
    ("testfrequency", "time"): "test_interval",
    ("prooftestfrequency", "time"): "test_interval",
    ("u", "probability"): "probability",
    ("downtime", "probability"): "probability",
    **{(spelling, "rate"): "failure_rate" for spelling in COUNTS.split()},
}
# Words that may stand beside a spelling, and what they add to it.
QUALIFIERS = {
    **dict.fromkeys(["mean", "average", "avg", "estimated", "predicted", "expected", "assumed", "typical"], ""),
    **dict.fromkeys(["nominal", "constant", "parameter", "param", "component", "part", "permanent"], ""),
    **dict.fromkeys(["annual", "annualized", "annualised", "yearly"], "annual"),
    **dict.fromkeys(["undetected", "unrevealed"], "undetected"),
    **dict.fromkeys(["lognormal", "log", "ln"], "lognormal"),
    "dangerous": "dangerous",
    "weibull": "weibull",
}
IMPLIED = {"afr": "annual", "du": "undetected", "lambdadu": "undetected", "lambdad": "dangerous"}
IMPLIED_UNITS = {"fit": "FIT", "fits": "FIT", "fitrate": "FIT", "fpmh": "FPMH"}

KINDS: dict[str, Kind] = {
    **dict.fromkeys(["probability", "reliability"], "probability"),
    **dict.fromkeys(["failure_rate", "repair_rate"], "rate"),
    **dict.fromkeys(["mttf", "mttr", "scale", "location", "mu", "mission_time"], "time"),
    **dict.fromkeys(["shape", "sigma", "value"], "number"),
    "length": "length",
    **dict.fromkeys(["test_interval", "first_test", "test_duration", "age", "lead_time"], "time"),
    **dict.fromkeys(["replace_age", "replace_every", "replace_duration"], "time"),
    **dict.fromkeys(["test_coverage", "restoration", "beta_factor", "dormancy", "start_failure"], "probability"),
    **dict.fromkeys(["stock_count", "running", "count", "stages", "threshold"], "number"),
    "inspection_interval": "time",
    **dict.fromkeys(["error_factor", "repair_error_factor"], "number"),
}
FACTORS = {"error_factor", "repair_error_factor"}
# The ways to say how a component fails. Naming a column of one sets aside those of the others.
FAILURE = [{"probability"}, {"reliability"}, {"failure_rate"}, {"mttf"}, {"shape", "scale", "mu", "sigma"}, {"value"}]
FAILURES = {role for roles in FAILURE for role in roles}
REPAIRS = {"repair_rate", "mttr"}
# Those that make a table one of behaviours; the rest only qualify them.
VALUES = (FAILURES | REPAIRS) - {"sigma"}
PERIODS = {"test_interval", "replace_age", "replace_every"}
UPKEEP = {*PERIODS, "first_test", "test_duration", "test_coverage", "replace_duration", "restoration", "age"}
# The label of each kind of group, and what its members share.
GROUPS = {
    "common_cause": ["beta_factor"],
    "stock_group": ["stock_count", "lead_time"],
    "standby_group": ["running", "dormancy", "start_failure"],
}
# What a row may say of a component besides its life and its repair.
SETTINGS = {*UPKEEP, *GROUPS, *(role for roles in GROUPS.values() for role in roles), "count", "threshold"}
OF_DYNAMIC_TREES = {"dormancy", "stages", "threshold", "inspection_interval"}
NEUTRAL = {"test_coverage": 1, "restoration": 1, "running": 1, "count": 1}  # of the others, 0 changes nothing
WORDS = {
    "repair_error_factor": "error factor of the repair",
    "mttf": "MTTF",
    "mttr": "MTTR",
    "test_coverage": "proof-test coverage",
    "replace_age": "replacement age",
    "replace_every": "replacement interval",
    "replace_duration": "replacement duration",
    "common_cause": "common-cause group",
    "running": "number running",
}
# These often stand beside a probability that was worked out from them, or they from it.
DOWN_TIMES = {"downtime", "mdt", "outageduration", "outagetime", "restorationtime", "recoverytime", "u"}
COUNTED_FAILURES = (
    r"((number|no|total|observed|drive) (of )?)?(failures|faults|outages|demands)( observed)?|failure count"
)


def in_words(role: str) -> str:
    return WORDS.get(role) or role.replace("_", " ")
