"""Settings for a process that is reportgen's own: the command, or a local worker."""

import atexit
import gc
import os


def tune_process() -> None:
    # The arrays are small, so BLAS threads only cost time, and would make sums depend on the core count.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Page layout makes millions of objects that live until it ends. Searching them adds a quarter to a report.
    gc.set_threshold(10_000_000)
    atexit.register(gc.freeze)  # nor are they searched just before the process ends


def collect_leftovers() -> None:
    """Between jobs, since the collector hardly ever starts by itself."""
    if gc.get_count()[0] > 1_000_000:
        gc.collect()
