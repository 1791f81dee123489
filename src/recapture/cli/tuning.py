"""Savings that suit a process of our own, and that a library should not impose on its caller."""

import numpy as np

from recapture.lazy import Deferred

# Just under the most that glibc will keep.
_KEPT_BYTES = 30 * 2**20


def tune_numpy() -> None:
    # SciPy copies every name from NumPy, which would load these parts and add a seventh to a short run.
    for part in ("f2py", "testing", "ma", "random", "polynomial", "fft", "ctypeslib", "char", "rec"):
        vars(np).setdefault(part, Deferred(f"numpy.{part}"))
    # Once it has freed a block, glibc reuses the memory of any smaller one and does not ask the system each time.
    np.empty(_KEPT_BYTES, np.uint8)
