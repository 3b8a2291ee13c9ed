"""Random trees in every layout against the same trees built in Python, and damaged tables."""

import csv
import itertools
import os
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.paths import EXAMPLES
from support.tables import write_book

import relmc

EXAMPLE = EXAMPLES / "overfill.csv"
RUNS = int(os.environ.get("RELMC_FUZZ", "60"))
pytestmark = pytest.mark.filterwarnings("ignore::relmc.ModelWarning")


def write_csv(path, rows, delimiter=","):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    return path


def random_tree(rng):
    """Gates as (type, k, inputs), with the top first; and the probabilities of the events."""
    stem = rng.choice(["e{}", "pump {}", "Ventil {}, Süd", "10{}"])
    events = {stem.format(i): rng.randint(1, 9) / 16 for i in range(rng.randint(2, 6))}
    gates, unused = {}, [*events, "mode"]
    for number in range(rng.randint(1, 5)):
        kind = rng.choice(["and", "or", "vote", "xor", "not"])
        pool = [*events, *gates]
        inputs = rng.sample(pool, 1 if kind == "not" else rng.randint(2, min(4, len(pool))))
        gates[f"G{number}"] = (kind, rng.randint(1, len(inputs)), inputs)
        unused = [name for name in unused if name not in inputs] + [f"G{number}"]
    return {"loss": (rng.choice(["and", "or", "xor"]), 0, unused), **gates}, events


def written_type(kind, k, n, rng):
    """The cells for the type and for k."""
    if kind != "vote":
        return rng.choice([kind, kind.upper(), f"{kind.title()} gate"]), ""
    in_type = [f"{k}/{n}", f"{k}-of-{n}", f"{k}oo{n}:F", f"{n - k + 1}oo{n}:G", f"at least {k}", f"VOTE({k}/{n})"]
    return rng.choice([*((text, "") for text in in_type), ("Voting", k), ("k/n", f"{k}/{n}")])


def laid_out(layout, gates, leaves, rng):
    """Rows of name, type, k and probability, followed by the layout's own columns."""
    rows = {name: [name, *written_type(kind, k, len(inputs), rng), ""] for name, (kind, k, inputs) in gates.items()}
    rows |= leaves
    inputs = {name: gates[name][2] if name in gates else [] for name in rows}
    parents = {name: [gate for gate in gates if name in inputs[gate]] for name in rows}
    match layout:
        case "one cell":
            mark = rng.choice(["; ", ";", "\n", " | "])
            return ["Inputs"], [[*rows[name], mark.join(inputs[name])] for name in rows]
        case "columns":
            width = max(map(len, inputs.values()))
            titles = [f"Input {i + 1}" for i in range(width)]
            return titles, [[*rows[name], *inputs[name], *[""] * (width - len(inputs[name]))] for name in rows]
        case "row for each input":
            return ["Child"], [[*rows[name], item] for name in rows for item in inputs[name] or [""]]
        case "parent":
            return ["Parent"], [[*rows[name], parent] for name in rows for parent in parents[name] or [""]]
        case "parents":
            return ["Feeds into"], [[*rows[name], "; ".join(parents[name])] for name in rows]

    def branch(name, parent):
        return [[*rows[name], parent], *(row for child in inputs[name] for row in branch(child, name))]

    return ["Parent ID"], branch("loss", "-")


@pytest.mark.parametrize("layout", ["one cell", "columns", "row for each input", "parent", "parents", "written out"])
@settings(max_examples=RUNS // 8)
@given(seed=st.integers(0, 10**6), data=st.sampled_from(["beside", "sheet", "file"]), is_book=st.booleans())
def test_random_trees_in_every_layout(layout, folder, seed, data, is_book):
    rng = random.Random(seed)
    (gates, events), mode = random_tree(rng), rng.random() < 0.5
    leaves = {
        name: [name, rng.choice(["basic", "Basic event", "BE", "undeveloped"]), "", q if data == "beside" else ""]
        for name, q in events.items()
    }
    titles, rows = laid_out(layout, gates, leaves | {"mode": ["mode", f"house ({mode})", "", ""]}, rng)
    rng.shuffle(rows)
    columns = list(zip([rng.choice(["Name", "ID", "Event"]), "Type", "k", "Probability", *titles], *rows, strict=True))
    rng.shuffle(columns)
    table, values = list(zip(*columns, strict=True)), [["Event", "Probability"], *events.items()]
    if is_book or data == "sheet":
        path = write_book(folder / "tree.xlsx", **({"Data": values} if data == "sheet" else {}), Logic=table)
    else:
        path = write_csv(folder / "tree.csv", table, rng.choice(",;\t"))
    model = relmc.load(path, components=write_csv(folder / "data.csv", values) if data == "file" else None)

    formulas = {
        name: {"at-least": k, "of": inputs} if kind == "vote" else {kind: inputs}
        for name, (kind, k, inputs) in gates.items()
    }
    tree = relmc.FaultTree(formulas, house={"mode": mode})
    assert (model.name, model.components) == ("loss", events)
    for size in range(len(events) + 1):
        for failed in itertools.combinations(events, size):
            assert model.system.fails(failed) == tree.fails(failed)


ODD = [
    "",
    "0",
    "-1",
    "1e999",
    "9" * 5000,
    "0/0",
    "0oo0",
    "31-Feb",
    ".0",
    '"',
    "\n",
    ";",
    ",",
    "NOT",
    "²/³",
    "٢/٣",
    "()",
]
ODD += ["parent", "k", "n", "gate", "state", "vote", "house", "transfer", "TRUE", "45691", "0.5", "top"]
SAMPLES = [
    EXAMPLE.read_text(encoding="utf-8"),
    "id,type,k,parent,q\nt,vote,2,,\ng,NOT,,t,\na,basic,,g,0.1\na,basic,,t,\nh,house true,,t,\nb,transfer,,t,0.2\n",
]


@settings(max_examples=2 * RUNS)
@given(sample=st.sampled_from(SAMPLES), rng=st.randoms(use_true_random=True), junk=st.text(max_size=6))
def test_a_damaged_table_gives_a_model_or_an_error_of_ours(folder, sample, rng, junk):
    tokens = re.findall(r"[^,;\n]+|.|\n", sample)
    for _ in range(rng.randint(1, 3)):
        tokens[rng.randrange(len(tokens))] = rng.choice(rng.choice([ODD, tokens, [junk]]))
    (folder / "damaged.csv").write_bytes("".join(tokens).encode("utf-8", "replace"))
    try:
        models = relmc.load_all(folder / "damaged.csv")
    except relmc.RelmcError as error:
        assert "damaged.csv" in str(error)
        return
    for model in models.values():
        assert 0 <= relmc.failure_probability(model, 1.0).value <= 1
