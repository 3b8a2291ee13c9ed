"""The logic of a user's function."""

from typing import Any

import numpy as np

from relmc._errors import ModelError
from relmc._logic.base import Logic
from relmc._logic.circuit import constant
from relmc._logic.reduction import Reduction
from relmc._types import Bools, Ints
from relmc._work import FUNCTION_INPUT_WORK, FUNCTION_STATE_WORK, FUNCTION_WORK, LANES
from relmc_c.structures import custom as kernel

STATES_AT_ONCE = 1 << 14  # of a truth table, which bounds the array that the function is given
CHECKED_ORDERS = 32  # of failure, along which a function is checked to be monotone
FEW_FAILED_STEPS = 15  # along each, up to half of the inputs, closer together where few have failed ...
MANY_FAILED_SHARES = np.linspace(0.53, 1, 16)  # ... and evenly from there on


class Function(Logic):
    """The function sees the state `fixed`, with input j written at `places[j]`."""

    def __init__(self, function: Any, fixed: Bools, places: Ints, monotone: bool) -> None:
        super().__init__(len(places))
        self.function = function
        self.fixed = fixed
        self.places = places
        self._monotone = monotone

    @property
    def monotone(self) -> bool:
        return self._monotone

    @property
    def cost(self) -> float:
        return FUNCTION_WORK + LANES * (FUNCTION_STATE_WORK + FUNCTION_INPUT_WORK * len(self.fixed))

    def structure(self) -> kernel.Custom:
        # A LowLevelCallable is a tuple that hides its first item, the capsule.
        compiled = isinstance(self.function, tuple)
        function = tuple.__getitem__(self.function, 0) if compiled else self._call
        return kernel.Custom(function, self.fixed, self.places, self._monotone, complaint)

    def _call(self, states: Bools) -> Bools:
        answers = np.asarray(self.function(states))
        if answers.shape != (len(states),) or answers.dtype.kind not in "biu":
            raise ModelError(
                f"the structure function must return one boolean for each of the {len(states)} rows it was given, "
                f"not an array of {answers.dtype} with shape {answers.shape}"
            )
        return answers.astype(bool)

    def prove_monotone(self) -> None:
        """From the whole truth table, so for few inputs only."""
        states = 1 << self.size
        starts = range(0, states, STATES_AT_ONCE)
        table = np.concatenate([self.truth_table(start, min(start + STATES_AT_ONCE, states)) for start in starts])
        for bit in range(self.size):
            works, fails = table.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
            if (works > fails).any():
                raise complaint(None)

    def check_monotone(self) -> None:
        """A spot check along fixed random orders; kernels check again wherever they change one component."""
        ranks = np.random.default_rng(0).random((CHECKED_ORDERS, 1, self.size))
        shares = np.concatenate([[0], np.geomspace(0.5 / (self.size + 1), 0.5, FEW_FAILED_STEPS), MANY_FAILED_SHARES])
        states = (ranks < shares[:, None]).reshape(CHECKED_ORDERS * len(shares), self.size)
        answers = self.fails(states).reshape(CHECKED_ORDERS, -1)
        if (answers[:, :-1] > answers[:, 1:]).any():
            raise complaint(None)


def reduce_function(whole: Function, failed: Bools, working: Bools) -> Reduction:
    fixed = whole.fixed.copy()
    free = np.flatnonzero(~(failed | working))
    fixed[whole.places[failed]] = True
    logic = Function(whole.function, fixed, whole.places[free], whole.monotone)
    if whole.monotone:
        logic.check_monotone()
    ends = logic.fails(np.array([[False], [True]]).repeat(len(free), axis=1))
    if not len(free) or (whole.monotone and ends[0] == ends[1]):
        return Reduction(constant(0, bool(ends[0])), whole.size, [])
    return Reduction(logic, whole.size, free.tolist())


def complaint(status: int | None) -> ModelError:
    if status is None:
        return ModelError(
            "the structure function is not monotone: a further failure made the system work again. "
            "It must be true for failed; if it is meant as it is, pass monotone=False to Custom"
        )
    return ModelError(f"the structure function reported the error {status}")
