"""The question of a quantile."""

from relmc._dataclass import dataclass

EARLIEST, LATEST = 1e-150, 1e150  # a quantile beyond these is 0 or infinite; their ratio is still a number


@dataclass(frozen=True)
class Quantile:
    """The time at which the unreliability reaches `level`. `guess` is its rough scale."""

    level: float
    guess: float
    late_is_dear: bool  # as for histories, whose work grows with the time asked about

    @property
    def room(self) -> float:
        """From the level to the nearer of 0 and 1."""
        return min(self.level, 1 - self.level)
