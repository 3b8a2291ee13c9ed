from relmc_c._arrays import Floats, Ints

class Completion:
    def __init__(
        self, q: Floats, p: Floats, kinds: Ints, needs: Ints, starts: Ints, inputs: Ints, shared: Ints
    ) -> None: ...
