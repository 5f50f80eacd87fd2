"""How hot loops are compiled."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk, if any cache folder can be written."""
    try:
        compiled: Any = numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:
        compiled = numba.njit(function, error_model="numpy")
    return compiled


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: Any) -> None:
        if not _Announcer.said:
            _Announcer.said = True
            print("Compiling; later runs load the result from a cache.", file=sys.stderr)

    def on_end(self, _: Any) -> None:
        pass


def announcing_compilation(wanted: bool = True) -> AbstractContextManager[Any]:
    """Say so, once in a process, if numba finds a kernel missing from its cache."""
    return event.install_listener("numba:compile", _Announcer()) if wanted else nullcontext()


def inlined(function: Function) -> Function:
    """Compile into each calling kernel, so that LLVM can vectorise the loop around the call."""
    compiled: Any = numba.njit(function, error_model="numpy", forceinline=True)
    return compiled


def leaf(function: Function) -> Function:
    """A part of a kernel that allocates nothing, and so can skip counting references to arrays."""
    options: dict[str, Any] = {"_nrt": False}  # numba's type stubs leave this option out
    compiled: Any = numba.njit(function, error_model="numpy", forceinline=True, **options)
    return compiled


@inlined
def stored(value: Any) -> Any:
    """Wraps a running `min` or `max`, or LLVM makes it a masked store, which is slow on AMD."""
    return value + type(value)(0)


@intrinsic
def _count_trailing_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), generate


trailing_zeros: Any = _count_trailing_zeros  # compiled callers leave out the typing context


def floats(values: Any) -> Array:
    """The one array type that kernels are compiled for."""
    array = np.asarray(values, dtype=np.float64, order="C")
    return array if array.flags.writeable else array.copy()


def flat_broadcast(*values: Any) -> tuple[tuple[int, ...], list[Array]]:
    """Broadcast the values and flatten each for an elementwise kernel."""
    arrays = [np.asarray(value, dtype=np.float64) for value in values]
    shape = np.broadcast(*arrays).shape
    return shape, [
        floats(array).ravel() if array.shape == shape else np.full(shape, array).ravel()
        for array in arrays
    ]
