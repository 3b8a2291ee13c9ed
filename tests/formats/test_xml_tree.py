"""The quick reading of plain XML gives what the parser gives, or leaves the document to it."""

import random

import pytest
from support.paths import DATA, EXAMPLES

from relmc import RelmcError
from relmc._formats.xml_tree import Element, _parsed, _plain, _without_preamble
from relmc_c.text.markup import plain_tree

PIECES = [
    *[
        "<a>",
        "</a>",
        "<b\n/>",
        '<c x="1" y = \' 2>"\xa0\'/>',
        '<é z=""></é\n>',
        "<a\tk='/'>",
        "<a k='é'>",
        "<a k='\"'>",
    ],
    *[" ", "\n", "\xa0", "word", "a > b", "&amp;lt;", "&#0233;&#xE9;", "&#32;", "&nbsp;", "\r", "]", "<", "&"],
    *["<!---->", "<!--->\n-->", "<!-- <a> - \n-->", "<?go a>b ?>", "<![CDATA[<a>]]>", "<!DOCTYPE a>"],
    *['<b k="&amp;"/>', '<b k="a\nb"/>', '<b xmlns="u"/>', '<n:b xmlns:n="u" n:k="1"/>', "<n:b/>"],
]
OPENINGS = ["", "", "\n<!-- first -->\n", "<!DOCTYPE a>\n", "<!DOCTYPE\na>", '<!DOCTYPE a [<!ATTLIST a k CDATA "1">]>']


def outline(element):
    return element.tag, element.line, element.attributes, element.text, [outline(each) for each in element.children]


def test_random_documents():
    rng, quick = random.Random(1), 0
    for _ in range(6000):
        body = "".join(rng.choices(PIECES, k=rng.randint(0, 6)))
        closings = "</a>" * (body.count("<a") - body.count("</a") - body.count("<a>]") - body.count("<a> -"))
        data = f"{rng.choice(OPENINGS)}<a>{body}{closings}</a>\n".encode()
        plain_tree(data[: rng.randrange(len(data))].decode(errors="ignore").encode(), Element, "f", 9, lambda *_: None)
        if root := _plain(data, "f", 0):
            assert outline(root) == outline(_parsed(data, "f", 0)), data
            quick += 1
    assert quick > 1000


@pytest.mark.parametrize("path", [DATA / "study.xml", EXAMPLES / "fire.xml"], ids=lambda path: path.name)
def test_ordinary_files_are_plain(path):
    data = _without_preamble(path.read_text(encoding="utf-8")).encode()
    assert outline(_plain(data, "f", 0)) == outline(_parsed(data, "f", 0))


def test_both_ways_stop_at_the_same_depth():
    data = b"<a>" * 5 + b"</a>" * 5
    assert outline(_plain(data, "f", 195)) == outline(_parsed(data, "f", 195))
    assert _plain(data, "f", 196) is None
    with pytest.raises(RelmcError, match="nested more than 200 deep"):
        _parsed(data, "f", 196)
