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
}
# The ways to say how a component fails. Naming a column of one sets aside those of the others.
FAILURE = [{"probability"}, {"reliability"}, {"failure_rate"}, {"mttf"}, {"shape", "scale", "mu", "sigma"}, {"value"}]
FAILURES = {role for roles in FAILURE for role in roles}
REPAIRS = {"repair_rate", "mttr"}
# Those that make a table one of behaviours; the rest only qualify them.
VALUES = (FAILURES | REPAIRS) - {"sigma"}
# These often stand beside a probability that was worked out from them, or they from it.
DOWN_TIMES = {"downtime", "mdt", "outageduration", "outagetime", "restorationtime", "recoverytime", "u"}
COUNTED_FAILURES = (
    r"((number|no|total|observed|drive) (of )?)?(failures|faults|outages|demands)( observed)?|failure count"
)


def in_words(role: str) -> str:
    return role.upper() if role in ("mttf", "mttr") else role.replace("_", " ")
