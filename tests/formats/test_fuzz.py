"""Damaged files give a model or one of relmc's errors, never anything else. RELMC_FUZZ=20000 runs for longer."""

import contextlib
import copy
import gzip
import io
import json
import os
import re
import zipfile
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.paths import DATA, EXAMPLES

import relmc
from relmc._formats.openpsa.writing import study_text
from relmc._model.model import model_with, varied_numbers
from relmc._problems.compiling import problem_of
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import deviates_of

RUNS = int(os.environ.get("RELMC_FUZZ", "60"))
fuzz = settings(
    derandomize=True, deadline=None, max_examples=RUNS, database=None, suppress_health_check=list(HealthCheck)
)
pytestmark = pytest.mark.filterwarnings("ignore::relmc.RelmcWarning")

GRAPH = nx.Graph([("a", "b", {"q": 0.1, "name": "x"}), ("b", "c", {"mttf": 9.5, "mttr": 2})])
TEXTS = {
    **{path.name: path.read_text(encoding="utf-8") for path in [*DATA.glob("saved-*"), DATA / "features.xml"]},
    "study.xml": (DATA / "study.xml").read_text(encoding="utf-8"),
    "phases.xml": (DATA / "phases.xml").read_text(encoding="utf-8"),
    "graph.gml": "\n".join(nx.generate_gml(GRAPH)),
    "graph.graphml": "\n".join(nx.generate_graphml(GRAPH)),
    "graph.json": json.dumps(nx.node_link_data(GRAPH, edges="edges")),
    "graph.csv": "Links\nfrom,to,name,availability (%),MTTF (years),MTTR [h],shape,scale\n"
    'a,b,x,99.5,,,,\nb,c,"y",,2,8,,\n',
    "table-units.csv": "Rates in FIT\ntag,λ,unit,MDT,distribution,beta,eta,gamma,mu,sigma,qty,length (km),value\n"
    ",,,days,,,y,,h,,,,\ndryer-a,2 x 10^-3,f/km/yr,1.5,,,,,,,1,3,\ndryer-b,,,8 h,weibull,2,9,0.5,,,1,,\n"
    "controller,,,,lognormal,,,1,9,1.5,,,\n",
    "trip.csv": (EXAMPLES / "trip.csv").read_text(encoding="utf-8"),
    "table-upkeep.csv": "name,shape,scale,TI,PTC,replace every,restoration,age,stock group,stock,lead time,qty\n"
    "dryer-a,2,9000,720,0.9,8000,0.5,30,S,1,500,1\ncontroller,2,9000,720,1,0,1,0,S,1,500,2\n",
    "table.csv": "name;q;failure rate;mttf;repair rate;shape;scale\ndryer-a;;0,5;2;1;;\ndryer-b;;;;;1,5;1.000\n",
}
DOCUMENTS = [json.loads(text) for name, text in sorted(TEXTS.items()) if name.endswith(".json")] + [
    {"format": "relmc/1", "system": system, "default": {"life": {"dist": "scipy.fisk", "c": 2}}, **more}
    for system, more in [
        ({"type": "threshold", "weights": {"a": 1, "b": 2}, "threshold": 2}, {"name": "n"}),
        (
            {"type": "blocks", "blocks": {"b": {"series": ["a", {"type": "cut-sets", "sets": [["a"]]}]}}},
            {
                "components": {"a": {"count": 2, "mttf": 9, "test": {"interval": 1}, "replace": {"every": 5}}},
                "common_cause": [{"components": ["a"], "factors": [0.1], "model": "MGL"}],
                "stock": [{"components": ["a"], "count": 1, "lead_time": {"dist": "fixed", "value": 1}}],
            },
        ),
        ({"type": "multi-valued", "experiments": [{"value": 1, "components": ["a"]}]}, {}),
        ({"type": "fault-tree", "gates": {"g": {"not": "a"}, "h": {"xor": ["a", "i"]}}, "house": {"i": True}}, {}),
        (
            {"type": "consecutive", "k": 1, "components": ["a", "b"], "circular": True},
            {"copula": {"type": "gaussian", "components": ["b", "a"], "correlation": [[1, 0.5], [0.5, 1]]}},
        ),
    ]
]
ODD = [
    "",
    "0",
    "-1",
    "1",
    "1e308",
    "1e-320",
    "1e9999",
    "9" * 500,
    "nan",
    "inf",
    "²",
    "%",
    '"',
    "\0",
    "\n",
    ".",
    "[",
    "all",
]
JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers(-2, 3) | st.just(10**400) | st.sampled_from([*ODD, "a", "b"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["type", "q", "of", "or", "a"]), inner, max_size=2)
    ),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def survives(path, content):
    """Whatever loads must also compile, give probabilities, and come back from its own saved form."""
    path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8", "replace"))
    is_graph = path.name.startswith("graph") or b'"source"' in path.read_bytes()
    try:
        if path.name.startswith("table"):
            models = relmc.load_all(EXAMPLES / "plant.toml", components=path)
        else:
            models = relmc.load_all(path, terminals="all" if is_graph else None)
    except relmc.RelmcError as error:
        assert str(error)
        return
    for model in models.values():
        with contextlib.suppress(relmc.RelmcError):
            problem_of(model).components.states(1000.0)
            model.system.fails([])
        try:
            relmc.save(model, saved := path.with_name("again.xml" if path.suffix == ".xml" else "again.json"))
        except relmc.ModelError:
            continue
        assert len(relmc.load(saved).components) == len(model.components)
    if path.suffix == ".xml":
        with contextlib.suppress(relmc.RelmcError):
            draw(models.values())
        survives_as_a_study(path)


