from relmc_c._arrays import Floats

class Bernoulli:
    def __init__(self, q: Floats) -> None: ...
