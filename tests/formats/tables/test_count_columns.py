"""A column of counts makes copies where the system says how they are connected."""

import pytest
from support.tables import write_book

import relmc
from relmc import ModelError, ModelWarning

HEADER = "name,type,inputs,q,qty"
EVENTS = ["d,basic,,0.1,3", "x,basic,,0.2,1"]
D = relmc.copies("d", 3)


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "tree.csv").write_text("\n".join(lines))
        return relmc.load(tmp_path / "tree.csv", **options)

    return read


@pytest.fixture
def applied(tmp_path):
    """A table of components, with bars for line ends, applied to a system or a model."""

    def apply(system, table="name,q,Quantity|d,0.1,3", **options):
        relmc.save(system if isinstance(system, relmc.Model) else relmc.Model(system, 0.2), tmp_path / "model.json")
        (tmp_path / "parts.csv").write_text(table.replace("|", "\n"))
        return relmc.load(tmp_path / "model.json", components=tmp_path / "parts.csv", **options)

    return apply


def value(model):
    return relmc.failure_probability(model).value


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        (["top,OR,d; x,,"], 1 - 0.9**3 * 0.8),
        (["top,OR,g; x,,", "g,AND,d,,"], 1 - 0.999 * 0.8),
        (["top,AND,g; x,,", "g,2oo3,d,,"], 0.028 * 0.2),
        (["top,4oo4:F,d; x,,"], 0.001 * 0.2),
    ],
)
def test_copies_among_the_inputs_of_gates(gates, expected, read):
    model = read(HEADER, *gates, *EVENTS)
    assert value(model) == pytest.approx(expected)
    assert any("'d' stands for 'd-1' to 'd-3'" in note for note in model.notes)


def test_copies_under_their_parent_take_their_values_from_elsewhere(read, tmp_path):
    (tmp_path / "parts.csv").write_text("name,q\nd,0.1")
    model = read("name,type,parent,count", "top,2oo3,,", "d,basic,top,3", components=tmp_path / "parts.csv")
    assert dict(model.components) == dict.fromkeys(D, 0.1)


def test_copies_beside_other_inputs_of_an_and_are_in_doubt(read, tmp_path):
    with pytest.warns(ModelWarning, match="line 3: each of the 3 copies of 'd' .* redundant"):
        assert value(read(HEADER, "top,AND,d; x,,", *EVENTS)) == pytest.approx(0.001 * 0.2)
    tree = [["name", "type", "inputs"], ["top", "AND", "d; x"]]
    path = write_book(tmp_path / "a.xlsx", Tree=tree, Parts=[["name", "q", "qty"], ["d", 0.1, 3], ["x", 0.2, 1]])
    with pytest.raises(ModelError, match=r"#Parts, line 2, 'd'.*in series or redundant"):
        relmc.load(path)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["top,XOR,d; x,,"], "'d': has 3 under 'qty', but that has no one meaning under 'top'"),
        (["top,NOT,d,,"], "'d'.*no one meaning"),
        (["top,OR,NOT d; x,,"], "'d'.*negated in 'top'"),
        (["top,2/2,d; x,,"], "'d'.*then has 4 inputs, and its type counts 2"),
        (["top,OR,d; x,,2"], "'top'.*only a basic event"),
        (["top,OR,d; x; d-2,,", "d-2,basic,,0.3,"], "'d'.*'d-2', and that name is in use"),
        (["top,OR,d; x,,", "d,basic,,0.1,4"], "'d': has 3 under 'qty', but 4 at .*line 3"),
        (["top,OR,d; x; y,,", "y,basic,,0.1,0"], "'y'.*whole number of at least 1"),
        (["top,OR,d; x; y,,", "y,basic,,0.1,2.5"], "'y'.*whole number"),
    ],
)
def test_what_is_refused_in_a_tree(lines, message, read):
    with pytest.raises(ModelError, match=rf"tree.csv, line \d, {message}"):
        read(HEADER, *lines, *EVENTS)


def test_the_limit_holds_before_copies_are_made(read):
    with pytest.raises(relmc.LimitError, match="components"):
        read(HEADER, "top,OR,d,,", "d,basic,,0.1,1e15")


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (relmc.series("d", "x"), 1 - 0.9**3 * 0.8),
        (relmc.series(relmc.parallel("d"), "x"), 1 - 0.999 * 0.8),
        (relmc.k_out_of_n(1, relmc.series("d"), "x"), 0.271 * 0.2),
        (relmc.PathSets([["d"], ["x"]]), 0.271 * 0.2),
        (relmc.FaultTree({"top": {"and": [{"or": ["d", "h"]}, {"not": "x"}]}}, house={"h": False}), 0.271 * 0.8),
    ],
)
def test_a_parts_list_where_the_system_leaves_no_doubt(system, expected, applied):
    assert value(applied(system)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (relmc.parallel("d", "x"), "in a parallel block"),
        (relmc.k_out_of_n(2, "d", "x", "y"), "in a k-out-of-n block"),
        (relmc.FaultTree({"top": {"and": ["d", "x"]}}), "under a gate of the kind 'and'"),
        (relmc.Threshold({"d": 1, "x": 1}, 1), "in a Threshold system"),
        (relmc.Network([(1, 2, "d")], "all"), "in a Network system"),
        (relmc.series("d", "d-3"), "that name is in use"),
        (relmc.Model(relmc.series("d", "x"), 0.2, common_cause=[relmc.CommonCause(["d", "x"], 0.1)]), "'common_cause'"),
    ],
)
def test_a_parts_list_in_doubt_is_refused(system, message, applied):
    with pytest.raises(ModelError, match=f"parts.csv, line 2, 'd': has 3 under 'Quantity', but .*{message}"):
        applied(system)


def test_the_size_of_a_sample_is_no_count(applied):
    table = "name,count,failures,q|d,3,1,0.1"
    with pytest.raises(ModelError, match="'count' is a number of like parts"):
        applied(relmc.series("d"), table)
    assert applied(relmc.series("d"), table, columns={"count": "count"}).system.components == tuple(D)


def test_a_row_serves_the_copies_of_a_model_file(tmp_path):
    model, parts = tmp_path / "model.toml", tmp_path / "parts.csv"
    system = 'system = { type = "k-out-of-n", k = 2, components = ["d"] }'
    model.write_text(f'format = "relmc/1"\n{system}\ncomponents.d = {{ count = 3, mttf = 9e4 }}')
    parts.write_text("name,qty,TI (h),first test (h)\nd,3,900,\nd-2,,,300")
    assert [each.test.first for each in relmc.load(model, components=parts).components.values()] == [900, 300, 900]
    parts.write_text("name,MTTF\nd,long")
    with pytest.raises(ModelError, match=r"line 2, 'd': under 'MTTF', 'long' is not a number$"):
        relmc.load(model, components=parts)
    parts.write_text("name,qty,MTTF\nd,4,900")
    with pytest.raises(ModelError, match="has 4 under 'qty', but the model has 3"):
        relmc.load(model, components=parts)


@pytest.mark.parametrize("columns", [{}, {"count": "qty"}])
def test_an_edge_list_takes_no_count(columns, read):
    with pytest.raises(ModelError, match=r"'qty' .*network"):
        read("from,to,q,qty", "a,b,0.1,2", terminals="all", columns=columns)
