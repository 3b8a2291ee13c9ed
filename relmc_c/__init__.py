"""The compiled kernels of relmc. Everything here is internal and may change in any release."""

import os
from importlib.util import find_spec


def _matching_folder() -> str | None:
    """Where the kernels of the relmc in use are: beside it if it is installed, beside `src` in a checkout."""
    package = find_spec("relmc")
    if package is None or package.origin is None:
        return None
    home = os.path.dirname(os.path.dirname(package.origin))
    for parent in (home, os.path.dirname(home)):
        folder = os.path.join(parent, "relmc_c")
        if os.path.isfile(os.path.join(folder, "__init__.py")):
            return folder
    return None


# At the root of a checkout this folder is found first, whichever relmc is in use. It may be unbuilt, or built from
# another version, so submodules are looked for in the matching folder alone.
if _folder := _matching_folder():
    __path__ = [_folder]
