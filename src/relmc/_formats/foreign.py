"""Kinds of file that relmc does not read, known well enough to be called by their names."""

import re

from relmc._errors import ModelError

READ = (
    "it reads model files in JSON or TOML, Open-PSA, SAPHSOLVE, Galileo, GraphML, GML, node-link JSON, and tables in "
    "CSV or xlsx"
)
OPENING = 10_000  # characters that are searched for a sign
SIGNATURES = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"{\\rtf": "a text document",
    b"SQLite format 3": "a database",
    b"\x00\x01\x00\x00Standard ": "a database",
    b"PAR1": "a Parquet table",
    b"MATLAB ": "a MATLAB file",
    b"\x89HDF": "an HDF5 file",
    b"PK\x03\x04": "a zip archive, or a document packed as one",
    b"\xd0\xcf\x11\xe0": "an Office document",
}
SIGNS = {
    r'(?mi)^\s*(strict\s+)?(di)?graph\b\s*("[^"\n]*"|\w*)\s*\{': "a Graphviz graph",
    r"(?mi)^\*vertices\s+\d": "a Pajek graph",
    r"(?i)\A%%MatrixMarket": "a Matrix Market file",
    r"\A\?SNDlib": "an SNDlib network",
    r"(?m)^function\s+mpc\s*=": "a MATPOWER case",
}
ROOTS = {
    "gexf": "a GEXF graph",
    "xfta": "a script for XFTA",
    "report": "a report of results",
    "html": "a web page",
    "svg": "a picture",
    "mxfile": "a drawing",
    "Workbook": "an XML spreadsheet",
}
ENDINGS = {
    ".dot": "a Graphviz graph",
    ".fta": "a tree of another fault tree program",
    ".yaml": "YAML",
    ".yml": "YAML",
    ".py": "a Python program",
}


class ForeignError(ModelError):
    """The file is of some other kind, and not a damaged model."""


def not_read(file: str, kind: str | None = None) -> ModelError:
    what = f"is {kind}, a kind of file" if kind else "is of a kind or format"
    return ForeignError(f"{what} that relmc does not read; {READ}", file)


def refuse_foreign_data(data: bytes, file: str) -> None:
    for signature, kind in SIGNATURES.items():
        if data.startswith(signature):
            raise not_read(file, kind)


def foreign_text(text: str) -> str | None:
    return next((kind for sign, kind in SIGNS.items() if re.search(sign, text[:OPENING])), None)
