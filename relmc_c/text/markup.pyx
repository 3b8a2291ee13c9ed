"""Builds the elements of a well-formed XML document, without the call into Python that a parser makes for each.

Only plain XML is taken. Prefixes, CDATA, a DTD, and attribute values with references or line breaks are left to the
parser, which has also checked that the document is well formed.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.string cimport memcmp

cdef enum:
    KNOWN_NAMES = 64  # of tags and attributes, which are each decoded once; a format has fewer in common use
    BETWEEN_SIGNALS = 4096  # elements


cdef inline bint is_space(char letter) noexcept:
    return letter == c" " or letter == c"\n" or letter == c"\t"


cdef inline bint is_visible(unsigned char letter) noexcept:
    return c"!" <= letter <= c"~"


@cython.final
cdef class Scanner:
    cdef bytes data
    cdef const char *at  # never past the zero byte that ends the data
    cdef Py_ssize_t line
    cdef list names
    cdef const char *starts[KNOWN_NAMES]
    cdef Py_ssize_t lengths[KNOWN_NAMES]

    def __init__(self, bytes data):
        self.data = data
        self.at = data
        self.line = 1
        self.names = []

    cdef inline void skip_spaces(self) noexcept:
        while is_space(self.at[0]):
            self.line += self.at[0] == c"\n"
            self.at += 1

    cdef inline void skip_to(self, char letter) noexcept:
        while self.at[0] and self.at[0] != letter:
            self.line += self.at[0] == c"\n"
            self.at += 1

    cdef bint skip_remark(self) noexcept:
        """Past a comment, an instruction or a bare DOCTYPE, from just after its "<". False for anything else."""
        cdef const char *start = self.at
        if start[0] == c"!" and start[1] != c"-":
            while self.at[0] not in b"\0>[\"'\n":
                self.at += 1
            if start[1] != c"D" or self.at[0] != c">":
                return False
        while self.at[0]:
            self.skip_to(c">")
            if not self.at[0]:
                break
            self.at += 1
            if start[0] == c"?":
                if (self.at - 2)[0] == c"?":
                    return True
            elif start[1] != c"-" or (self.at - start >= 6 and memcmp(self.at - 3, b"-->", 3) == 0):
                return True
        return False

    cdef str name(self):
        """None for one with a prefix."""
        cdef const char *start = self.at
        cdef Py_ssize_t place, length
        while self.at[0] and not is_space(self.at[0]) and self.at[0] not in b"/>=":
            if self.at[0] == c":":
                return None
            self.at += 1
        length = self.at - start
        for place in range(len(self.names)):
            if self.lengths[place] == length and memcmp(self.starts[place], start, length) == 0:
                return self.names[place]
        name = PyUnicode_DecodeUTF8(start, length, NULL)
        if len(self.names) < KNOWN_NAMES:
            self.starts[len(self.names)] = start
            self.lengths[len(self.names)] = length
            self.names.append(name)
        return name if length else None

    cdef str value(self):
        """From just after the name of its attribute; None if it is not plain."""
        self.skip_spaces()
        if self.at[0] != c"=":
            return None
        self.at += 1
        self.skip_spaces()
        cdef char quote = self.at[0]
        if not quote:
            return None
        self.at += 1
        cdef const char *start = self.at
        while self.at[0] != quote:
            if self.at[0] in b"\0&\n\t":
                return None
            self.at += 1
        self.at += 1
        text = PyUnicode_DecodeUTF8(start, self.at - 1 - start, NULL)
        return text if is_visible(start[0]) and is_visible((self.at - 2)[0]) else text.strip()

    cdef dict attributes(self):
        """Up to the end of the tag; None if they are not plain."""
        cdef dict found = {}
        self.skip_spaces()
        while self.at[0] != c">" and self.at[0] != c"/":
            name = self.name()
            value = None if name is None else self.value()
            if value is None or (len(name) == 5 and name == "xmlns"):
                return None
            found[name] = value
            self.skip_spaces()
        return found


def plain_tree(bytes data, kind, str file, Py_ssize_t deepest, add_text):
    """The root, or None if the document is not plain, or is nested deeper than `deepest`.

    Each element is of the class `kind`, with `file`, `line`, `tag`, `attributes` and `children` set. Any text that is
    not white space goes to `add_text(element, text)`, with its references as they are written.
    """
    if b"\r" in data:
        return None
    cdef Scanner scanner = Scanner(data)
    cdef list roots = [], path = [], families = [roots]
    cdef const char *start
    cdef bint has_text = False, has_remark = False  # since the latest tag
    cdef Py_ssize_t count = 0
    new = object.__new__
    while True:
        start = scanner.at
        scanner.skip_spaces()
        if not scanner.at[0]:
            return roots[0] if roots and not path else None
        if scanner.at[0] != c"<":
            if has_remark or not path:
                return None
            has_text = True
            scanner.skip_to(c"<")
            add_text(path[len(path) - 1], PyUnicode_DecodeUTF8(start, scanner.at - start, NULL))
            continue
        scanner.at += 1
        if scanner.at[0] == c"!" or scanner.at[0] == c"?":
            if has_text or not scanner.skip_remark():
                return None
            has_remark = True
            continue
        has_text = has_remark = False
        if scanner.at[0] == c"/":
            if not path:
                return None
            path.pop()
            families.pop()
        else:
            element = new(kind)
            element.file = file
            element.line = scanner.line
            element.tag = tag = scanner.name()
            element.attributes = attributes = None if tag is None else scanner.attributes()
            element.children = children = []
            if attributes is None or len(path) >= deepest:
                return None
            (<list>families[len(path)]).append(element)
            if scanner.at[0] == c">":
                path.append(element)
                families.append(children)
            count += 1
            if count % BETWEEN_SIGNALS == 0:
                PyErr_CheckSignals()
        scanner.skip_to(c">")
        if scanner.at[0]:
            scanner.at += 1
