from relmc_c.processes.process import Rule

class Stopping(Rule):
    def __init__(self) -> None: ...
