"""GML, GraphML and node-link JSON."""

import json

import networkx as nx
import pytest

import relmc
from relmc import ModelError

WRITERS = {
    "graph.gml": nx.write_gml,
    "graph.graphml": nx.write_graphml,
    "graph.json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))),
    "links.json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
}


@pytest.fixture(params=WRITERS)
def probability(request, tmp_path):
    def answer(graph, **options):
        WRITERS[request.param](graph, tmp_path / request.param)
        return relmc.failure_probability(relmc.load(tmp_path / request.param, **options)).value

    return answer


def test_parallel_edges_and_a_named_column(probability):
    graph = nx.MultiGraph()
    graph.add_edge("Zürich", "t", outage=1e-6, name="new")
    graph.add_edge("Zürich", "t", outage=0.5, name="old")
    assert probability(graph, terminals=["Zürich", "t"], columns={"probability": "outage"}) == pytest.approx(5e-7)


def test_direction_comes_from_the_file(probability):
    ring = nx.cycle_graph(3, nx.DiGraph)
    assert probability(ring, terminals=[0, 2], q=0.1) == pytest.approx(0.19)
    assert probability(ring, terminals=[0, 2], q=0.1, directed=False) == pytest.approx(0.019)


def test_nodes_with_behaviours_fail_and_looks_are_passed_over(probability):
    graph = nx.path_graph(["s", "m", "t"])
    nx.set_edge_attributes(graph, 0.9, "reliability")
    graph.nodes["m"].update(probability=0.2, shape="ellipse", r=255)
    assert probability(graph, terminals=["s", "t"]) == pytest.approx(1 - 0.81 * 0.8)
    assert probability(graph, terminals=["s", "t"], fails="edges") == pytest.approx(0.19)


def test_an_isolated_node_is_kept(probability):
    graph = nx.path_graph(2)
    graph.add_node("far")
    with pytest.warns(relmc.ModelWarning, match="apart"):
        assert probability(graph, terminals="all", q=0.1) == 1


def test_gml_as_other_programs_write_it(tmp_path):
    edges = "".join(
        f'edge [ source 0 target 1 name "{name}" q {q} ]' for name, q in (("1e3", "1e-06"), ("é", "2.5E-3"))
    )
    (tmp_path / "graph.gml").write_text(
        f'Creator "x"\ngraph\n[ node [ id 0 ] node [ id 1 ] {edges} ]', encoding="utf-8"
    )
    assert relmc.load(tmp_path / "graph.gml", terminals="all").components == {"1e3": 1e-6, "é": 0.0025}


def graphml(tmp_path, body):
    key = '<key id="k" for="edge" attr.name="probability"><default>0.25</default></key>'
    nodes = '<node id="a"/><node id="b"/><edge source="a" target="b"/>'
    (tmp_path / "graph.xml").write_text(
        f'<graphml>{key}<graph edgedefault="undirected">{nodes}\n{body}</graph></graphml>'
    )
    return relmc.load(tmp_path / "graph.xml", terminals="all")


def test_graphml_defaults(tmp_path):
    assert graphml(tmp_path, "").components == {"a-b": 0.25}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("<hyperedge/>", "<hyperedge> is not supported"),
        ('<node id="c"><graph/></node>', "a nested graph is not supported"),
        ('<edge source="b" target="a" directed="true"/>', "some edges are directed"),
        ('<edge source="a" target="z"/>', "not defined"),
    ],
)
def test_graphml_refusals(body, message, tmp_path):
    with pytest.raises(relmc.ModelError, match=f"line 2.*{message}"):
        graphml(tmp_path, body)


def towns(*labels):
    """A path whose edges fail with 0.1, 0.2 and so on."""
    graph = nx.path_graph(len(labels))
    nx.set_node_attributes(graph, dict(enumerate(labels)), "name")
    nx.set_edge_attributes(graph, {(i, i + 1): (i + 1) / 10 for i in range(len(labels) - 1)}, "q")
    return graph


def test_terminals_by_label_and_by_id_while_other_labels_repeat(probability):
    graph = towns("Ely", "Newton", "Wye", "Newton")
    assert probability(graph, terminals=["Ely", "Wye"]) == pytest.approx(1 - 0.9 * 0.8)
    assert probability(graph, terminals=[3, "Wye"]) == pytest.approx(0.3)
    with pytest.raises(relmc.ModelError, match=r"'Newton'.*several nodes.*'1', '3'"):
        probability(graph, terminals=["Ely", "Newton"])
    with pytest.raises(relmc.ModelError, match="did you mean 'Ely'"):
        probability(graph, terminals=["Eli", "Wye"])


def test_an_id_that_is_another_node_s_label(tmp_path):
    nx.write_graphml(towns("1", "2", "3"), tmp_path / "graph.graphml")
    with pytest.warns(relmc.ModelWarning, match="'1' is taken as the id of a node, not as the label of the node '0'"):
        assert relmc.load(tmp_path / "graph.graphml", terminals=[0, 1]).system.terminals == ("0", "1")


