"""The command, run in this process."""

import json

from click.testing import CliRunner

from relmc._cli import main


def run(line, status=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def answer(line):
    return json.loads(run(f"{line} --json").stdout)
