"""Saving a model."""

import os

from relmc._errors import ModelError, OptionError
from relmc._formats.output import write_whole
from relmc._formats.source import extension
from relmc._model.model import Model
from relmc._model.study import Study

PACKING = 6  # zlib's own default: higher levels take far longer for little gain


def save(model: Model | Study, path: str | os.PathLike[str]) -> None:
    """Write a model or a study as a model file or as Open-PSA, or a model in the Galileo format.

    Parameters
    ----------
    model : Model or Study
        What to write. Uncertain parameters, labels and initiating frequencies are kept.
    path : path
        Ending in .json or .toml for the model file, .xml for Open-PSA or .dft for Galileo. It is packed if .gz
        follows.

    Returns
    -------
    None

    Raises
    ------
    ModelError
        What the format cannot hold is refused by name, and an existing file is then left as it was.
    OptionError
        If the name says no format, or the file cannot be written.

    Examples
    --------
    >>> import relmc
    >>> relmc.save(relmc.Model(relmc.parallel("a", "b"), [0.1, 0.2]), "pair.toml")
    >>> dict(relmc.load("pair.toml").components)
    {'a': 0.1, 'b': 0.2}
    """
    if not isinstance(model, Model | Study):
        raise ModelError(f"save takes a Model or a Study, and then a path, not {type(model).__name__}")
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected a path, not {type(path).__name__}")
    file = os.fspath(path)
    try:
        data = _text(model, file).encode()
    except UnicodeEncodeError as error:
        raise ModelError(f"a name holds {error.object[error.start]!a}, which is no character") from None
    if file.lower().endswith(".gz"):
        from gzip import compress

        data = compress(data, PACKING, mtime=0)
    write_whole(file, data)


def _text(model: Model | Study, file: str) -> str:
    kind = extension(file)
    if kind in (".xml", ".opsa"):
        from relmc._formats.openpsa.writing import openpsa_text, study_text

        return study_text(model) if isinstance(model, Study) else openpsa_text(model)
    if kind == ".dft":
        from relmc._formats.galileo.writing import galileo_text

        if isinstance(model, Study):
            raise ModelError("Galileo cannot hold event trees; save a study as .json or .toml")
        return galileo_text(model)
    if kind not in (".json", ".toml"):
        raise OptionError(f"{file}: the name must end in .json, .toml, .xml or .dft, to say which format to write")
    from relmc._formats.model_file.study_writing import study_data
    from relmc._formats.model_file.syntax import json_text, toml_text
    from relmc._formats.model_file.writing import model_data
    from relmc._formats.saved_parameters import with_parameters

    data = with_parameters(study_data(model) if isinstance(model, Study) else model_data(model))
    return (json_text if kind == ".json" else toml_text)(data) + "\n"
