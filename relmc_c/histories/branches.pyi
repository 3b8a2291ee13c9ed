from relmc_c._arrays import Floats
from relmc_c.histories.strikes import Strikes
from relmc_c.histories.targets import Targets
from relmc_c.histories.windows import Window

class Branch:
    def __init__(
        self, window: Window, targets: Targets, strikes: Strikes, *, planned: Floats, repair_shares: Floats
    ) -> None: ...
