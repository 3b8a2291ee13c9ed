from relmc_c._arrays import Bytes, Ints

class GateTree:
    def __init__(
        self, events: int, *, kinds: Ints, needs: Ints, starts: Ints, inputs: Ints, only_first: Bytes
    ) -> None: ...
