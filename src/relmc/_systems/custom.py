"""A system defined by the user's own function."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from relmc._errors import ModelError
from relmc._logic.function import Function
from relmc._naming import public
from relmc._systems.base import System, distinct_names

SIGNATURES = {f"int({kind}*,int,void*)" for kind in ("uint8_t", "unsignedchar", "ubyte", "c_ubyte", "uint8")}


@public
class Custom(System):
    """A system that fails where your own function says so.

    Parameters
    ----------
    function : callable or scipy.LowLevelCallable
        A Python function takes a boolean array (states, components), true where a component has failed, and returns
        one boolean for each state, true where the system has. A `scipy.LowLevelCallable` with the signature
        `int (uint8_t *failed, int count, void *data)` is called for one state, from several threads and without the
        GIL; it returns 1 for failed, 0 for working and a negative number for an error.
    components : iterable of names
        All different, in the order in which the function gets them.
    monotone : bool, default True
        Promises that a further failure never mends the system. Most methods for rare failures rest on it.

    Examples
    --------
    >>> import relmc
    >>> def two_down(failed):
    ...     return failed.sum(axis=1) >= 2
    >>> system = relmc.Custom(two_down, ["a", "b", "c"])
    >>> system.fails(["a"]), system.fails(["a", "c"])
    (False, True)
    """

    def __init__(self, function: Any, components: Iterable[Hashable], *, monotone: bool = True) -> None:
        self._components = distinct_names(components, "the custom system")
        if isinstance(function, tuple) and hasattr(function, "signature"):
            signature = function.signature.replace("const", "").replace(" ", "")
            if signature not in SIGNATURES:
                raise ModelError(f"the signature must be 'int (uint8_t *, int, void *)', not {function.signature!r}")
        elif not callable(function) or hasattr(function, "argtypes"):
            raise ModelError("the structure function must be a Python callable or a scipy.LowLevelCallable")
        self._function = function
        self._monotone = bool(monotone)

    def _compile(self) -> Function:
        count = len(self._components)
        return Function(self._function, np.zeros(count, bool), np.arange(count, dtype=np.intc), self._monotone)
