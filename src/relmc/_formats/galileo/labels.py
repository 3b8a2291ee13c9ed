"""Labels, for which Galileo has no syntax, as comments that other tools pass over."""

import json
import re

TEXT = r'''"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+"'''  # as JSON writes it
COMMENT = re.compile(rf"(?m)^// label ({TEXT}) ({TEXT})[ \t]*$")


def label_comment(name: str, label: str) -> str:
    return f"// label {json.dumps(name)} {json.dumps(label)}"


def labels_in(text: str) -> dict[str, str]:
    return {json.loads(name): json.loads(label) for name, label in COMMENT.findall(text)}