@pytest.mark.filterwarnings("ignore:.*named by their ids")
@pytest.mark.parametrize("last", ["Rye", "Wye"])
def test_gml_terminals_by_label_or_id(last, tmp_path):
    nodes = "".join(f'node [ id {i} label "{label}" ] ' for i, label in enumerate(["Ely", "Wye", last]))
    edges = "edge [ source 0 target 1 q 0.1 ] edge [ source 1 target 2 q 0.2 ]"
    (tmp_path / "graph.gml").write_text(f"graph [ {nodes} {edges} ]")
    assert relmc.failure_probability(relmc.load(tmp_path / "graph.gml", terminals=["Ely", 2])).value == pytest.approx(
        0.28
    )


def test_graphml_from_yed_with_padded_attributes(tmp_path):
    nodes = "".join(
        f'<node id="n{i}"><data key="g"><y:ShapeNode><y:NodeLabel>{label}</y:NodeLabel></y:ShapeNode></data></node>'
        for i, label in enumerate(["Ely", "Wye"])
    )
    graph = f'<graph edgedefault=" directed ">{nodes}<edge source="n0" target="n1"/></graph>'
    (tmp_path / "graph.graphml").write_text(f'<graphml xmlns:y="y"><key id="g" for="node"/>{graph}</graphml>')
    system = relmc.load(tmp_path / "graph.graphml", terminals=["Ely", "Wye"], q=0.1).system
    assert (system.terminals, system.directed) == (("n0", "n1"), True)


def linked(tmp_path, nodes, links, **more):
    links = [{"source": source, "target": target} for source, target in links]
    (tmp_path / "graph.json").write_text(json.dumps({"nodes": nodes, "links": links, **more}))
    return [edge[:2] for edge in relmc.load(tmp_path / "graph.json", terminals="all", q=0.1).system.edges]


def test_links_by_place_and_by_label(tmp_path):
    def ids(*names):
        return [{"id": name} for name in names]

    assert linked(tmp_path, ids(*"xyz"), [(0, 2), (2, 1)]) == [("x", "z"), ("z", "y")]
    assert linked(tmp_path, [{"name": "x"}, {"name": "y"}], [("y", "x")]) == [("1", "0")]
    assert linked(tmp_path, ids(2, 0, 1), [(0, 1), (1, 2)]) == [("0", "1"), ("1", "2")]
    assert linked(tmp_path, ids(2, 0, 1), [(0, 1), (1, 2)], graph=[]) == [("2", "0"), ("0", "1")]
    with pytest.warns(relmc.ModelWarning, match="no node has the id 0.*places"):
        assert linked(tmp_path, ids(1, 2, 3), [(0, 1), (1, 2)]) == [("1", "2"), ("2", "3")]
    with pytest.raises(relmc.ModelError, match=r"'3'.*not a node"):
        linked(tmp_path, ids(*"xyz"), [(3, 0)])


@pytest.mark.parametrize("fails", ["nodes", "both"])
def test_node_failures_where_every_node_is_a_terminal(fails, tmp_path):
    graph = nx.cycle_graph(3)
    nx.write_gml(graph, tmp_path / "ring.gml")
    with pytest.warns(relmc.ModelWarning, match="every node is a terminal"):
        relmc.load(tmp_path / "ring.gml", terminals="all", fails=fails, q=0.1)
    nx.set_node_attributes(graph, 0.1, "q")
    nx.write_gml(graph, tmp_path / "ring.gml")
    assert relmc.load(tmp_path / "ring.gml", terminals="all", fails=fails, q=0.1).components.keys() >= set("012")


def test_nodes_keyed_and_nested_as_other_programs_write_them(tmp_path):
    nodes = [{"node": 1, "name": "A"}, {"node": 0, "name": "B", "value": 7}, {"node": 2, "name": "C"}]
    links = [{"source": 0, "target": 1, "data": {"q": 0.1}}, {"source": 1, "target": 2, "data": {"q": 0.2}}]
    (tmp_path / "graph.json").write_text(json.dumps({"nodes": nodes, "links": links}))
    model = relmc.load(tmp_path / "graph.json", terminals=["A", "C"])
    assert relmc.failure_probability(model).value == pytest.approx(0.2)


def test_terminals_found_partly_by_label_and_partly_by_id(tmp_path):
    nx.write_gml(nx.path_graph(["1", "2", "4"]), tmp_path / "graph.gml")
    with pytest.warns(relmc.ModelWarning, match="'2' is taken as the node of that name, though '0' is none"):
        relmc.load(tmp_path / "graph.gml", terminals=["0", "2"], q=0.5)


def test_a_graph_may_state_its_unit_of_time(tmp_path):
    link = {"source": "a", "target": "b", "mttf": 2, "mttr (d)": 73}
    graph = {"graph": {"time_unit": "years"}, "nodes": [{"id": "a"}, {"id": "b"}], "links": [link]}
    (tmp_path / "graph.json").write_text(json.dumps(graph))
    with pytest.raises(ModelError, match="'mttf' has none"):
        relmc.load(tmp_path / "graph.json", terminals="all")
    link["mttr"] = link.pop("mttr (d)") / 365
    (tmp_path / "graph.json").write_text(json.dumps(graph))
    assert relmc.load(tmp_path / "graph.json", terminals="all").time_unit == "y"
