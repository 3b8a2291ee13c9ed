"""How much probability splitting can have lost, in failure modes too scarce at some level for any sample to hold.

Let a mode have probability at most e at heat b, and let none of its cut sets be likelier than u. Its true probability
is then at most
- e ** (1 / b), if the system is monotone, however many cut sets the mode has;
- e * u ** (1 - b) * c, where c is the most that the working components can add to a state's likelihood ratio.
In a large system c is vast and the first bound needs too many samples. It is then assumed that c is 1, which is so if
the mode's cut sets seldom fail together: at heat b, e / u ** b of them could hide, and not just one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmc._types import Floats
from relmc.methods._static.problem import Static

FOUNDERS = 10  # states of a failure mode, over all populations, that make it likely to survive
HARMLESS = 0.05  # of the error allowed: a proved bound this small is used as it is
LEAST_ALLOWED = 1e-300  # keeps the samples needed finite


@dataclass(frozen=True)
class BlindSpot:
    """`probabilities` are of failure at each heat. No cut set outside those found is likelier than `unfound`.

    Those found add up to `unwatched`, if nothing else would show that splitting had lost them. `allowed` is the
    half-width asked for.
    """

    problem: Static
    heats: Floats
    probabilities: Floats
    unfound: float
    allowed: float
    unwatched: float = 0.0

    @cached_property
    def _log_ratios(self) -> Floats:
        """The logarithm of c at each heat."""
        log_q, log_p = self.problem.log_q, self.problem.log_p
        if self.problem.logic.monotone:
            return np.array([(log_p - np.log(-np.expm1(heat * log_q))).sum() for heat in self.heats])
        return np.array([np.logaddexp(heat * log_q, heat * log_p).sum() for heat in self.heats])

    def _shares(self, samples: int) -> Floats:
        return np.minimum(FOUNDERS * self.probabilities / samples, 1)

    def _largest(self, samples: int, log_ratios: Floats | float, monotone: bool) -> float:
        shares = self._shares(samples)
        bounds = self.unwatched + np.exp(np.log(shares) + (1 - self.heats) * np.log(self.unfound) + log_ratios)
        bounds = np.minimum(np.nan_to_num(bounds, nan=self.unwatched), shares ** (1 / self.heats) if monotone else 1)
        # What is too scarce at the last level is plain sampling error, which the source's ceiling allows for.
        return max(float(bounds.max() - shares[-1]), 0.0)

    def proved(self, samples: int) -> float:
        return self._largest(samples, self._log_ratios, self.problem.logic.monotone)

    def assumed(self, samples: int) -> float:
        return self._largest(samples, 0.0, True)

    def is_harmless(self, samples: int) -> bool:
        return self.proved(samples) <= HARMLESS * self.allowed

    def __call__(self, samples: int) -> float:
        return self.proved(samples) if self.is_harmless(samples) else self.assumed(samples)

    def rests_on_assumption(self, samples: int) -> bool:
        return self(samples) < self.proved(samples)

    def samples_needed(self) -> float:
        """To bring the assumed bound down to the error allowed."""
        allowed = max(self.allowed, LEAST_ALLOWED)
        needed = 1 / allowed**self.heats
        if self.unwatched < allowed:
            needed = np.minimum(needed, self.unfound ** (1 - self.heats) / (allowed - self.unwatched))
        return float((FOUNDERS * self.probabilities * needed).max())
