"""What must happen before xlwings is loaded, which the macro does before it calls us.

The wheel puts coplan-excel.pth where Python reads it at start-up. It calls `prepare` for the button's command line,
and for no other.
"""

import gc
import os
import sys

# xlwings loads each of these if it can, for features that a click never uses.
# pandas alone would be a quarter of a small click's time.
_UNUSED = ("pandas", "matplotlib", "polars")
_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # loading makes many objects and no garbage


def prepare() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the solver would not use the others, which are slow to start
    for name in _UNUSED:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]  # None makes an import of it fail


def finish() -> None:
    """xlwings is loaded, so whatever else needs those packages may have them."""
    for name in _UNUSED:
        if name in sys.modules and sys.modules[name] is None:
            del sys.modules[name]
