"""A call loads what it uses and little else, and names that are loaded on demand behave as any others."""

import ast
import inspect
import pickle
import pydoc
import subprocess
import sys
from pathlib import Path

import pytest

import relmc

MODELS = Path(__file__).parents[1] / "examples" / "models"
COMMAND = "from relmc._cli import main; main({!r}, standalone_mode=False)"
SMALL_CALLS = {
    "xml": COMMAND.format(["probability", str(MODELS / "cooling.xml"), "--time", "720"]),
    "json": COMMAND.format(["probability", str(MODELS / "bridge.json"), "--json"]),
    "python": "print(relmc.failure_probability(relmc.Model(relmc.k_out_of_n(2, 'a', 'b', 'c'), 0.1)))",
}
# In these packages, which hold most of the code, a small call may load only the modules named.
MAY_LOAD = {
    "relmc._questions": "asking probability",
    "relmc._planner": "answers auto_long auto_static by_moments carrying_out solvers",
    "relmc.methods": "_base _static",
    "relmc.methods._static": "assumptions candidate exact problem tilting",
    "relmc._processes": "hazards",
    "relmc._problems": "compiling components courses elements problem solutions",
    "relmc._results": "base estimate outages quantity",
    "relmc._display": "digits estimates layout outages presenter reports words",
    "relmc._cli": "ages dispatch flags headings messages output questions running subjects",
    "relmc_c": "_cyutility chains diagrams draws engine processes runtime static structures",
    "relmc_c.processes": "process",
}
HEAVY = {"scipy", "matplotlib", "networkx", "openpyxl", "tqdm", "distributed", "numpy.ma", "numpy.random", "html"}


def printed_by(code):
    """The last line, from a process of its own."""
    done = subprocess.run([sys.executable, "-c", f"import sys, relmc\n{code}"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def loaded_by(code):
    return set(printed_by(f"{code}\nprint(*sys.modules)").split())


@pytest.mark.parametrize("call", SMALL_CALLS)
def test_a_small_call_loads_only_what_it_uses(call):
    loaded = loaded_by(SMALL_CALLS[call])
    assert "relmc.methods._static.exact" in loaded
    assert not HEAVY & loaded
    pairs = (name.rpartition(".")[::2] for name in loaded)
    assert not [(home, own) for home, own in pairs if home in MAY_LOAD and own not in MAY_LOAD[home].split()]


def test_the_import_alone_loads_no_numpy_and_no_kernel():
    assert not {"numpy", "relmc_c"} & loaded_by("")


@pytest.mark.parametrize("package", [relmc, relmc.methods])
def test_type_checkers_see_the_names_that_programs_get(package):
    imports = (node for node in ast.walk(ast.parse(inspect.getsource(package))) if isinstance(node, ast.ImportFrom))
    homes = {name.name: node.module for node in imports for name in node.names if not name.asname}
    assert homes.keys() - {"TYPE_CHECKING"} == set(package.__all__) <= set(dir(package))
    for name in package.__all__:
        assert getattr(package, name) is getattr(sys.modules[homes[name]], name)
    assert all(name in package.__all__ or name.startswith("__") for name in dir(package))


def test_a_class_has_its_public_name_before_anyone_asks_for_it():
    imports = (node for node in ast.walk(ast.parse(inspect.getsource(relmc))) if isinstance(node, ast.ImportFrom))
    names = [(node.module, each.name) for node in imports for each in node.names if not each.asname]
    classes = [(home, name) for home, name in names if inspect.isclass(getattr(relmc, name, None))]
    code = f"from importlib import import_module\nfound = [getattr(import_module(h), n) for h, n in {classes}]\n"
    assert printed_by(code + "print([kind.__name__ for kind in found if kind.__module__ != 'relmc'])") == "[]"


def test_a_star_import_and_a_pickle_work_in_a_new_process():
    assert printed_by("from relmc import *\nprint(Weibull.__module__, methods.Union.name)") == "relmc union"
    sent = pickle.dumps((relmc.Model(relmc.series("a", "b"), 0.5), relmc.methods.Exact()))
    code = f"import pickle\nmodel, how = pickle.loads({sent!r})\nprint(relmc.failure_probability(model, method=how))"
    assert printed_by(code) == "0.75 (exact)"


def test_help_lists_the_names_and_a_wrong_one_is_an_attribute_error():
    assert "failure_probability(model" in pydoc.plain(pydoc.render_doc(relmc))
    with pytest.raises(AttributeError, match="module 'relmc' has no attribute 'Modle'"):
        relmc.Modle  # noqa: B018
