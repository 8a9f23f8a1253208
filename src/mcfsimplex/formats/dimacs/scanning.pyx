"""Reads regular DIMACS lines straight into arrays, and stops at every other line.

Nothing here allocates or reports. A line that is unusual, wrong, or needs a longer or
wider array is left to the caller, who has the one full grammar and the messages.
"""

cimport cython
from libc.math cimport INFINITY, fma
from libc.stdint cimport uint64_t
from libc.string cimport strncmp

from mcfsimplex.engine.types cimport index_t, value_t

ctypedef const unsigned char* text_t

cdef enum:
    MOST_FIELDS = 6
    # So many digits always fit 63 bits.
    MOST_DIGITS = 18
    # The last power of ten that a float holds exactly.
    MOST_POWER = 22

cdef enum Storage:
    NODES
    INTEGERS
    FLOATS

cdef struct Field:
    Storage storage
    double infinity  # what "free" means here; 0 if it is not allowed
    void* data

cdef uint64_t EXACT_INTEGERS = 1ULL << 53
cdef double[MOST_POWER + 1] POWERS
POWERS[:] = [float(10**power) for power in range(MOST_POWER + 1)]
cdef const char* NOTE = b"c mcfsimplex "


@cython.final
cdef class Rows:
    """Where the lines that start with one letter go."""

    cdef public Py_ssize_t count
    cdef unsigned char letter
    cdef uint64_t nodes
    cdef Py_ssize_t room, width
    cdef Field[MOST_FIELDS] fields
    cdef value_t* lines
    cdef object arrays

    def __init__(self, str letter, nodes):
        self.letter, self.nodes = ord(letter), nodes

    def attach(self, columns, infinities, value_t[::1] lines):
        """`columns` are int32 for nodes, int64 or float64. `lines` may be None."""
        cdef unsigned char[::1] memory
        cdef Py_ssize_t at
        room = min(map(len, columns if lines is None else [*columns, lines]))
        if len(columns) > MOST_FIELDS:
            raise ValueError("too many fields")
        self.room, self.width, self.arrays = 0, len(columns), (tuple(columns), lines)
        if room:
            for at, column in enumerate(columns):
                storage = ("int32", "int64", "float64").index(column.dtype.name)
                memory = column.view("uint8")
                self.fields[at] = Field(<Storage> storage, infinities[at], &memory[0])
            self.lines = NULL if lines is None else &lines[0]
            self.room = room


def scan(bytes block, Py_ssize_t start, Py_ssize_t line, Rows first, Rows second, bytes skipped):
    """Take lines from `start`, which is line number `line`, up to one that is not regular.

    Returns where that line starts, where the next one does, and its number. Lines that
    begin with one of the letters in `skipped` are passed over, unless they are our notes.
    """
    # The final line end is what stops every loop below.
    if not (block.endswith((b"\n", b"\r")) and 0 <= start <= len(block)):
        raise ValueError("a block must be whole lines")
    cdef text_t text = block
    cdef text_t end = text + len(block)
    cdef text_t here = text + start
    cdef text_t at
    cdef unsigned char letter
    cdef bint[256] is_skipped = [False] * 256
    for letter in skipped:
        is_skipped[letter] = True

    with nogil:
        while here < end:
            at = _after_blanks(here)
            letter = at[0] | 0x20
            if letter == first.letter:
                at = _take_row(first, at + 1, line)
            elif letter == second.letter:
                at = _take_row(second, at + 1, line)
            elif is_skipped[letter] and strncmp(<const char*> at, NOTE, 13):
                at = _line_end(at)
            if at == NULL or not _ends_line(at[0]):
                break
            here = _next_line(at)
            line += 1
        at = _next_line(_line_end(here)) if here < end else end
    return here - text, at - text, line


cdef inline text_t _take_row(Rows rows, text_t at, Py_ssize_t line) noexcept nogil:
    """The end of the line if its fields were stored, and otherwise NULL."""
    cdef Py_ssize_t row = rows.count, place
    cdef Field* field
    cdef text_t digits
    cdef uint64_t size
    cdef bint negative
    if row >= rows.room:
        return NULL
    for place in range(rows.width):
        if not _is_blank(at[0]):
            return NULL
        field, at = &rows.fields[place], _after_blanks(at + 1)
        negative = at[0] == c"-"
        digits, size = at + negative, 0
        at = _add_digits(digits, &size)
        if field.storage == FLOATS:
            at = _take_float(field, row, digits, at, size, negative)
            if at == NULL:
                return NULL
        elif not 0 < at - digits <= MOST_DIGITS:
            return NULL
        elif field.storage == INTEGERS:
            (<value_t*> field.data)[row] = -<value_t> size if negative else <value_t> size
        elif negative or not 0 < size <= rows.nodes:
            return NULL
        else:
            (<index_t*> field.data)[row] = <index_t> (size - 1)
    at = _after_blanks(at)
    if not _ends_line(at[0]):
        return NULL
    if rows.lines != NULL:
        rows.lines[row] = line
    rows.count = row + 1
    return at


