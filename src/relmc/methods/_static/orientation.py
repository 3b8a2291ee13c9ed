"""Turns the inputs of a tree with negations so that each is rarely true."""

import numpy as np

from relmc._logic.circuit import NOT, Builder, Circuit, Gate
from relmc._logic.reduction import Reduction
from relmc.methods._static.problem import Static


def oriented(problem: Static) -> Static:
    """Negate the inputs that are likelier true, so that in a tree with NOT gates the rare events are the true ones."""
    logic = problem.logic
    flipped = np.flatnonzero(problem.q > 0.5).tolist()
    if logic.monotone or not flipped or not isinstance(logic, Circuit):
        return problem
    builder = Builder(logic.size)
    inputs, outputs = list(range(logic.size)), list(range(logic.size))
    for number, node in enumerate(flipped):
        inputs[node], outputs[node] = builder.negation(node), logic.size + number
    circuit = builder.circuit(builder.include(logic, inputs))
    reduction = Reduction(circuit, logic.size, outputs, [Gate(NOT, 0, (node,)) for node in flipped])
    return Static(circuit, *reduction.probabilities(problem.q, problem.p), parent=(problem, reduction))
