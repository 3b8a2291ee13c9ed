"""Compile the kernels. RELMC_OPENMP=0 builds them serial; RELMC_CHECKED=1 adds bounds checks and sanitizers."""

import gc
import os
import platform
import re
import sys
import tempfile
import warnings
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

CHECKED = os.environ.get("RELMC_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build"
INTERFACE = "src/relmc/include"
SHARED_UTILITIES = "relmc_c._cyutility"
WITH_AVX2 = sys.platform == "linux" and platform.machine() == "x86_64"
OPENMP_PROBE = "#include <omp.h>\nint main(void) { return omp_get_max_threads() < 1; }\n"
# Most of the generated C is glue that handles Python objects: Cython's helpers, wrappers and type slots, and our
# constructors. Optimising it would more than double the build time. The bodies of our other functions do not match.
GLUE = re.compile(
    rb"""^static[ ] (?!.*CYTHON_SMALL_CODE) (?=.*Py\w*Object)
    (?=[\w *]*\b (?: __Pyx_\w+ | __pyx_(?!f_|pf_)\w+ | __pyx_pf_\w+___init__ ) \()""",
    re.MULTILINE | re.VERBOSE,
)


def mark_glue(source: Path) -> None:
    """Give all glue the mark that Cython gives to a module's setup; glue.h says what the mark does."""
    code, marks = GLUE.subn(b"static CYTHON_SMALL_CODE ", source.read_bytes())
    if marks:
        source.write_bytes(code)


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self) -> None:
        msvc = self.compiler.compiler_type == "msvc"
        # No fused multiply-add: it would make rounding depend on the processor.
        compile_flags = ["/O2"] if msvc else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
        if not msvc:
            compile_flags += ["-include", "relmc_c/runtime/glue.h"]
            for extension in self.extensions:
                mark_glue(Path(extension.sources[0]))
        link_flags = []
        if CHECKED:
            link_flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
            compile_flags += ["-O1", "-g1", *link_flags]
        openmp_compile, openmp_link = self.openmp_flags(msvc)
        for extension in self.extensions:
            extension.extra_compile_args = [*compile_flags]
            extension.extra_link_args = [*link_flags]
            if extension.name == "relmc_c.engine.driver":
                extension.extra_compile_args += openmp_compile
                extension.extra_link_args += openmp_link
            if extension.name == SHARED_UTILITIES and not msvc:
                extension.extra_compile_args.append("-O1")  # the largest module, and glue throughout
            if extension.name == "relmc_c.runtime.lanes_avx2":
                extension.extra_compile_args.append("-mavx2")
        super().build_extensions()

    def openmp_flags(self, msvc: bool) -> tuple[list[str], list[str]]:
        if os.environ.get("RELMC_OPENMP") == "0":
            return [], []
        gnu, apple = (["-fopenmp"], ["-fopenmp"]), (["-Xpreprocessor", "-fopenmp"], ["-lomp"])
        for compile_flags, link_flags in [(["/openmp"], [])] if msvc else [gnu, apple]:
            with tempfile.TemporaryDirectory() as folder:
                source = Path(folder, "probe.c")
                source.write_text(OPENMP_PROBE)
                try:
                    objects = self.compiler.compile([str(source)], folder, extra_postargs=compile_flags)
                    user_flags = os.environ.get("LDFLAGS", "").split()
                    self.compiler.link_executable(objects, "probe", folder, extra_postargs=link_flags + user_flags)
                except (CompileError, LinkError):
                    continue
                return compile_flags, link_flags
        warnings.warn("OpenMP was not found; relmc will run on one thread", stacklevel=1)
        return [], []

    def run(self) -> None:
        super().run()
        # With its own binaries, the checkout can be run too (PYTHONPATH=src) without a second build.
        if not self.inplace:
            self.copy_extensions_to_source()


# Cython makes millions of small objects, and at the usual threshold the collector goes over them again and again.
gc.set_threshold(200_000)
headers = [path.as_posix() for path in Path("relmc_c").rglob("*.h")]
# The largest first, so that no core is left waiting for one at the end.
sources = sorted(Path("relmc_c").rglob("*.pyx"), key=lambda path: (-path.stat().st_size, path))
extensions = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        include_dirs=["relmc_c/runtime", INTERFACE],
        depends=headers,
    )
    for path in sources
    if WITH_AVX2 or path.stem != "lanes_avx2"
]
setup(
    package_dir={"": "src", "relmc_c": "relmc_c"},
    packages=[*find_packages("src"), *find_packages(include=["relmc_c*"])],
    package_data={"relmc": ["include/*"], "": ["py.typed", "*.pyi"]},
    include_package_data=False,
    cmdclass={"build_ext": BuildKernels},
    options={"build": {"build_base": BUILD}},
    ext_modules=cythonize(
        [Extension(SHARED_UTILITIES, ["relmc_c/_cyutility.c"]), *extensions],
        include_path=[".", INTERFACE],
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,
        build_dir=f"{BUILD}/cython",
        shared_utility_qualified_name=SHARED_UTILITIES,
        compiler_directives={
            "language_level": 3,
            "cdivision": True,
            "cpow": True,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "auto_pickle": False,
            "binding": False,
            "optimize.unpack_method_calls": False,  # much C for each call of NumPy, to save nanoseconds
        },
    ),
)
