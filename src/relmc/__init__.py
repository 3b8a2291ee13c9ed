"""Reliability of large systems by variance-reduced Monte Carlo."""

from typing import TYPE_CHECKING

from relmc import methods
from relmc._display.presenter import LazyPresenter as _LazyPresenter
from relmc._errors import (
    AccuracyWarning,
    LimitError,
    MethodError,
    MissingExtraError,
    ModelError,
    ModelWarning,
    OptionError,
    RelmcError,
    RelmcWarning,
)
from relmc._naming import on_demand as _on_demand
from relmc._results.base import present_with as _present_with
from relmc._version import __version__

# Each name is loaded when it is first used, so that a call waits only for what it needs.
if TYPE_CHECKING:
    from relmc._embedding import get_include
    from relmc._formats.loading import load, load_all
    from relmc._formats.saving import save
    from relmc._formats.studies import load_study
    from relmc._laws.lives import Life
    from relmc._laws.standard import Exponential, Fixed, Gamma, Lognormal, PiecewiseRate, Uniform, Weibull
    from relmc._model.behaviours import Repairable, TimeDependent
    from relmc._model.common_cause import CommonCause
    from relmc._model.dependence import GaussianCopula, JointLives, LoadSharing, Spares, Stock
    from relmc._model.event_trees import EventSequence, EventTree
    from relmc._model.model import Model
    from relmc._model.study import Study
    from relmc._model.upkeep import Maintained, ProofTest, Replacement
    from relmc._questions.availability import failure_frequency, unavailability
    from relmc._questions.compare import compare
    from relmc._questions.cut_sets import minimal_cut_sets
    from relmc._questions.importance import importance
    from relmc._questions.lifetime import mean_lifetime, unreliability
    from relmc._questions.maintenance import maintenance
    from relmc._questions.polynomial import reliability_polynomial
    from relmc._questions.probability import exceedance_probability, failure_probability
    from relmc._questions.quantile import lifetime_quantile
    from relmc._questions.spells import mean_down_time, mean_up_time
    from relmc._questions.sweep import sweep
    from relmc._questions.uncertainty import uncertainty
    from relmc._results.comparison import Comparison, Trial
    from relmc._results.cut_sets import CutSet, CutSetList
    from relmc._results.estimate import Curve, Estimate
    from relmc._results.frequencies import SequenceFrequency, StudyFrequency
    from relmc._results.importance import ComponentImportance, GroupImportance, Importance
    from relmc._results.plant import ComponentCounts, ComponentShares, Maintenance, PlantImportance
    from relmc._results.polynomial import Polynomial
    from relmc._results.quantity import Quantity
    from relmc._results.sweep import Sweep
    from relmc._results.uncertainty import Bin, Driver, Uncertainty
    from relmc._systems.base import System
    from relmc._systems.blocks import consecutive, k_out_of_n, parallel, series
    from relmc._systems.copies import copies
    from relmc._systems.custom import Custom
    from relmc._systems.fault_tree import FaultTree
    from relmc._systems.network import Network
    from relmc._systems.sets import CutSets, PathSets
    from relmc._systems.weighted import MultiValued, Threshold
    from relmc._uncertain.public import Uncertain
else:
    __getattr__, __dir__ = _on_demand(
        __name__,
        {
            "_embedding": "get_include",
            "_formats.loading": "load load_all",
            "_formats.saving": "save",
            "_formats.studies": "load_study",
            "_laws.lives": "Life",
            "_laws.standard": "Exponential Fixed Gamma Lognormal PiecewiseRate Uniform Weibull",
            "_model.behaviours": "Repairable TimeDependent",
            "_model.common_cause": "CommonCause",
            "_model.dependence": "GaussianCopula JointLives LoadSharing Spares Stock",
            "_model.event_trees": "EventSequence EventTree",
            "_model.model": "Model",
            "_model.study": "Study",
            "_model.upkeep": "Maintained ProofTest Replacement",
            "_questions.availability": "failure_frequency unavailability",
            "_questions.compare": "compare",
            "_questions.cut_sets": "minimal_cut_sets",
            "_questions.importance": "importance",
            "_questions.lifetime": "mean_lifetime unreliability",
            "_questions.maintenance": "maintenance",
            "_questions.polynomial": "reliability_polynomial",
            "_questions.probability": "exceedance_probability failure_probability",
            "_questions.quantile": "lifetime_quantile",
            "_questions.spells": "mean_down_time mean_up_time",
            "_questions.sweep": "sweep",
            "_questions.uncertainty": "uncertainty",
            "_results.comparison": "Comparison Trial",
            "_results.cut_sets": "CutSet CutSetList",
            "_results.estimate": "Curve Estimate",
            "_results.frequencies": "SequenceFrequency StudyFrequency",
            "_results.importance": "ComponentImportance GroupImportance Importance",
            "_results.plant": "ComponentCounts ComponentShares Maintenance PlantImportance",
            "_results.polynomial": "Polynomial",
            "_results.quantity": "Quantity",
            "_results.sweep": "Sweep",
            "_results.uncertainty": "Bin Driver Uncertainty",
            "_systems.base": "System",
            "_systems.blocks": "consecutive k_out_of_n parallel series",
            "_systems.copies": "copies",
            "_systems.custom": "Custom",
            "_systems.fault_tree": "FaultTree",
            "_systems.network": "Network",
            "_systems.sets": "CutSets PathSets",
            "_systems.weighted": "MultiValued Threshold",
            "_uncertain.public": "Uncertain",
        },
    )

__all__ = [
    "AccuracyWarning",
    "Bin",
    "CommonCause",
    "Comparison",
    "ComponentCounts",
    "ComponentImportance",
    "ComponentShares",
    "Curve",
    "Custom",
    "CutSet",
    "CutSetList",
    "CutSets",
    "Driver",
    "Estimate",
    "EventSequence",
    "EventTree",
    "Exponential",
    "FaultTree",
    "Fixed",
    "Gamma",
    "GaussianCopula",
    "GroupImportance",
    "Importance",
    "JointLives",
    "Life",
    "LimitError",
    "LoadSharing",
    "Lognormal",
    "Maintained",
    "Maintenance",
    "MethodError",
    "MissingExtraError",
    "Model",
    "ModelError",
    "ModelWarning",
    "MultiValued",
    "Network",
    "OptionError",
    "PathSets",
    "PiecewiseRate",
    "PlantImportance",
    "Polynomial",
    "ProofTest",
    "Quantity",
    "RelmcError",
    "RelmcWarning",
    "Repairable",
    "Replacement",
    "SequenceFrequency",
    "Spares",
    "Stock",
    "Study",
    "StudyFrequency",
    "Sweep",
    "System",
    "Threshold",
    "TimeDependent",
    "Trial",
    "Uncertain",
    "Uncertainty",
    "Uniform",
    "Weibull",
    "__version__",
    "compare",
    "consecutive",
    "copies",
    "exceedance_probability",
    "failure_frequency",
    "failure_probability",
    "get_include",
    "importance",
    "k_out_of_n",
    "lifetime_quantile",
    "load",
    "load_all",
    "load_study",
    "maintenance",
    "mean_down_time",
    "mean_lifetime",
    "mean_up_time",
    "methods",
    "minimal_cut_sets",
    "parallel",
    "reliability_polynomial",
    "save",
    "series",
    "sweep",
    "unavailability",
    "uncertainty",
    "unreliability",
]

_present_with(_LazyPresenter())
