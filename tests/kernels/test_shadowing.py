"""The folder relmc_c at the root of a checkout must not hide the kernels of the relmc in use."""

import os
import shutil
import subprocess
import sys

import pytest

import relmc_c

IMPORTS = ["import relmc, relmc_c.kernel", "import relmc_c.kernel, relmc"]


def lay_out(root, python_folder, *, built):
    """A stand-in for one copy of relmc, whose only kernel prints the name of that copy."""
    package = root / python_folder / "relmc"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text("import relmc_c.kernel\n")
    (root / "relmc_c").mkdir()
    shutil.copy(relmc_c.__file__, root / "relmc_c")
    if built:
        (root / "relmc_c" / "kernel.py").write_text(f"print({root.name!r})\n")
    return package.parent


def run(code, folder, *path):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    environment["PYTHONPATH"] = os.pathsep.join(map(str, path))
    # -S keeps the real relmc out of sight.
    return subprocess.run(
        [sys.executable, "-S", "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("code", IMPORTS)
@pytest.mark.parametrize("built", [False, True])
def test_an_installed_relmc_uses_its_own_kernels_at_the_root_of_a_checkout(tmp_path, code, built):
    installed = lay_out(tmp_path / "installed", ".", built=True)
    lay_out(tmp_path / "checkout", "src", built=built)
    assert run(code, tmp_path / "checkout", installed).stdout == "installed\n"


@pytest.mark.parametrize("code", IMPORTS)
@pytest.mark.parametrize("folder", [".", "checkout", "other"])
def test_a_checkout_on_the_path_uses_its_own_kernels_anywhere(tmp_path, code, folder):
    installed = lay_out(tmp_path / "installed", ".", built=True)
    source = lay_out(tmp_path / "checkout", "src", built=True)
    lay_out(tmp_path / "other", "src", built=True)
    assert run(code, tmp_path / folder, source, installed).stdout == "checkout\n"


def test_an_unbuilt_checkout_does_not_borrow_installed_kernels(tmp_path):
    installed = lay_out(tmp_path / "installed", ".", built=True)
    source = lay_out(tmp_path / "checkout", "src", built=False)
    assert "No module named 'relmc_c.kernel'" in run("import relmc", tmp_path, source, installed).stderr


def test_the_kernels_can_be_imported_without_relmc(tmp_path):
    lay_out(tmp_path / "checkout", "src", built=True)
    assert run("import relmc_c.kernel", tmp_path / "checkout").stdout == "checkout\n"
