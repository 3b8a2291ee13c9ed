"""SAPHSOLVE files made for tests, and their answers by enumeration."""

import itertools
import json
import math

from hypothesis import strategies as st

FAILS = 1 << 18
WORKS = FAILS | 1 << 31
INITIATOR = 900


def gate(number, kind, **inputs):
    return {"gateid": number, "gatetype": kind, "numinputs": sum(map(len, inputs.values())), **inputs}


def document(values, trees, sequences, name="LEAK", frequency=2.5):
    """`values` are those of the events 1, 2 and so on. A tree is a list of gates, top first, or one event's number."""
    flags = {"corrgate": "0", "evworkspacepair": {"ph": 1, "mt": 1}, "initf": " ", "processf": " ", "calctype": "1"}
    events = [{"id": str(own), "name": f"E{own}", "value": value, **flags} for own, value in enumerate(values, 1)]
    events.append({"id": str(INITIATOR), "name": f"IE-{name}", "value": frequency, **flags, "initf": "I"})
    listed, systems = [], []
    for own, tree in enumerate(trees, 1):
        gates, event = ([], tree) if isinstance(tree, int) else (tree, 500 + own)
        top = gates[0]["gateid"] if gates else 999
        if gates:
            events.append({"id": str(event), "name": f"FT{own}", "value": 1.0, **flags, "corrgate": str(top)})
        header = {"ftid": own, "gtid": top, "evid": event, "defflag": 0, "numgates": len(gates) or 1}
        listed.append({"ftheader": header, **({"gatelist": gates} if gates else {})})
        systems.append({"name": f"FT{own}", "id": own, "gateid": top, "eventid": event, "compflag": " "})
    paths = [
        {"seqid": own, "initid": INITIATOR, "numlogic": len(logic), "logiclist": list(logic)}
        for own, logic in sequences.items()
    ]
    header = {"eventtree": {"name": name, "seqphase": 1}, "ftcount": len(trees), "sqcount": len(paths)}
    lists = {"sysgatelist": systems, "faulttreelist": listed, "sequencelist": paths, "eventlist": events}
    whole = {"version": "1.0", "saphiresolveinput": {"header": header | {"becount": len(events)}, **lists}}
    return json.loads(json.dumps(whole))  # so that no two items share a part


def leak(values=(0.1, 0.2, 0.3, 1.0), sequences=None, **options):
    """Gate 2 differs between its first two trees."""
    first = [gate(1, "or", gateinput=[2], eventinput=[1]), gate(2, "and", eventinput=[2, 4])]
    second = [gate(3, "2/3", gateinput=[2], eventinput=[1], compeventinput=[2]), gate(2, "or", eventinput=[3])]
    sequences = sequences or {5: [WORKS + 1, FAILS + 2], 6: [FAILS + 1, WORKS + 3], 7: [FAILS + 1, FAILS + 3]}
    return document(values, [first, second, 3], sequences, **options)


def write(path, data, indent=2):
    path.write_text(json.dumps(data, indent=indent))
    return path


def probabilities(data):
    given = data["saphiresolveinput"]
    values = {int(event["id"]): event["value"] for event in given["eventlist"] if int(event["id"]) < 500}
    trees = {tree["ftheader"]["ftid"]: tree for tree in given["faulttreelist"]}
    found = {f"S{path['seqid']}": 0.0 for path in given["sequencelist"]}
    for states in itertools.product([False, True], repeat=len(values)):
        failed = dict(zip(values, states, strict=True))
        chance = math.prod(value if failed[own] else 1 - value for own, value in values.items())
        for path in given["sequencelist"]:
            if all(_fails(trees[entry % FAILS], failed) == (entry < WORKS) for entry in path["logiclist"]):
                found[f"S{path['seqid']}"] += chance
    return found


def _fails(tree, failed):
    gates = {each["gateid"]: each for each in tree.get("gatelist", [])}

    def holds(number):
        own = gates[number]
        inputs = [holds(each) for each in own.get("gateinput", [])]
        inputs += [not holds(each) for each in own.get("compgateinput", [])]
        inputs += [failed[each] for each in own.get("eventinput", [])]
        inputs += [not failed[each] for each in own.get("compeventinput", [])]
        needed = {"and": len(inputs), "or": 1}.get(own["gatetype"]) or int(own["gatetype"].split("/")[0])
        return sum(inputs) >= needed

    return holds(tree["ftheader"]["gtid"]) if gates else failed[tree["ftheader"]["evid"]]


@st.composite
def documents(draw, name="LEAK"):
    values = draw(st.lists(st.sampled_from([0.0, 1.0, 0.1, 0.25, 0.6]), min_size=2, max_size=5))
    events = st.integers(1, len(values))
    trees = []
    for _ in range(draw(st.integers(1, 3))):
        count = draw(st.integers(0, 3))
        gates = []
        for number in range(1, count + 1):
            inputs = {"eventinput": draw(st.lists(events, min_size=1, max_size=2))}
            inputs["compeventinput"] = draw(st.lists(events, max_size=1))
            if number < count:
                inputs[draw(st.sampled_from(["gateinput", "compgateinput"]))] = [draw(st.integers(number + 1, count))]
            size = sum(map(len, inputs.values()))
            gates.append(gate(number, draw(st.sampled_from(["and", "or", f"{(size + 1) // 2}/{size}"])), **inputs))
        trees.append(gates or draw(events))
    entries = st.sampled_from([bits + own for bits in (FAILS, WORKS) for own in range(1, len(trees) + 1)])
    paths = draw(st.lists(st.lists(entries, max_size=3), min_size=1, max_size=3, unique_by=frozenset))
    return document(values, trees, dict(enumerate(paths, 1)), name)
