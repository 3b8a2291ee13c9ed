"""Random studies, and their frequencies by enumeration."""

import itertools
import math
from dataclasses import dataclass

import relmc


@dataclass
class Drawn:
    trees: list
    systems: dict
    q: dict

    def study(self, components=None, **keywords):
        return relmc.Study(self.trees, self.systems, components or self.q, **keywords)

    def fails(self, name, failed):
        if name not in self.systems:
            return name in failed
        formula = self.systems[name]
        return sum(self.fails(child, failed) for child in formula["of"]) >= formula["at-least"]

    def frequencies(self, **changes):
        """Of each sequence, by name."""
        q = self.q | changes
        found = {sequence.name: 0.0 for tree in self.trees for sequence in tree.sequences}
        for state in itertools.product([False, True], repeat=len(q)):
            failed = set(itertools.compress(q, state))
            chance = math.prod(own if name in failed else 1 - own for name, own in q.items())
            down = {name for name in self.systems if self.fails(name, failed)}
            for tree in self.trees:
                for sequence in tree.sequences:
                    if down.issuperset(sequence.fails) and down.isdisjoint(sequence.works):
                        found[sequence.name] += tree.frequency * chance
        return found

    def total(self, **changes):
        counted = {sequence.name for tree in self.trees for sequence in tree.sequences if not sequence.success}
        return math.fsum(value for name, value in self.frequencies(**changes).items() if name in counted)


def random_study(rng, size=7, flags=True):
    """Systems share components and support systems; some components are certain."""
    events = [f"e{i}" for i in range(size)]
    systems = {}
    for number in range(5):
        inputs = rng.choice([*events, *systems], rng.integers(1, 5), replace=False).tolist()
        systems[f"g{number}"] = {"at-least": int(rng.integers(1, len(inputs) + 1)), "of": inputs}
    used = [name for name in events if any(name in formula["of"] for formula in systems.values())]
    q = {
        name: float(rng.integers(2) if flags and rng.random() < 0.15 else 10 ** rng.uniform(-3, -0.3)) for name in used
    }
    numbers = itertools.count()

    def paths(asked, fails, works):
        if not asked or (fails and rng.random() < 0.3):
            state = str(rng.choice(["damage", "loss", "OK"])) if fails else "OK"
            return [relmc.EventSequence(f"S{next(numbers)}", fails=fails, works=works, end_state=state)]
        return paths(asked[1:], fails, [*works, asked[0]]) + paths(asked[1:], [*fails, asked[0]], works)

    trees = [
        relmc.EventTree(f"I{number}", 10 ** rng.uniform(-3, 1), paths(rng.permutation([*systems])[:3].tolist(), [], []))
        for number in range(2)
    ]
    return Drawn(trees, systems, q)
