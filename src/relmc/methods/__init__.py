"""The methods, as objects that carry their options. Pass one as `method=`; its `name` serves for the defaults."""

from typing import TYPE_CHECKING

from relmc._naming import on_demand as _on_demand

# Each name is loaded when it is first used, so that a call waits only for what it needs.
if TYPE_CHECKING:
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
    from relmc.methods._static.shared import SharedEvents
    from relmc.methods._static.splitting import Splitting
    from relmc.methods._static.strata import Sum
    from relmc.methods._static.tilting import Tilting
    from relmc.methods._static.union import Coverage, Union
else:
    __getattr__, __dir__ = _on_demand(
        __name__,
        {
            "_base": "Auto Direct Exact Method Simulation",
            "_forcing.method": "ForcedCuts",
            "_life.direct": "LessInformation",
            "_life.multilevel": "Multilevel",
            "_repair.biasing": "FailureBiasing",
            "_repair.histories": "Analog Crude FreeFlight FreeFlightCrude Weighted",
            "_static.bounds": "Bounds BoundsSum",
            "_static.direct": "Dagger",
            "_static.dominant": "DominantCuts",
            "_static.permutation": "Destruction Permutation",
            "_static.shared": "SharedEvents",
            "_static.splitting": "Splitting",
            "_static.strata": "Sum",
            "_static.tilting": "Tilting",
            "_static.union": "Coverage Union",
        },
    )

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
    "SharedEvents",
    "Simulation",
    "Splitting",
    "Sum",
    "Tilting",
    "Union",
    "Weighted",
]
