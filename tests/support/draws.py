"""A model at chosen values of its uncertain parameters."""

import numpy as np

from relmc._model.model import model_with, varied_numbers
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import deviates_of


def parameters_in(model):
    """Their names; None for one that has none."""
    return [parameter.term.name for parameter in deviates_of(varied_numbers(model))]


def drawn(model, scores):
    """`scores` are standard normal ones: one for all the parameters, or one for each."""
    names = dict.fromkeys(deviates_of(varied_numbers(model)), "a parameter")
    draws = Draws(names, np.broadcast_to(np.asarray(scores, float), len(names))[:, None])
    return model_with(model, lambda number: draws.of(number).item())
