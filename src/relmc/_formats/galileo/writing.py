"""Writes a fault tree in the Galileo format, with nothing left to a reader's defaults."""

import math
from collections.abc import Iterator, Mapping

from relmc._errors import ModelError
from relmc._formats.as_tree import as_tree, owner_of
from relmc._formats.galileo.labels import label_comment
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Gamma
from relmc._logic.ordered import Ordered
from relmc._model.behaviours import Behaviour, Repairable
from relmc._model.model import Model, joint_lives_of, keywords_of, template_of, varied_numbers
from relmc._model.upkeep import Maintained
from relmc._systems.base import FreshNames, logic_of
from relmc._systems.fault_tree import FaultTree, is_dynamic, wiring_of
from relmc._uncertain.varied import varied_in
from relmc._units import plural

DESCRIPTIVE = "name", "time_unit", "frequency_unit", "labels"  # the keywords of Model that change no answer


def galileo_text(model: Model) -> str:
    _refuse_dependence(model)
    tree = as_tree(model.system, "Galileo")
    gates = _Gates(tree, model)
    lines = [f"// Times are in {plural(model.time_unit)}."] if model.time_unit else []
    lines += [f"toplevel {_quoted(tree.top)};", *gates.statements()]
    dormancy = _dormancy(tree)
    thresholds = wiring_of(tree).threshold
    for name, behaviour in {**model.components, **gates.constants}.items():
        attributes = _attributes(behaviour, name)
        if name in gates.inspected:
            attributes["interval"] = _interval(thresholds.get(name), attributes.get("phases", 1), name)
        attributes["dorm"] = dormancy.get(name, 1.0)
        written = " ".join(f"{key}={_number(value, name)}" for key, value in attributes.items())
        lines.append(f"{_quoted(name)} {written};")
    lines += [label_comment(name, label) for name, label in model.labels.items()]
    return "\n".join(lines) + "\n"


def _cannot_hold(what: str, element: str | None = None) -> ModelError:
    return ModelError(f"Galileo cannot hold {what}; save as .json or .toml", element=element)


def _refuse_dependence(model: Model) -> None:
    if joint_lives_of(model):
        raise ModelError("Galileo cannot hold joint lives")
    for key, value in keywords_of(model).items():
        if (value or isinstance(value, float)) and key not in DESCRIPTIVE:
            raise _cannot_hold(f"the model's {key!r}")
    if varied_numbers(model):
        name = next(name for name, own in template_of(model).components.items() if any(varied_in([own])))
        raise _cannot_hold("an uncertain parameter", name)


class _Gates:
    """Writing them fills in `constants` and `inspected`."""

    def __init__(self, tree: FaultTree, model: Model) -> None:
        self.constants: dict[str, float] = {}  # the events that stand for house events, true and false
        self.inspected: set[str] = set()
        self._tree = tree
        self._wiring = wiring = wiring_of(tree)
        fresh = FreshNames({*wiring.gates, *wiring.house, *model.system.components})
        named = list(wiring.gates)
        # In the order of their places, since that of dependencies and spare gates can matter.
        self._names = {place: named[place] if place < len(named) else fresh("gate") for place in sorted(wiring.order)}
        self._truths = {True: fresh("always"), False: fresh("never")}

    def statements(self) -> Iterator[str]:
        for place, name in self._names.items():
            operator, _, items = self._wiring.formulas[place]
            inputs = [self._input(item, place) for item in items]
            if operator == "inspection":
                self.inspected.update(inputs)
            yield f"{_quoted(name)} {self._type(place)} {' '.join(map(_quoted, inputs))};"

    def _type(self, place: int) -> str:
        operator, k, inputs = self._wiring.formulas[place]
        name = self._names[place]
        match operator:
            case "not" | "xor":
                raise _cannot_hold(f"a {operator!r} gate", owner_of(place, self._tree))
            case "at-least":
                return f"{k}of{len(inputs)}"
            case "pdep":
                return f"pdep={_number(self._wiring.numbers[place], name)}"
            case "inspection":
                interval = self._wiring.numbers[place]
                return f"{k}insp{_number(k / interval, name)}" if k else f"insp{_number(interval, name)}"
            case "spare":
                return "wsp"  # the same gate, by a name that every tool knows
        return operator

    def _input(self, item: str | bool | int, place: int) -> str:
        if isinstance(item, bool):
            return self._constant(self._truths[item], item, place)
        if isinstance(item, int):
            return self._names[item]
        return self._constant(item, self._wiring.house[item], place) if item in self._wiring.house else item

    def _constant(self, name: str, value: bool, place: int) -> str:
        if is_dynamic(self._tree):  # where an event that fails at time 0 takes a step, and a constant does not
            raise _cannot_hold("a house event or a constant beside dynamic gates", owner_of(place, self._tree))
        self.constants[name] = float(value)
        return name


def _dormancy(tree: FaultTree) -> Mapping[str, float]:
    """With the defaults filled in, where they matter."""
    if not is_dynamic(tree):
        return wiring_of(tree).dormancy
    logic = logic_of(tree)
    assert isinstance(logic, Ordered)
    return dict(zip(tree.components, logic.dormancy, strict=True))


def _attributes(behaviour: Behaviour, name: str) -> dict[str, float]:
    match behaviour:
        case float():
            return {"prob": behaviour}
        case Life():
            return _stages(behaviour, name)
        case Repairable(life, Exponential(rate)):
            return _stages(life, name) | {"repair": rate}
        case Repairable(_, repair):
            raise _cannot_hold(f"a {type(repair).__name__} repair, but only one at a constant rate", name)
        case Maintained():
            raise _cannot_hold("upkeep: tests, replacement, imperfect repair or an age", name)
    raise _cannot_hold("a probability that is a function of time", name)


def _stages(life: Life, name: str) -> dict[str, float]:
    if isinstance(life, Exponential):
        return {"lambda": life.rate}
    if isinstance(life, Gamma) and life.shape % 1 == 0:
        return {"lambda": 1 / life.scale, "phases": life.shape}
    raise _cannot_hold(f"this {type(life).__name__} life, but only an Exponential or a Gamma of whole shape", name)


def _interval(threshold: int | None, phases: float, name: str) -> float:
    """With no threshold only its failure is seen, which is when it leaves its last stage."""
    if threshold and threshold > phases:
        raise ModelError(f"its threshold is {threshold}, but the last stage of its life is {phases:g}", element=name)
    return threshold or phases


def _number(value: float, name: str) -> str:
    if math.isinf(value):
        raise _cannot_hold("a time so short that its rate is infinite", name)
    return repr(float(value)).removesuffix(".0")


def _quoted(name: str) -> str:
    if '"' in name or not name.isprintable():
        raise _cannot_hold("a name with a quotation mark, a line break or an unprintable character", name)
    return f'"{name}"'
