"""How many threads a fit takes: `n_threads`, else threadpoolctl's limit, else the core's choice."""

import os

import threadpoolctl

from .. import _core


def thread_count(n_threads: int | None) -> int | None:
    """The number to give the core. With None it follows `OMP_NUM_THREADS`, or takes every core."""
    if n_threads is None:
        return _Pool.limit
    return _cores() if n_threads == -1 else n_threads


def default_threads() -> int:
    """What the core takes when it is given None, for those who share that out."""
    # A list has a number for each level of nesting, the outermost first.
    first = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip().removeprefix("+")
    return int(first) if first.isdecimal() and int(first) > 0 else _cores()


def _cores() -> int:
    # It knows of affinity masks and of containers' quotas, but is slow to import.
    from joblib import cpu_count

    return int(cpu_count())


class _Pool(threadpoolctl.LibController):
    """The core's threads, as threadpoolctl lists and limits them."""

    # The limits meant for OpenMP apply, as its environment variable does.
    user_api = "openmp"
    internal_api = "l0precision"
    filename_prefixes = (os.path.basename(_core.__file__).lower(),)
    check_symbols = ("PyInit__core",)
    limit: int | None = None

    def set_additional_attributes(self) -> None:
        # Other packages have a `_core` too. Without the symbol, theirs is passed over.
        if os.path.realpath(self.filepath) != os.path.realpath(_core.__file__):
            self.dynlib = None

    def get_num_threads(self) -> int:
        return _Pool.limit or default_threads()

    def set_num_threads(self, num_threads: int) -> None:
        # A limit is lifted by setting the number that was read before it.
        _Pool.limit = None if num_threads == default_threads() else max(1, num_threads)

    def get_version(self) -> str:
        return _core.VERSION


threadpoolctl.register(_Pool)