cdef inline text_t _take_float(
    Field* field, Py_ssize_t row, text_t digits, text_t at, uint64_t size, bint negative
) noexcept nogil:
    """Goes on from `at`, where the `digits` before any point have ended with value `size`."""
    cdef text_t start = digits
    cdef Py_ssize_t count, power = 0
    cdef uint64_t exponent = 0
    cdef double value
    if at == digits:
        if negative or field.infinity == 0 or not _says_free(at):
            return NULL
        (<double*> field.data)[row] = field.infinity
        return at + 4
    count = at - digits
    if at[0] == c".":
        start, count = at + 1, count if size or count > MOST_DIGITS else 0
        at = start
        while count == 0 and at[0] == c"0":
            at += 1
        digits = at
        at = _add_digits(digits, &size)
        count, power = count + (at - digits), start - at
    elif at[0] | 0x20 != c"e" and (size > EXACT_INTEGERS or size == 0):
        # A large integer must stay exact, and "-0" is the integer 0.
        if size:
            return NULL
        negative = False
    if at[0] | 0x20 == c"e":
        start = at + 1 + (at[1] == c"-" or at[1] == c"+")
        at = _add_digits(start, &exponent)
        if not 0 < at - start <= 3:
            return NULL
        power += -<Py_ssize_t> exponent if start[-1] == c"-" else <Py_ssize_t> exponent
    if count > MOST_DIGITS or not -MOST_POWER <= power <= MOST_POWER:
        return NULL
    value = _nearest_float(size, power)
    if value == INFINITY:
        return NULL
    (<double*> field.data)[row] = -value if negative else value
    return at


cdef inline double _nearest_float(uint64_t size, Py_ssize_t power) noexcept nogil:
    """``size * 10**power`` correctly rounded, or infinity where that is not certain."""
    cdef double high = <double> <value_t> size, quotient, rest
    if size <= EXACT_INTEGERS:
        # Both operands are exact, so there is one rounding.
        return high / POWERS[-power] if power < 0 else high * POWERS[power]
    if power > 0:
        return INFINITY
    # The fused remainder is exact, so `rest` is off by two roundings at most. If a far
    # larger error either way gives the same sum, the true value rounds to it too.
    quotient = high / POWERS[-power]
    rest = fma(-quotient, POWERS[-power], high) + (<value_t> size - <value_t> high)
    rest /= POWERS[-power]
    if quotient + rest * (1 - 1e-9) != quotient + rest * (1 + 1e-9):
        return INFINITY
    return quotient + rest


cdef inline text_t _add_digits(text_t at, uint64_t* size) noexcept nogil:
    """`size` wraps if there are too many, which the caller sees from their count."""
    cdef uint64_t total = size[0]
    while c"0" <= at[0] <= c"9":
        total = 10 * total + (at[0] - c"0")
        at += 1
    size[0] = total
    return at


cdef inline bint _says_free(text_t at) noexcept nogil:
    return (
        at[0] | 0x20 == c"f" and at[1] | 0x20 == c"r"
        and at[2] | 0x20 == c"e" and at[3] | 0x20 == c"e"
    )


cdef inline bint _is_blank(unsigned char byte) noexcept nogil:
    return byte == c" " or byte == c"\t"


cdef inline bint _ends_line(unsigned char byte) noexcept nogil:
    return byte == c"\n" or byte == c"\r"


cdef inline text_t _after_blanks(text_t at) noexcept nogil:
    while _is_blank(at[0]):
        at += 1
    return at


cdef inline text_t _line_end(text_t at) noexcept nogil:
    while not _ends_line(at[0]):
        at += 1
    return at


cdef inline text_t _next_line(text_t line_end) noexcept nogil:
    # Python ends bytes with a zero, so looking one past the block is safe.
    return line_end + 1 + (line_end[0] == c"\r" and line_end[1] == c"\n")
