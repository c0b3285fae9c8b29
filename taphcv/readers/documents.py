"""Reads TOML, from a file or from `--set KEY=VALUE`, into plain nested values."""

import re
import tomllib
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

import tomli_w

from taphcv.errors import InputError, suggest
from taphcv.readers.code_pages import WESTERN
from taphcv.readers.text import decode_text, read_bytes

# What is wrong with a line that TOML refuses, by a pattern in it or in the parser's message.
_FIXES = {
    r"Cannot mutate": "Add this key to the { } table above, inside its braces.",
    r"twice|overwrite": "Give each key and each [section] once.",
    r"[\u2018\u2019\u201c\u201d]": 'Replace the curly quotes with straight ones (").',
    r"\u00a0": "Replace the non-breaking space in this line with a plain one.",
    r"^```": "Delete this line: it is Markdown.",
    r'".*\\.*"': "Write a path with / or inside 'single quotes'.",
    r"\d ?%": "Write a percentage as a proportion: 0.14 for 14%.",
    r"\$|\d,\d": "Write numbers with no $ or commas, such as 8_000_000 or 0.5.",
    r"= *\.\d": "Put a 0 before the decimal point.",
    r"= *(True|False|TRUE|FALSE)": "Write true and false in lower case.",
}
_USUAL_FIX = 'Write key = value, with text in "quotes" and numbers like 0.25 or 2_000_000.'
# With fewer letters than this, one code page cannot be told from another.
_FEWEST_LETTERS_TO_GUESS = 40
_COMMENT = re.compile(r"""(?m)^((?:[^#"'\n]|"[^"\n]*"|'[^'\n]*')*)#.*$""")


def _syntax_hint(text: str, error: Exception) -> str:
    lines = text.split("\n")
    _, found, position = str(error).rpartition("at line ")
    line = lines[int(position.split(",")[0]) - 1] if found else text.rstrip().split("\n")[-1]
    clues = f"{line.strip()} {str(error).split('(at')[0]}"
    fix = next((fix for clue, fix in _FIXES.items() if re.search(clue, clues)), _USUAL_FIX)
    return f"\n  {line.strip():.100}\n{fix}"


def read_document(path: Path) -> dict[str, Any]:
    """The contents of a TOML file, however it was encoded."""
    return read_document_and_encoding(path)[0]


def read_document_and_encoding(path: Path) -> tuple[dict[str, Any], str]:
    """The encoding is named only if it had to be guessed, and a name or value depends on it."""
    text, encoding = decode_text(read_bytes(path), path)
    lines = _COMMENT.sub(r"\1", text).split("\n") if encoding else []
    doubtful = [number for number, line in enumerate(lines, start=1) if not line.isascii()]
    if doubtful and encoding != WESTERN:
        problem = f"{path}, line {doubtful[0]}: the encoding is not UTF-8"
        letters = sum(not letter.isascii() for letter in text)
        if letters < _FEWEST_LETTERS_TO_GUESS or encoding.startswith(WESTERN):
            raise InputError(
                f"{problem} but a code page, perhaps {encoding}, so names could be garbled. "
                "Save the file again as UTF-8."
            )
        warnings.warn(f"{problem}, and was read as {encoding}. Save it as UTF-8.", stacklevel=2)
    return parse_document(text, str(path)), encoding if doubtful else ""


def parse_document(text: str, path: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_syntax_hint(text, error)}") from None
    if not text.strip():
        raise InputError(f"{path} is empty. Was it saved?")
    return document


def read_named_tables(path: Path, *groups: str, optional: Sequence[str] = ()) -> dict[str, Any]:
    """A file of tables [GROUP.NAME]. Every group must have one, unless it is `optional`."""
    document = read_document(path)
    for key in document:
        if key not in (known := [*groups, *optional]):
            raise InputError(f"{path}: unknown key {key}. {suggest(key, known)}")
    for group in groups:
        if not (isinstance(document.get(group), dict) and document[group]):
            raise InputError(f"{path}: add at least one table [{group}.NAME].")
    return document


def document_text(document: Mapping[str, Any]) -> str:
    """TOML in which each row of a table of numbers takes one line, and not one for each cell."""
    row = re.compile(r"^( +)\[\n((?: +[-+.0-9e]+,\n)+) +\]", re.MULTILINE)
    return row.sub(
        lambda found: f"{found[1]}[{' '.join(found[2].split())[:-1]}]", tomli_w.dumps(document)
    )


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Reads each KEY=VALUE. A value that is not TOML is text, so words need no quotes."""
    values = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in --set run.seed=2.")
        values[key] = _parse_value(text)
    return values


def _parse_value(text: str) -> Any:
    for spelling in (text, text.lower(), f"0{text}" if text.startswith(".") else text):
        try:
            return tomllib.loads(f"value = {spelling}")["value"]
        except (ValueError, RecursionError):
            continue
    return text


def plain(value: Any, keep: Callable[[Any], bool] | None = None) -> Any:
    """A value from Python code as TOML would have given it: no NumPy types, paths or tuples."""
    if keep and keep(value):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(inner, keep) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
    if isinstance(value, PurePath):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turns dotted keys into nested tables."""
    nested: dict[str, Any] = {}
    for key, value in values.items():
        *sections, name = key.split(".")
        table = nested
        for section in sections:
            table = table.setdefault(section, {})
        table[name] = value
    return nested
