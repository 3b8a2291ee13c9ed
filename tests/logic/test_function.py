"""A user's own structure function."""

import ctypes
import itertools

import pytest
from scipy import LowLevelCallable, stats
from support.exact import exact
from truth import holds

import relmc


def compiled(function):
    prototype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_uint8), ctypes.c_int, ctypes.c_void_p)
    return LowLevelCallable(prototype(function))


@pytest.mark.parametrize("method", ["direct", "permutation", "exact"])
def test_a_compiled_structure_function(method):
    system = relmc.Custom(compiled(lambda failed, count, _: sum(failed[:count]) >= 3), range(13))
    estimate = relmc.failure_probability(relmc.Model(system, 0.1), method=method, samples=3000, rng=1)
    assert holds(estimate, stats.binom.sf(2, 13, 0.1))


def test_errors_in_a_structure_function_reach_the_caller():
    calls = itertools.count()

    def broken(failed):
        if next(calls) > 20:
            raise ZeroDivisionError("mine")
        return failed.all(axis=1)

    with pytest.raises(ZeroDivisionError, match="mine"):
        relmc.failure_probability(relmc.Model(relmc.Custom(broken, ["b", "c"]), 0.1), method="direct")
    with pytest.raises(relmc.ModelError, match="reported the error -7"):
        exact(relmc.Custom(compiled(lambda *_: -7), ["a"]), 0.1)
    with pytest.raises(relmc.ModelError, match="one boolean for each"):
        exact(relmc.Custom(lambda failed: True, ["a"]), 0.1)


def test_a_broken_promise_of_monotony_is_reported():
    def odd(failed):
        return failed.sum(axis=1) % 2 == 1

    with pytest.raises(relmc.ModelError, match="not monotone"):
        relmc.failure_probability(relmc.Model(relmc.Custom(odd, range(5)), 0.1), method="permutation")
    assert exact(relmc.Custom(odd, range(5), monotone=False), 0.1) == pytest.approx((1 - 0.8**5) / 2)
