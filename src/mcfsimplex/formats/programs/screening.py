"""Prepares LP and MPS text for HiGHS, whose reader names no lines and lets some faults by."""

import re
from collections.abc import Callable, Iterator, Sequence

from ..errors import quoted
from ..notes import Notes
from ..source import Source

LP_OPENING = re.compile(r"\s*(?:min|max)(?:imi[sz]e|imum)?(?![^\s\\])", re.IGNORECASE)
LP_END = re.compile(r"(?<!\S)end\s*$", re.IGNORECASE)
# After these, an LP file cut short is still well formed.
LP_COMPLETE = re.compile(r"[<=>]\s*[-+]?\s*(?:[\d.][^\s<=>]*|inf\w*)\s*$|\bfree\s*$", re.IGNORECASE)
LP_LABELLED = re.compile(r"\s*[^\s:]+\s*:")
LP_CONSTRAINTS = re.compile(r"(?<!\S)(?:subject\sto|such\sthat|s\.?t\.?)(?!\S)", re.I)
LP_AFTER_CONSTRAINTS = re.compile(
    r"(?<!\S)(?:bounds?|gen(?:erals?)?|integers?|bin(?:ary|aries)?|semi\S*|sos|end)(?!\S)(?!\s*:)",
    re.IGNORECASE,
)
LP_NUMBER = r"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
# Each step takes a right side, a power, a coefficient or a name, up to a number on its own.
LP_CONSTANT = re.compile(
    rf"(?:[<=>^/][-+<=>\s]*+{LP_NUMBER}?+|{LP_NUMBER}(?!\s*[-+<=>])|[-+*:\[\]\s]"
    rf"|[^\d.][^-+<=>^*:\[\]\s]*+)*+(?P<constant>{LP_NUMBER})"
)
MPS_NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?)", re.I | re.A)
MPS_OPENINGS = ("NAME", "OBJSENSE", "ROWS")
MPS_SECTIONS = (*MPS_OPENINGS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
VALUED_BOUNDS, BARE_BOUNDS = ("UP", "LO", "FX", "LI", "UI", "SC"), ("FR", "MI", "PL", "BV")
# The fields of a fixed MPS line, which alone may have spaces in its names.
FIXED_FIELDS = (1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)


def lp_lines(source: Source, notes: Notes) -> list[str]:
    """One for each of the file's, without titles and comments."""
    lines: list[str] = []
    has_begun = has_ended = False
    for line in source.lines():
        text, mark, _ = line.partition("\\")
        if mark:
            notes.take(line)
        has_begun = has_begun or bool(LP_OPENING.match(text))
        lines.append(" ".join(text.split()) if has_begun and not has_ended else "")
        has_ended = has_ended or bool(LP_END.search(lines[-1][-5:]))
    if not has_begun:
        raise source.error("there is no line that starts with 'minimize' or 'maximize'")
    if not has_ended:
        raise source.error("the file ends without 'end'")
    _refuse_constants(source, "\n".join(lines))
    return lines


def _refuse_constants(source: Source, text: str) -> None:
    """HiGHS drops a constant on the left of a constraint, which changes the problem."""
    if not (opening := LP_CONSTRAINTS.search(text)):
        return
    closing, start = LP_AFTER_CONSTRAINTS.search(text, opening.end()), opening.end()
    while found := LP_CONSTANT.match(text, start, closing.start() if closing else len(text)):
        if float(found["constant"]):
            cause = f"the constant {quoted(found['constant'])} must stand alone on the right side"
            raise source.error(cause, 1 + text.count("\n", 0, found.end()))
        start = found.end()


def mps_lines(source: Source, notes: Notes) -> list[str]:
    """One for each of the file's, in free format and with its keywords in capitals."""
    lines, section = [], ""
    rows: set[str] = set()
    columns: set[str] = set()
    for line in source.lines():
        words = line.split()
        if not words or words[0].startswith(("*", "#")) or section == "ENDATA":
            notes.take(line)
            lines.append("")
        elif _is_section(line, words, section):
            section = words[0].upper()
            lines.append("NAME" if section == "NAME" else " ".join(words).upper())
        elif section in ("", "NAME"):
            lines.append("")
        else:
            try:
                lines.append(" " + " ".join(_mps_fields(section, line, rows, columns)))
            except ValueError as error:
                raise source.error(error) from None
    if section != "ENDATA":
        raise source.error("the file ends without 'ENDATA'")
    return lines


def _is_section(line: str, words: list[str], section: str) -> bool:
    word = words[0].upper()
    if len(words) == 1:
        return word in MPS_SECTIONS or bool(section and word in ("SOS", "QUADOBJ", "QMATRIX"))
    if word in MPS_OPENINGS[:2]:
        return section in ("", "NAME") or (word == "OBJSENSE" and len(words) == 2)
    return word in ("QCMATRIX", "QSECTION", "CSECTION") and not line[0].isspace()


def _mps_fields(section: str, line: str, rows: set[str], columns: set[str]) -> list[str]:
    try:
        return _checked(section, line.split(), rows, columns)
    except ValueError:
        fields = (line[start:stop].strip().replace(" ", "_") for start, stop in FIXED_FIELDS)
        words = list(filter(None, fields))
        if "".join(words).replace("_", "") != "".join(line.split()).replace("_", ""):
            raise
    return _checked(section, words, rows, columns)


def _checked(section: str, words: list[str], rows: set[str], columns: set[str]) -> list[str]:
    if section == "OBJSENSE":
        return [word.upper() for word in words]
    if section == "ROWS":
        if len(words) != 2 or words[0].upper() not in ("N", "E", "L", "G"):
            raise ValueError("a row is N, E, L or G and a name")
        if words[1] in rows:
            raise ValueError(f"the row {quoted(words[1])} is declared twice")
        rows.add(words[1])
        return [words[0].upper(), words[1]]
    if section == "BOUNDS":
        kind, *rest = words[0].upper(), *words[1:]
        if kind not in VALUED_BOUNDS + BARE_BOUNDS:
            raise ValueError(f"{quoted(words[0])} is no type of bound")
        has_value = kind in VALUED_BOUNDS or len(rest) == 3
        if not 1 <= len(rest) - has_value <= 2:
            raise ValueError("a bound is a type, a set, a column and a value")
        _require_entries([(rest[-1 - has_value], rest[-1] if has_value else "0")], columns)
        return [kind, *rest]
    if section == "COLUMNS" and len(words) == 3 and words[1].upper() == "'MARKER'":
        return [words[0], words[1].upper(), words[2].upper()]
    if section in ("COLUMNS", "RHS", "RANGES"):
        if len(words) not in ((3, 5) if section == "COLUMNS" else (2, 3, 4, 5)):
            raise ValueError("this line needs a name, and one or two rows with their values")
        pairs = words[len(words) % 2 :]
        _require_entries(list(zip(pairs[::2], pairs[1::2], strict=True)), rows)
        columns.update(words[:1] if section == "COLUMNS" else ())
    return words


def _require_entries(entries: Sequence[tuple[str, str]], declared: set[str]) -> None:
    for name, value in entries:
        if name not in declared:
            raise ValueError(f"{quoted(name)} has not been declared")
        if len(value) > 400 or not MPS_NUMBER.fullmatch(value):
            raise ValueError(f"{quoted(value)} is not a number")


def first_bad_line(lines: Sequence[str], format: str, reads: Callable[[list[str]], bool]) -> int:
    """Bisects for the statement with which the file, cut and closed there, stops reading."""
    cuts = [0, *_cuts(lines, format), len(lines)]
    closing = "end" if format == "lp" else "ENDATA"
    good, bad = 0, len(cuts) - 1
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if reads([*lines[: cuts[middle]], closing]) else (good, middle)
    statement = [at for at in range(cuts[good], cuts[bad]) if lines[at]]
    # A keyword on a line of its own is rarely the fault.
    return 1 + next((at for at in statement if re.search(r"[\d<=>:+-]", lines[at])), cuts[good])


def _cuts(lines: Sequence[str], format: str) -> Iterator[int]:
    for at, line in enumerate(lines[:-1], 1):
        if format == "mps" or LP_COMPLETE.search(line[-100:]) or LP_LABELLED.match(lines[at]):
            yield at
