import math

from truth import BRIDGE, holds

import relmc


def test_compare_runs_what_applies_and_says_why_not_the_rest():
    table = relmc.compare(relmc.Model(BRIDGE.system, 0.05), samples=20000, rng=1)
    assert all(holds(trial.estimate, BRIDGE.probability(0.05)) for trial in table)
    assert table["union"].variance < table["direct"].variance / 100
    assert table[0].efficiency == math.inf
    assert {"tilting", "multilevel", "weighted"} <= table.skipped.keys()
