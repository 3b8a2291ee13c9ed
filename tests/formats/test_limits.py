"""Past a limit comes a refusal, and a model reaches nothing outside its folder."""

import gzip
import json
import zipfile

import pytest

import relmc
from relmc import LimitError, ModelError

TREE = '<define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>'


@pytest.fixture
def load(tmp_path):
    def load(body, name="model.xml", preamble="", **options):
        path = tmp_path / "models" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"{preamble}<opsa-mef>{body}</opsa-mef>" if name.endswith(".xml") else body)
        return relmc.load(path, q=0.1, **options)

    return load


def test_size_counts_unpacked(tmp_path):
    (tmp_path / "model.xml.gz").write_bytes(gzip.compress(b" " * 3_000_000))
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("sheet.xml", " " * 3_000_000)
    for name in ("model.xml.gz", "book.xlsx"):
        with pytest.raises(LimitError, match=r"more than 100,000 bytes.*--limit file_size=N"):
            relmc.load(tmp_path / name, limits={"file_size": 100_000})


@pytest.mark.parametrize("depth", [250, 20_000])
def test_nesting(depth, load):
    for name, body in {
        "model.xml": f'<define-gate name="g">{"<not>" * depth}<event name="a"/>{"</not>" * depth}</define-gate>',
        "model.json": "[" * depth + "]" * depth,
        "model.toml": "a = " + "[" * depth + "]" * depth,
        "dotted.toml": "a" + ".a" * depth + " = 1",
    }.items():
        with pytest.raises(LimitError, match="nested more than 200"):
            load(body, name)


def test_nesting_just_below_the_limit(load):
    body = f'<define-gate name="g">{"<not>" * 196}<event name="a"/>{"</not>" * 196}</define-gate>'
    assert load(body).system.fails(["a"])
    block = "a"
    for _ in range(98):
        block = {"series": [block]}
    model = {"format": "relmc/1", "system": {"type": "blocks", "blocks": {"top": block}}}
    assert load(json.dumps(model), "model.json").system.fails(["a"])


def test_components_and_raising_a_limit(load):
    with pytest.raises(LimitError, match="more than 1 components"):
        load(TREE, limits={"components": 1})
    with pytest.raises(LimitError, match="more than 4 XML elements"):
        load(TREE, limits={"elements": 4})
    assert len(load(TREE, limits={"components": 2}).components) == 2
    with pytest.raises(relmc.OptionError, match="did you mean 'components'"):
        load(TREE, limits={"component": 2})


def group(model, size, factors):
    members = "".join(f'<basic-event name="m{i}"/>' for i in range(size))
    return (
        '<define-gate name="top"><and><event name="m0"/><event name="m1"/></and></define-gate>'
        f'<define-CCF-group name="G" model="{model}"><members>{members}</members>'
        '<distribution><float value="0.1"/></distribution><factors>'
        + '<factor><float value="0.5"/></factor>' * factors
        + "</factors></define-CCF-group>"
    )


def test_common_cause_groups(load):
    with pytest.raises(LimitError, match="events in one common-cause group"):
        load(group("MGL", 300, 299))
    assert len(load(group("beta-factor", 300, 1)).components) == 3


def test_event_trees_that_double_at_each_step(load):
    def tree(parts, start):
        names = '<define-functional-event name="F"/><define-sequence name="S"/>'
        return f'<define-event-tree name="T">{names}{parts}<initial-state>{start}</initial-state></define-event-tree>'

    def branch(i):
        paths = "".join(f'<path state="{state}"><branch name="b{i + 1}"/></path>' for state in "xy")
        inner = f'<fork functional-event="F">{paths}</fork>' if i < 40 else '<sequence name="S"/>'
        return f'<define-branch name="b{i}">{inner}</define-branch>'

    rules = "".join(
        f'<define-rule name="r{i}"><rule name="r{i + 1}"/><rule name="r{i + 1}"/></define-rule>' for i in range(40)
    )
    by_rules = rules + '<define-rule name="r40"/>' + tree("", '<rule name="r0"/><sequence name="S"/>')
    with pytest.raises(LimitError, match="more than 100 paths"):
        load(by_rules, limits={"paths": 100})
    branches = "".join(map(branch, range(41)))
    with pytest.raises(LimitError, match="more than 100,000 event-tree paths"):
        load(tree(branches, '<branch name="b0"/>'))
    assert load(tree(branches, '<branch name="b34"/>'), limits={"paths": 64}).name == "S"


def test_functions_of_time_that_double_at_each_step(load):
    parameters = "".join(
        f'<define-parameter name="p{i + 1}"><add>'
        f'<parameter name="p{i}"/><parameter name="p{i}"/></add></define-parameter>'
        for i in range(60)
    )
    with pytest.raises(ModelError, match="may have 10,000 terms"):
        load(f'{TREE}<define-parameter name="p0"><system-mission-time/></define-parameter>{parameters}')


@pytest.mark.parametrize("entity", ['<!ENTITY e "a">', '<!ENTITY e SYSTEM "other.xml">', '<!ENTITY % e "a">'])
def test_entities_are_not_expanded(entity, load):
    with pytest.raises(ModelError, match="entities are not expanded"):
        load(TREE, preamble=f"<!DOCTYPE opsa-mef [{entity}]>")


def test_a_dtd_is_not_read(load):
    preamble = '<!DOCTYPE opsa-mef SYSTEM "absent.dtd">'
    assert load(TREE, preamble=preamble).system.components == ("a", "b")
    with pytest.raises(ModelError, match="undefined entity"):
        load(TREE.replace('"a"', '"a&e;"'), preamble=preamble)


def test_includes_stay_in_the_folder(load, tmp_path):
    outside = tmp_path / "outside.xml"
    outside.write_text(TREE)
    for href, message in [
        ("../outside.xml", "outside the model's folder"),
        (outside, "outside the model's folder|only local files"),
        (outside.as_uri(), "only local files"),
        ("model.xml", "includes itself"),
        ("absent.xml", "does not exist"),
    ]:
        with pytest.raises(ModelError, match=message):
            load(f'<include href="{href}"/>')
    try:
        (tmp_path / "models" / "link.xml").symlink_to(outside)
    except OSError:
        pytest.skip("symbolic links cannot be made here")
    with pytest.raises(ModelError, match="outside the model's folder"):
        load('<include href="link.xml"/>')


def test_includes_that_double_at_each_step(load, tmp_path):
    (tmp_path / "models").mkdir()
    for i in range(30):
        body = f'<include href="{i + 1}.xml"/>' * 2 * (i < 29)
        (tmp_path / "models" / f"{i}.xml").write_text(f"<opsa-mef>{body}</opsa-mef>")
    with pytest.raises(LimitError, match="more than 50 files"):
        load('<include href="0.xml"/>', limits={"files": 50})
