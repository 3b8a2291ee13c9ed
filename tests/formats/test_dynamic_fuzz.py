"""Any dynamic tree in a file gives a model or one of relmc's errors. RELMC_FUZZ=20000 runs for longer."""

import os
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relmc
from relmc._systems.base import logic_of

fuzz = settings(max_examples=int(os.environ.get("RELMC_FUZZ", "150")))
pytestmark = pytest.mark.filterwarnings("ignore::relmc.ModelWarning")

GATES = ["and", "or", "vot2", "pand", "por", "wsp", "csp", "fdep", "pdep={}", "seq", "mutex", "insp{}", "2insp{}"]
ATTRIBUTES = ["dorm", "phases", "repair", "res", "prob", "cov"]
NUMBERS = ["0", "1", "2", "0.5", "-1", "1e308", "1e-320", "1e999", "9" * 30]
TABLES = [
    "name,type,inputs,trigger,failure rate,probability,dormancy,stages,threshold,interval (h)\n"
    "top,OR,s; p,,,,,,,\ns,WSP,a; b,,,,,,,\np,PAND,c; a,,,,,,,\nd,PDEP,b,c,,0.5,,,,\ni,inspection,a,,,,,2,,5\n"
    "a,,,,1,,,3,2,\nb,,,,2,,0.5,,,\nc,,,,3,,,,,\n",
    "name,type,parent,order,MTTF\ntop,CSP,,,\nf,FDEP,,,\nm,MUTEX,,,\n"
    "a,basic,top; f,2; 1,5\nb,basic,top; m,1,6\nc,basic,f; m,2,7\n",
]


def survives(path, text):
    """An error has its file. A model can be numbered, and comes back from its own saved form."""
    path.write_text(text, encoding="utf-8")
    try:
        models = relmc.load_all(path)
    except relmc.RelmcError as error:
        assert path.name in str(error)
        return
    for model in models.values():
        logic_of(model.system)
        relmc.save(model, saved := path.with_name("again.json"))
        assert relmc.load(saved).components.keys() == model.components.keys()


@fuzz
@given(random=st.randoms(use_true_random=True))
def test_galileo_statements_wired_at_random(tmp_path, random):
    def number():
        return random.choice(NUMBERS) if random.random() < 0.2 else "1"

    lines = []
    for place, name in enumerate("TUVW"):
        below = "TUVWabcdz" if random.random() < 0.1 else "TUVWabcd"[place + 1 :]  # for cycles and undefined names
        lines.append(f"{name} {random.choice(GATES).format(number())} {' '.join(random.sample(below, 2))};")
    for name in "abcd":
        lines.append(
            f"{name} lambda={number()} interval=1 {random.choice(ATTRIBUTES[:4] * 9 + ATTRIBUTES)}={number()};"
        )
    survives(tmp_path / "tree.dft", "\n".join(["toplevel T;", *random.sample(lines, len(lines))]))


@fuzz
@given(random=st.randoms(use_true_random=True))
def test_cells_of_a_table_swapped_and_made_odd(tmp_path, random):
    tokens = re.split(r"([,\n])", random.choice(TABLES))
    for _ in range(random.randint(0, 3)):
        others = random.choice([tokens[::2], NUMBERS, ["SEQ", "POR", "FDEP", "inspection", "spares", "NOT a", "house"]])
        tokens[random.randrange(0, len(tokens), 2)] = random.choice(others)
    survives(tmp_path / "tree.csv", "".join(tokens))
