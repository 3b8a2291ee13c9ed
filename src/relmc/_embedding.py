"""What outside extensions need to compile against relmc."""

from pathlib import Path


def get_include() -> str:
    """The folder that holds relmc_api.h and relmc_api.pxd, for the include paths of a C compiler and of Cython."""
    return str(Path(__file__).parent / "include")
