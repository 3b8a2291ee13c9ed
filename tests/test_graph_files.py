"""GML, GraphML and node-link JSON."""

import json

import networkx as nx
import pytest

import relmc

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
