"""What an error calls a file that is not ours."""

import pytest

import relmc


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("other.json", b'{"type": "FeatureCollection"}', "JSON with no 'format'"),
        ("graph.gv", b"digraph G {\n a -> b;\n}", "Graphviz"),
        ("graph.net", b"*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("graph.gexf", b"<gexf><graph/></gexf>", "GEXF"),
        ("other.xml", b"<catalogue/>", "XML that starts with <catalogue>"),
        ("model.yaml", b"system:\n  type: network\n", "YAML"),
        ("model.rbd", b"BLOCK 1 2\n", "kind or format"),
        ("report.pdf", b"%PDF-1.7\n\xe2\xe3\0", "PDF"),
        ("report.docx", b"PK\x03\x04\0\0", "zip"),
    ],
)
def test_files_of_other_kinds_are_called_that(name, content, kind, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(relmc.ModelError, match=f"{name}: is .*{kind}.*does not read"):
        relmc.load(tmp_path / name)
