"""The methods, as objects that carry their options. Pass one as `method=`; its `name` serves for the defaults."""

from relmc._naming import publish as _publish
from relmc.methods._base import Auto, Direct, Exact, Method, Simulation
from relmc.methods._forcing.method import ForcedCuts
from relmc.methods._life.direct import LessInformation
from relmc.methods._life.multilevel import Multilevel
from relmc.methods._repair.biasing import FailureBiasing
from relmc.methods._repair.histories import Analog, Crude, FreeFlight, FreeFlightCrude, Weighted
from relmc.methods._static.bounds import Bounds, BoundsSum
from relmc.methods._static.direct import Dagger
from relmc.methods._static.dominant import DominantCuts
from relmc.methods._static.permutation import Destruction, Permutation
from relmc.methods._static.splitting import Splitting
from relmc.methods._static.strata import Sum
from relmc.methods._static.tilting import Tilting
from relmc.methods._static.union import Coverage, Union

__all__ = [
    "Analog",
    "Auto",
    "Bounds",
    "BoundsSum",
    "Coverage",
    "Crude",
    "Dagger",
    "Destruction",
    "Direct",
    "DominantCuts",
    "Exact",
    "FailureBiasing",
    "ForcedCuts",
    "FreeFlight",
    "FreeFlightCrude",
    "LessInformation",
    "Method",
    "Multilevel",
    "Permutation",
    "Simulation",
    "Splitting",
    "Sum",
    "Tilting",
    "Union",
    "Weighted",
]

_publish(globals())
