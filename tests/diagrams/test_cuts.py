import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import random_case

from relmc._diagrams.cuts import cuts_within
from relmc_c.runtime.budget import Budget

seeds = st.integers(0, 10**6)


@settings(max_examples=150)
@given(seed=seeds, negations=st.booleans(), allowance=st.integers(0, 14))
def test_searches_by_weight_miss_nothing(seed, negations, allowance):
    case = random_case(seed, negations)
    weights = np.random.default_rng(seed).integers(0, 5, len(case.names)).astype(np.intc)
    family = cuts_within(case.system._logic, weights, allowance, Budget())
    found = {frozenset(case.names[j] for j in cut) for cut in family.listed(Budget()).lists()}
    truth, weight = case.cut_sets(), dict(zip(case.names, weights, strict=True))
    assert {cut for cut in truth if sum(weight[name] for name in cut) <= allowance} <= found <= truth
    assert found == truth or not family.complete
