"""How the engine's functions are compiled and cached."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

from taphcv.engine.pipeline import Helper, Pipeline, QuickCache

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing. Without Numba's runtime they also skip its reference counting, which
# would otherwise cost more than most of them do.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _find_cache_folder() -> Path | None:
    """A writable folder named after the engine's source, or None to compile in every process.

    Numba notices a change to a kernel's own file, but not to a helper in another file.
    """
    engine = Path(__file__).parent
    source = b"".join(path.read_bytes() for path in sorted(engine.rglob("*.py")))
    name = f"kernels-{hashlib.sha256(source).hexdigest()[:12]}"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for parent in filter(None, [chosen, engine / "__pycache__", user_cache_path("taphcv")]):
        folder = Path(parent) / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


CACHE_FOLDER = _find_cache_folder()


def is_compiled() -> bool:
    """Whether an earlier run has left compiled kernels."""
    return CACHE_FOLDER is not None and any(CACHE_FOLDER.rglob("*.nbi"))


def announce_compiling() -> None:
    if not is_compiled():
        print("The first run compiles the engine, which takes about 10 s.", file=sys.stderr)


def kernel(function: F) -> F:
    """Compiles a function that Python calls."""
    compiled = numba.njit(pipeline_class=Pipeline, **_OPTIONS)(function)
    if CACHE_FOLDER:
        # Numba reads this setting here and not again, so other users of Numba never see it.
        outside, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE_FOLDER)
        try:
            compiled._cache = QuickCache(function)
        finally:
            numba.config.CACHE_DIR = outside
    return cast(F, compiled)


def helper(function: F, **options: bool) -> F:
    """Compiles a function for kernels and other helpers. Python's own calls run it as it is."""
    options |= {"nopython": True, "no_cpython_wrapper": True}
    return cast(F, Helper(function, targetoptions=_OPTIONS | options, pipeline_class=Pipeline))


def inlined(function: F) -> F:
    """A helper for the innermost loops."""
    return helper(function, forceinline=True)
