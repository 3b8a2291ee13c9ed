"""Writes a file whole or not at all."""

import os
import stat
from pathlib import Path

from relmc._errors import OptionError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse before a long run what `write_whole` would refuse after it."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise OptionError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(target.parent):
        raise OptionError(f"{path}: cannot be written: its folder does not exist")
    if not os.access(target if os.path.exists(target) else target.parent, os.W_OK):
        raise OptionError(f"{path}: cannot be written: permission denied")


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    try:
        if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced
        else:
            check_writable(path)
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise OptionError(f"{path}: cannot be written: {error.strerror}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".relmc-{os.urandom(8).hex()}")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
