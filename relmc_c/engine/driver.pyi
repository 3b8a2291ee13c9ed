from relmc_c._arrays import Floats, Longs, Words
from relmc_c.engine.kernel import Kernel
from relmc_c.runtime.budget import Budget

OPENMP: bool

def run_blocks(
    kernels: list[Kernel], key: Words, stream: int, first: int, count: int, draws: int, budget: Budget, pause: float
) -> tuple[Floats, Longs]: ...
def merge(total: Floats, count: float, blocks: Floats, draws: float) -> None: ...
def random_words(state: Words, count: int) -> list[int]: ...
