import pytest

import relmc


def test_copies_serve_in_blocks_and_groups():
    disks = relmc.copies("disk", 40)
    assert (len(disks), disks[0], disks[-1]) == (40, "disk-1", "disk-40")
    model = relmc.Model(relmc.k_out_of_n(38, disks), 0.01, common_cause=[relmc.CommonCause(disks, 0.05)])
    assert model.system.components == model.common_cause[0].components == tuple(disks)


def test_copies_beside_other_parts_do_not_pass_for_one_name():
    with pytest.raises(relmc.ModelError, match="not list"):
        relmc.series("intake", relmc.copies("filter", 2))


@pytest.mark.parametrize(
    ("name", "count", "message"),
    [("disk", 0, "at least 1"), ("disk", 2.5, "whole number"), ("disk", True, "whole number"), ("", 2, "not empty")],
)
def test_bad_copies_are_refused(name, count, message):
    with pytest.raises(relmc.ModelError, match=message):
        relmc.copies(name, count)
