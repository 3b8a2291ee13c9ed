"""Sets the searches for minimal cut sets going, for a problem or for the event trees of a study."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from relmc._diagrams.bundles import bundle_diagram
from relmc._diagrams.family import MAX_FAMILY_NODES, CutFamily
from relmc._diagrams.modular import Modules, ReducedDiagram
from relmc._engine.jobs import spread
from relmc._engine.run import OutOfTime, Run
from relmc._logic.bundle import Bundle
from relmc._logic.diagram import Diagram
from relmc._logic.reduction import Reduction
from relmc._planner.carrying_out import share_of_time
from relmc._problems.problem import Problem
from relmc._problems.sequences import Branching
from relmc.methods._static.finding import Finder, Wanted
from relmc.methods._static.problem import Static
from relmc_c.runtime.budget import Budget

TREE_WORK = 1.5e9  # on the diagram of one event tree, and again on its sets
WHOLE_TIME = 0.6  # of the time, on all the sets: where it is short, a search must still get some
LEAST_EFFORT = 0.1  # of a whole search, for each of many event trees that need one


def of_problem(problem: Problem, wanted: Wanted, run: Run) -> Finder:
    """With what a second or so finds, or less if the time runs out."""
    finder = Finder(Static.at(problem, problem.times[0] if problem.times else None).folded, wanted)
    with suppress(OutOfTime), run.sharing_time(WHOLE_TIME):
        finder.try_whole(run)
    with suppress(OutOfTime):
        finder.search(run)
    return finder


def can_happen(branchings: Iterable[Branching]) -> list[Branching]:
    return [branching for branching in branchings if branching.counted and branching.frequency > 0]


def of_branchings(branchings: Sequence[Branching], wanted: Wanted, run: Run) -> list[Finder]:
    """One for each, whose inputs are the branching's own."""
    finders = [Finder(_static(branching), wanted, branching.frequency) for branching in branchings]
    with run.sharing_time(WHOLE_TIME):
        _solve_whole(sorted(zip(finders, branchings, strict=True), key=lambda pair: pair[0].base), run)
    waiting = sorted((finder for finder in finders if not finder.is_done), key=lambda finder: finder.base)
    for done, finder in enumerate(waiting):
        with suppress(OutOfTime), run.sharing_time(share_of_time(1, len(waiting) - done)):
            finder.search(run, max(1 / len(waiting), LEAST_EFFORT))
    return finders


def _static(branching: Branching) -> Static:
    """No gate reads an input that is certain, so it may as well be like the least likely of the others."""
    q, p, _ = branching.states
    is_free = (q > 0) & (p > 0)
    least = q[is_free].min(initial=0.5)
    q, p = np.where(is_free, q, least), np.where(is_free, p, 1 - least)
    return Static(branching.bundle.any_of(branching.counted), q, p, branching.components.names)


def _solve_whole(trees: Iterable[tuple[Finder, Branching]], run: Run) -> None:
    """Event trees that are the same but for their modules are solved once."""
    users: dict[tuple[Bundle, bytes], list[tuple[Finder, Modules, Reduction]]] = {}
    solved: list[tuple[Diagram | None, CutFamily | None]] = []

    def distinct() -> Iterator[tuple[Bundle, Modules]]:
        for finder, branching in trees:
            if finder.whole is None:
                simple, reduction = branching.bundle.simplified()
                simple = replace(simple, roots=tuple(simple.roots[place] for place in branching.counted))
                if modules := Modules.of(reduction, run.budget(TREE_WORK)):
                    own = users.setdefault((simple, modules.negated.tobytes()), [])
                    own.append((finder, modules, reduction))
                    if len(own) == 1:
                        yield simple, modules

    with suppress(OutOfTime), closing(spread(run, _solved, distinct(), local=True)) as results:
        solved.extend(results)
    for own, (diagram, family) in zip(users.values(), solved, strict=False):
        for finder, modules, reduction in own:
            finder.diagram = ReducedDiagram(diagram, reduction) if diagram else None
            finder.whole = family and modules.opened(family, Budget())


def _solved(tree: tuple[Bundle, Modules], run: Run) -> tuple[Diagram | None, CutFamily | None]:
    bundle, modules = tree
    diagram = bundle_diagram(bundle, run.budget(TREE_WORK), MAX_FAMILY_NODES)
    return diagram, modules.family_of(diagram, run.budget(TREE_WORK)) if diagram else None
