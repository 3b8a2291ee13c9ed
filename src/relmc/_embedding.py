"""What outside extensions need to compile against relmc."""

from pathlib import Path


def get_include() -> str:
    """Where the headers are that outside extensions compile against.

    Returns
    -------
    str
        The folder that holds relmc_api.h and relmc_api.pxd, for the include paths of a C compiler and of Cython.

    Examples
    --------
    >>> from pathlib import Path
    >>> import relmc
    >>> Path(relmc.get_include(), "relmc_api.h").is_file()
    True
    """
    return str(Path(__file__).parent / "include")
