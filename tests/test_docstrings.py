"""`help()` alone is enough to use anything public."""

import doctest
import inspect
import re

import pytest

import relmc

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (relmc, relmc.methods)
    for name in package.__all__
    if callable(getattr(package, name))
}
# Users receive these and never make one, so their attributes are described and not their parameters.
RESULTS = {"Comparison", "ComponentImportance", "Curve", "CutSet", "CutSetList", "Estimate", "Importance"}
RESULTS |= {"ComponentCounts", "ComponentShares", "Maintenance", "PlantImportance", "Polynomial", "Quantity", "Trial"}
RESULTS |= {"Sweep", "Bin", "Driver", "GroupImportance", "SequenceFrequency", "StudyFrequency", "Uncertainty"}


def members_of(thing):
    """The public methods and properties that relmc gives a class."""
    bases = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("relmc")]
    found = {name: member for base in reversed(bases) for name, member in vars(base).items() if name[0] != "_"}
    return {name: member for name, member in found.items() if inspect.isroutine(member) or hasattr(member, "fget")}


def section(docstring, title):
    found = re.search(rf"^{title}\n-{{{len(title)}}}\n(.*?)(?=^\w[\w ]*\n---|\Z)", docstring, re.DOTALL | re.MULTILINE)
    return found[1] if found else ""


def described(docstring, title):
    entries = re.findall(r"^(\S.*?) : ", section(docstring, title), re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def parameters_of(thing):
    try:
        return set(inspect.signature(thing).parameters) - {"self"}
    except ValueError:  # an exception with no constructor of its own
        return set()


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_describes_the_parameters_and_the_result(name):
    thing = PUBLIC[name]
    docstring = inspect.cleandoc(thing.__doc__)
    if thing.__name__ in RESULTS:
        fields = {field for field in getattr(thing, "__dataclass_fields__", ()) if field[0] != "_"}
        inherited = set(getattr(thing.__base__, "__dataclass_fields__", ()))
        assert fields - inherited <= described(docstring, "Attributes") != set()
    else:
        assert described(docstring, "Parameters") == parameters_of(thing)
    assert inspect.isclass(thing) or section(docstring, "Returns")
    for member_name, member in members_of(thing).items():
        own = inspect.getdoc(getattr(thing, member_name)) or ""
        docstrings = [inspect.cleandoc(base.__doc__ or "") for base in thing.__mro__]
        assert own or any(member_name in described(each, "Attributes") for each in docstrings), member_name
        if inspect.isfunction(member):
            assert described(own, "Parameters") == parameters_of(member), member_name


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing, runner = PUBLIC[name], doctest.DocTestRunner()
    assert ">>> " in section(inspect.cleandoc(thing.__doc__), "Examples")
    for documented in [thing, *members_of(thing).values()]:
        examples = doctest.DocTestParser().get_doctest(documented.__doc__ or "", {}, name, None, None)
        assert not any(example.options.get(doctest.SKIP) for example in examples.examples)
        assert runner.run(examples).failed == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_a_signature_names_its_keywords_and_only_public_types(name):
    thing = PUBLIC[name]
    assert f"{thing.__module__}.{thing.__name__}" == name
    for function in [thing, *filter(inspect.isfunction, members_of(thing).values())]:
        if parameters_of(function):
            assert not re.search(r"\*\*|relmc[\w.]*\._", str(inspect.signature(function)))
