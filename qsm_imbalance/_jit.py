"""Compilation of the few loops that arrays cannot express."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from ._first_run import on_first_compilation

_OF_SCANS = tuple(f"{__package__}.{job}" for job in ("points", "plots", "foliage", "skeleton"))
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _OptionalCache(FunctionCache):
    """Numba's own fails on a full disk, and for good on the files that one has left empty."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        code = None
        try:
            code = super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
        if code is None and self._py_func.__module__.startswith(_OF_SCANS):
            with suppress(OSError):
                on_first_compilation()
        return code

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index too
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def compiled(function: _Function) -> _Function:
    """Compile on first call, and keep the machine code on disk wherever a cache folder can be written."""
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # there is no such folder
        dispatcher._cache = _OptionalCache(function)  # type: ignore[no-untyped-call]
    return cast(_Function, dispatcher)
