"""Reliability of large systems by variance-reduced Monte Carlo."""

from relmc import methods
from relmc._behaviours import Repairable, TimeDependent
from relmc._dependence import GaussianCopula, JointLives, LoadSharing, Spares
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
from relmc._formats.loading import load, load_all
from relmc._formats.saving import save
from relmc._lives import Exponential, Fixed, Gamma, Life, Lognormal, PiecewiseRate, Uniform, Weibull
from relmc._model import Model
from relmc._questions.cut_sets import CutSet, CutSetList, minimal_cut_sets
from relmc._questions.probability import exceedance_probability, failure_probability
from relmc._results import Curve, Estimate
from relmc._systems.base import System
from relmc._systems.blocks import consecutive, k_out_of_n, parallel, series
from relmc._systems.custom import Custom
from relmc._systems.fault_tree import FaultTree
from relmc._systems.network import Network
from relmc._systems.sets import CutSets, PathSets
from relmc._systems.weighted import MultiValued, Threshold
from relmc._version import __version__
