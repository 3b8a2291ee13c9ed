import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from truth import BRIDGE

SETUP = """
import gc

gc.disable()  # it would take a quarter of Cython's time

import relmc
from Cython.Build import cythonize
from setuptools import Extension, setup

extension = Extension("outside", ["outside.pyx"], include_dirs=[relmc.get_include()], extra_compile_args=["-O0"])
setup(ext_modules=cythonize([extension], include_path=[relmc.get_include()]))
"""


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    shutil.copy(Path(__file__).parent / "outside" / "outside.pyx", folder)
    (folder / "setup.py").write_text(SETUP)
    subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=folder, check=True)
    (binary,) = [*folder.glob("outside*.so"), *folder.glob("outside*.pyd")]
    spec = importlib.util.spec_from_file_location("outside", binary)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_the_alias_table(outside):
    weights = np.array([5.0, 1, 3, 1])
    assert outside.VERSION >= 1
    assert stats.chisquare(outside.alias_counts(weights, 10**5), weights * 1e4).pvalue > 1e-4
    with pytest.raises(ValueError, match="not negative"):
        outside.alias_counts(np.array([1.0, -1]), 1)


def test_structure_evaluation(outside):
    assert outside.failure_share(BRIDGE.system, 0.3, 200) == pytest.approx(BRIDGE.probability(0.3), abs=4.5 * 0.4 / 320)
    with pytest.raises(TypeError, match=r"relmc\.System"):
        outside.failure_share("bridge", 0.3, 1)


def test_the_sum_tree_and_flips(outside):
    assert outside.mean_life(BRIDGE.system, np.ones(5), 10**5) == pytest.approx(49 / 60, abs=4.5 * 0.3 / 316)
