"""Writing Open-PSA by hand, and asking relmc or SCRAM what it comes to."""

import re
import shutil
import subprocess

import pytest

import relmc

TIME = "<system-mission-time/>"
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def tag(element, *parts, **attributes):
    """A number among the parts is a float, and a bare word a basic event."""
    inner = "".join(
        f'<float value="{part}"/>'
        if not isinstance(part, str)
        else part
        if "<" in part
        else f'<basic-event name="{part}"/>'
        for part in parts
    )
    written = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{element}{written}>{inner}</{element}>"


def define(kind, name, *parts, **attributes):
    return tag(f"define-{kind}", *parts, name=name, **attributes)


def tree(formula, **events):
    gates = define("fault-tree", "FT", define("gate", "top", formula))
    return gates + tag("model-data", *(define("basic-event", name, law) for name, law in events.items()))


def group(model, factors, total=0.1):
    parts = tag("members", *"abc"), tag("distribution", total), tag("factors", *(tag("factor", f) for f in factors))
    return define("CCF-group", "G", *parts, model=model)


def fork(event, **paths):
    return tag("fork", *(tag("path", *parts, state=state) for state, parts in paths.items()), functional_event=event)


def event_tree(*start, name="ET", parts=(), ends=("S1", "S2")):
    declared = [define("functional-event", f"{event}") for event in "FG"] + [define("sequence", end) for end in ends]
    return define("event-tree", name, *declared, *parts, tag("initial-state", *start))


def collect(formula):
    return tag("collect-formula", formula)


START = define("initiating-event", "I", event_tree="ET")
S1, S2, TOP = tag("sequence", name="S1"), tag("sequence", name="S2"), tag("gate", name="top")


def value(path, time=1000.0, **options):
    return relmc.failure_probability(relmc.load(path, **options), time).value


def values(path):
    return {name: relmc.failure_probability(model, 1000.0).value for name, model in relmc.load_all(path).items()}


def scram(path, time=1000.0):
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(time), path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return pytest.approx(float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1]), rel=1e-5)


def setting(name, state):
    return tag("set-house-event", tag("constant", value=str(state).lower()), name=name)


def phase(name, fraction, **house):
    return define("phase", name, *(setting(*item) for item in house.items()), time_fraction=fraction)


def substitution(name, hypothesis, source, target):
    """The source and the target are lists of basic events; the target may be true or false."""
    added = [tag("constant", value=str(target).lower())] if isinstance(target, bool) else target
    removed = [tag("source", *source)] if source else []
    return define("substitution", name, tag("hypothesis", hypothesis), *removed, tag("target", *added))
