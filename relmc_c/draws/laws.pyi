from collections.abc import Callable
from enum import IntEnum

from relmc_c._arrays import Floats, Ints

class Law(IntEnum):
    EXPONENTIAL = 0
    WEIBULL = 1
    LOGNORMAL = 2
    GAMMA = 3
    UNIFORM = 4
    FOREIGN = 5

class Laws:
    def __init__(
        self,
        kinds: Ints,
        parameters: Floats,
        samplers: list[Callable[..., Floats]],
        joint: Callable[..., Floats] | None = None,
    ) -> None: ...