def draw(models):
    for model in models:
        names = {parameter: parameter.term.name for parameter in deviates_of(varied_numbers(model))}
        drawn = model_with(model, Draws(names, np.full((len(names), 1), -3.0)).reader(0))
        problem_of(drawn).components.states(1000.0)


def survives_as_a_study(path):
    try:
        study = relmc.load_study(path)
        total = relmc.failure_frequency(study, 1000.0).value
        text = study_text(study)
    except relmc.RelmcError:
        return
    (saved := path.with_name("again.xml")).write_text(text, encoding="utf-8")
    assert relmc.failure_frequency(relmc.load_study(saved), 1000.0).value == pytest.approx(total)


@pytest.mark.parametrize(("name", "tops"), [("study.xml", 6), ("phases.xml", 1)])
def test_the_samples_are_sound_before_they_are_damaged(name, tops):
    assert len(relmc.load_all(DATA / name)) == tops


@pytest.mark.parametrize("name", sorted(TEXTS))
@fuzz
@given(random=st.randoms(use_true_random=True))
def test_tokens_swapped_dropped_and_made_odd(name, folder, random):
    tokens = re.findall(r"[\w.+-]+|\s+|.", TEXTS[name])
    words = [place for place, token in enumerate(tokens) if token[0].isalnum()]
    for _ in range(random.randint(1, 3)):
        place = random.choice(words) if random.random() < 0.8 else random.randrange(len(tokens))
        tokens[place] = random.choice(ODD if random.random() < 0.5 else tokens)
    survives(folder / name, "".join(tokens))


@pytest.mark.parametrize("name", ["features.xml", "study.xml", "phases.xml"])
@settings(fuzz, max_examples=4 * RUNS)
@given(random=st.randoms(use_true_random=True))
def test_xml_elements_moved_and_renamed(name, folder, random):
    root = ElementTree.fromstring(TEXTS[name])
    for _ in range(random.randint(1, 3)):
        element, other = random.choices(list(root.iter()), k=2)
        match random.randrange(5):
            case 0:
                element.tag, element.attrib = other.tag, dict(other.attrib)
            case 1:
                element.insert(random.randint(0, len(element)), copy.deepcopy(other))
            case 2 if len(element):
                del element[random.randrange(len(element))]
            case 3 if element.attrib:
                element.set(random.choice(sorted(element.attrib)), random.choice([*ODD, *other.attrib.values()]))
            case _:
                element.attrib.clear()
    survives(folder / "model.xml", ElementTree.tostring(root))


@settings(fuzz, max_examples=4 * RUNS)
@given(random=st.randoms(use_true_random=True), junk=JUNK)
def test_values_of_any_type_anywhere(folder, random, junk):
    document = copy.deepcopy(random.choice(DOCUMENTS))
    slots, containers = [], [document]
    for container in containers:
        for key in container if isinstance(container, dict) else range(len(container)):
            slots.append((container, key))
            containers += [container[key]] if isinstance(container[key], dict | list) else []
    container, key = random.choice(slots)
    container[key] = junk if random.random() < 0.7 else copy.deepcopy(random.choice(containers))
    survives(folder / "model.json", json.dumps(document))


@pytest.fixture(scope="module")
def book():
    workbook, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["from", "to", "q", "sum"], ["a", "b", 0.1, "=1+1"]):
        workbook.active.append(row)
    workbook.save(stream)
    return stream.getvalue()


@fuzz
@given(random=st.randoms(use_true_random=True))
def test_damaged_bytes_and_archives(folder, book, random):
    def damaged(data):
        start = random.randrange(len(data))
        return data[:start] + random.randbytes(random.randint(0, 2)) + data[start + random.choice([1, 2, 10**6]) :]

    survives(folder / "model.xml.gz", damaged(gzip.compress(TEXTS["features.xml"].encode(), mtime=0)))
    survives(folder / "graph", damaged(TEXTS[random.choice(sorted(TEXTS))].encode(random.choice(["utf-8", "utf-16"]))))
    survives(folder / "graph.xlsx", damaged(book))
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name)) if "sheet1" in name else source.read(name))
    survives(folder / "graph.xlsx", stream.getvalue())
