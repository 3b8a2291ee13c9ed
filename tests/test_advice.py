"""What an error suggests, and what it calls a file that is not ours."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import relmc
from relmc._errors import suggestion

GATES = ["and", "or", "at-least", "not", "xor"]


@pytest.mark.parametrize(
    ("written", "known"),
    [
        *((gate, GATES) for gate in ["pand", "nand", "nor", "por", "xnor", "at-most"]),
        ("mttr", ["mttf"]),
        ("mtbf", ["mttf", "mttr"]),
        ("repair_time", ["repair_rate", "repair"]),
        ("undirected", ["directed"]),
        ("availability", ["unavailability"]),
        ("min_order", ["max_order"]),
        ("time", ["max_time"]),
        ("shape", ["scale"]),
        ("p", ["q"]),
        ("days-1", ["years-1", "hours-1"]),
        ("log2", ["log", "log10"]),
    ],
)
def test_another_meaning_is_never_suggested(written, known):
    assert suggestion(written, known).startswith("; known: ")


def test_only_the_nearest_is_suggested():
    assert suggestion("hour", ["hours", "hours-1", "years"]) == "; did you mean 'hours'?"
    assert suggestion("AtLeast", GATES) == "; did you mean 'at-least'?"


@given(st.sampled_from(["failure_rate", "terminals", "weibull", "Feed pump"]), st.data())
def test_any_one_letter_dropped_or_doubled_is_mended(name, data):
    place = data.draw(st.integers(0, len(name) - 1))
    written = name[:place] + name[place] * data.draw(st.sampled_from([0, 2])) + name[place + 1 :]
    assert suggestion(written, [name, *GATES]) == f"; did you mean {name!r}?"


@pytest.mark.parametrize("gate", ["pand", "PAND", "priority-and", "por", "seq", "fdep", "wsp", "cold_spare", "spare"])
def test_dynamic_gates_are_called_that(gate):
    with pytest.raises(relmc.ModelError, match=f"'top': '{gate}' is a dynamic gate"):
        relmc.FaultTree({"top": {gate: ["a", "b"]}})


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("tree.dft", b'toplevel "T";\n"T" or "a" "b";\n', "Galileo"),
        ("tree.txt", b"// pumps\ntoplevel T;\nT or a b;\n", "Galileo"),
        ("plant.JSInp", b'{"version": "1.0", "saphiresolveinput": {}}', "SAPHSOLVE"),
        ("plant.json", b'{"saphiresolveinput": {}}', "SAPHSOLVE"),
        ("other.json", b'{"type": "FeatureCollection"}', "JSON with no 'format'"),
        ("graph.gv", b"digraph G {\n a -> b;\n}", "Graphviz"),
        ("graph.net", b"*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("graph.gexf", b"<gexf><graph/></gexf>", "GEXF"),
        ("other.xml", b"<catalogue/>", "XML that starts with <catalogue>"),
        ("model.yaml", b"system:\n  type: network\n", "YAML"),
        ("model.rbd", b"BLOCK 1 2\n", "kind or format"),
        ("report.pdf", b"%PDF-1.7\n\xe2\xe3\0", "PDF"),
        ("report.docx", b"PK\x03\x04\0\0", "zip"),
    ],
)
def test_files_of_other_kinds_are_called_that(name, content, kind, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(relmc.ModelError, match=f"{name}: is .*{kind}.*does not read"):
        relmc.load(tmp_path / name)
