"""Python's collector of reference cycles, in the processes that are taphcv's own."""

import atexit
import gc

_NEW_OBJECTS = 50_000  # between collections, where Python's default is 700 or 2,000


def collect_rarely() -> None:
    """Imports, compiling and figures make millions of objects, and hardly any garbage."""
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)  # or Python would go through them all as it ends
