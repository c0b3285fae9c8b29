"""Tells whether two computations would give the same numbers: same inputs, code and libraries."""

import hashlib
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import TypeVar

from taphcv.errors import InputError

T = TypeVar("T")

_PACKAGES = ("taphcv", "mesa", "numba", "numpy", "pandas", "scipy", "joblib")
_SOURCE_SUFFIXES = {".py", ".toml", ".csv"}


@cache
def package_versions() -> dict[str, str]:
    return {"python": python_version(), **{name: version(name) for name in _PACKAGES}}


@cache
def source_fingerprint(package: Path = Path(__file__).parents[1]) -> str:
    """Of the package's code and data, whatever their line endings. Hidden files are not ours."""
    paths = (path for path in package.rglob("[!.]*") if path.suffix in _SOURCE_SUFFIXES)
    texts = [path.read_text("utf-8") for path in sorted(paths, key=Path.as_posix)]
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def with_source(fingerprint: str, task: Callable[[], T]) -> T:
    """Performs a task, unless this process has other code than the one that sent it."""
    if fingerprint != source_fingerprint():
        raise InputError("A worker has another version of taphcv. Install the same one everywhere.")
    return task()


def fingerprint_of(*inputs: object) -> str:
    """Differs whenever the inputs, the code or its libraries do, and so the numbers might."""
    signed = [source_fingerprint(), package_versions(), inputs]
    return hashlib.sha256(repr(signed).encode()).hexdigest()
