import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from truth import BRIDGE

from relmc_c.engine.driver import OPENMP

SETUP = """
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


HOST = """
import multiprocessing
import os

import relmc
from relmc._engine.workers import usable_threads


IMPORTED_BY = os.getpid()


def in_child():
    assert IMPORTED_BY == os.getppid()
    return work()


def work():
    model = relmc.Model(relmc.k_out_of_n(20, range(40)), 0.45)
    return usable_threads(2), relmc.failure_probability(model, method="direct", samples=10**7, threads=2, rng=1).value


if os.environ["BUSY"]:
    work()


def main():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["host"])
    with context.Pool(1) as pool:
        threads, value = pool.apply_async(in_child).get(60)
    assert value == work()[1]
    print(threads)
"""


@pytest.mark.skipif(sys.platform != "linux" or not OPENMP, reason="needs a forkserver and OpenMP")
@pytest.mark.parametrize(("busy", "threads"), [("", 2), ("yes", 1)])
def test_a_forkserver_s_children_get_threads_unless_it_started_some(busy, threads, tmp_path):
    (tmp_path / "host.py").write_text(HOST)
    command = [sys.executable, "-c", "import host; host.main()"]
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"BUSY": busy})
    assert int(output) == threads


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
