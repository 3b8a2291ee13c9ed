import pytest
from truth import SEVEN_EDGES

import relmc


def test_new_probabilities_reuse_the_compiled_system(monkeypatch):
    model = relmc.Model(SEVEN_EDGES.system, 0.1)
    relmc.failure_probability(model)
    monkeypatch.setattr("relmc._diagrams.compile._compile", None)
    monkeypatch.setattr("relmc._logic.rewriting.reduce_graph", None)
    changed = relmc.failure_probability(model.with_components({"3": 0.7}))
    assert changed.value == pytest.approx(SEVEN_EDGES.probability([0.1, 0.1, 0.7, 0.1, 0.1, 0.1, 0.1]))
