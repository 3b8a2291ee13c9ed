"""Names for like components."""

from collections.abc import Hashable

from relmc._systems.base import name_of
from relmc._types import whole


def copies(name: Hashable, count: int) -> list[str]:
    """The names of so many like components, numbered from 1.

    Parameters
    ----------
    name : name
        What they are all called.
    count : int
        How many there are, from 1 up.

    Returns
    -------
    list of str
        "disk-1", "disk-2" and so on, for a block, a gate or a group. Beside other parts, unpack it with a star.

    Notes
    -----
    A `count` in a model file or a table gives the same names.

    Examples
    --------
    >>> import relmc
    >>> relmc.copies("pump", 2)
    ['pump-1', 'pump-2']
    >>> shelf = relmc.k_out_of_n(38, relmc.copies("disk", 40))
    >>> shelf.fails(["disk-1", "disk-40"]), shelf.fails(["disk-1", "disk-2", "disk-40"])
    (False, True)
    >>> relmc.series("intake", *relmc.copies("filter", 2)).components
    ('intake', 'filter-1', 'filter-2')
    """
    stem = name_of(name, "copies")
    # Not a tuple, which beside other parts of a block would pass for the name of one component.
    return [f"{stem}-{number}" for number in range(1, whole(count, "the count") + 1)]
