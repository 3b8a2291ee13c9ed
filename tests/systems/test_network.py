import networkx
import pytest
from support.exact import exact

import relmc


def test_an_edge_and_a_node_with_one_name_are_pointed_out():
    with pytest.warns(relmc.ModelWarning, match="fail together"):
        relmc.Network([(1, 2, 1), (2, 3, 2)], [1, 3], fails="both")


def test_networks_from_networkx_with_parallel_edges_and_loops():
    graph = networkx.MultiGraph([(0, 1), (0, 1), (1, 1), (1, 2)])
    system = relmc.Network(graph, [0, 2])
    assert system.components == ("0-1", "0-1#2", "1-1", "1-2")
    assert exact(system, 0.1) == pytest.approx(1 - 0.99 * 0.9)
    assert exact(relmc.Network(networkx.DiGraph([(0, 1), (1, 0), (1, 2)]), [0, 2]), 0.1) == pytest.approx(0.19)


def test_a_terminal_fails_only_if_it_is_named():
    system = relmc.Network([("s", "a"), ("a", "t")], ["s", "t"], fails="nodes")
    assert exact(system, 0.1) == pytest.approx(0.1)
    assert exact(system, {"a": 0.1, "t": 0.5}) == pytest.approx(0.55)
    assert system.components == ("a",)


@pytest.mark.parametrize("method", ["auto", "direct", "permutation", "union"])
def test_terminals_that_are_apart(method):
    model = relmc.Model(relmc.Network([("s", "a"), ("b", "t")], ["s", "t"]), 0.1)
    with pytest.warns(relmc.ModelWarning, match="apart"):
        estimate = relmc.failure_probability(model, method=method)
    assert (estimate.value, estimate.exact) == (1, True)
