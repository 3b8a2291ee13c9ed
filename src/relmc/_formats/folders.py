"""Which files of a folder belong to a study."""

import os
import re
import zlib

from relmc._formats import foreign
from relmc._formats.detection import KINDS, OPENINGS
from relmc._formats.problems import Place
from relmc._formats.source import extension, marked_encoding, unpacking

ARCHIVES = ".zip", ".tar", ".tgz", ".7z", ".rar", ".bz2", ".xz", ".zst"
OF_A_STUDY = "saphsolve", "xml", "json", "toml"  # the kinds of file that can hold event trees
# Where the ending says nothing, an opening brace or tag is too little to go by.
SIGN = re.compile(rf"""{OPENINGS["saphsolve"]}|<(opsa-mef|open-psa)\b|\bformat["']?\s*[=:]\s*["']relmc/""")


def sorted_out(folder: str) -> tuple[list[str], list[str], list[str]]:
    """The files to read; those that may hold a model, but cannot be part of a study; and the rest."""
    try:
        names = sorted(os.listdir(folder), key=_naturally)
    except OSError as error:
        raise Place(folder).error(f"cannot be read: {error.strerror}") from None
    wanted: list[str] = []
    doubtful: list[str] = []
    others: list[str] = []
    for name in names:
        path = os.path.join(folder, name)
        kind = KINDS.get(extension(name))
        if name.startswith("."):
            is_model = not name.startswith("._") and kind in OF_A_STUDY  # macOS writes a "._" file beside each
            (doubtful if is_model else others).append(path)
        elif os.path.isdir(path):
            (doubtful if _holds_models(path) else others).append(path)
        elif os.path.exists(path) and not os.path.isfile(path):  # reading a pipe might never end
            (doubtful if kind else others).append(path)
        elif kind in OF_A_STUDY and extension(name) != ".graphml":
            wanted.append(path)
        elif kind or extension(name) in ARCHIVES or (opening := _opening(path)) is None:
            doubtful.append(path)
        elif SIGN.search(opening):
            (wanted if _starts_as_model(opening) else others).append(path)
        else:
            (doubtful if re.search(OPENINGS["galileo"], opening) else others).append(path)
    return wanted, doubtful, others


def _naturally(name: str) -> tuple[list[str | int], str]:
    """So that part 2 comes before part 10."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", name))], name


def _holds_models(folder: str) -> bool:
    return any(extension(name) in KINDS for _, _, names in os.walk(folder) for name in names)


def _starts_as_model(opening: str) -> bool:
    """A manual may well quote one."""
    return bool(re.match(r"(\s|\ufeff|#.*)*+([{<]|[\w\"'-]+\s*=)", opening))


def _opening(file: str) -> str | None:
    try:
        with open(file, "rb") as stream:
            data = unpacking(stream).read(foreign.OPENING)
    except (OSError, EOFError, zlib.error):
        return None
    return data.decode(marked_encoding(data) or "utf-8", "replace")
