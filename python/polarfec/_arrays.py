"""From whatever the caller has to the contiguous arrays that the library takes."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]
Samples = NDArray[np.complex64]
Item = TypeVar("Item", bound=np.generic)


def frames(name: str, values: ArrayLike, length: int | None, kinds: str = "biuf") -> NDArray[Any]:
    """The values as an array of numpy's `kinds`, whose last axis has `length` items if given."""
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise TypeError(f"{name} must hold {wanted}, not {array.dtype}")
    if array.ndim == 0 or length not in (None, array.shape[-1]):
        needed = "any" if length is None else length
        raise ValueError(f"{name} has the shape {array.shape}, but needs (..., {needed})")
    return array


def check_shape(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> None:
    if array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}, but needs {shape}")


def flat(array: NDArray[Any], dtype: type[Item]) -> NDArray[Item]:
    """Copies only if it must. A value too large for a float becomes an infinity."""
    if array.dtype != dtype or not array.flags.aligned:
        with np.errstate(over="ignore", invalid="ignore"):
            array = array.astype(dtype, order="C")
    return array.ravel()


def stream(samples: ArrayLike) -> Samples:
    """A radio's samples: one row of complex numbers."""
    array = frames("samples", samples, None, "iufc")
    check_shape("samples", array, (array.size,))
    if array.size and array.dtype.kind != "c":
        raise TypeError(f"samples must hold complex numbers, not {array.dtype}")
    return flat(array, np.complex64)


def bits(name: str, array: NDArray[Any]) -> Bits:
    # The library checks bytes, but would not see that a 256 or a 0.5 has become a 0.
    if array.dtype not in (np.uint8, np.bool_) and (wrong := (array != 0) & (array != 1)).any():
        index = np.unravel_index(wrong.argmax(), array.shape)
        raise ValueError(f"{name}{[*map(int, index)]} is {array[index]}, but must be 0 or 1")
    return flat(array, np.uint8)


def soft_floats(name: str, array: NDArray[Any], theta: bool) -> Floats:
    """As the library reads them: unsigned values are centred, and as θ the largest is 1."""
    if array.dtype.kind == "b":
        raise TypeError(f"{name} holds booleans, but a soft value has its bit in its sign")
    is_short = array.dtype.kind in "iu" and array.itemsize <= 2
    unit = 2 ** (8 * array.itemsize - 1) - 1 if theta and is_short else 1
    # Hard bits stay as they are, so that the library knows them for that.
    if array.dtype.kind == "u" and array.max(initial=0) > 1:
        array = array - np.float64(2 ** (8 * array.itemsize - 1))
    return flat(array if unit == 1 else array / unit, np.float32)


def integers(name: str, values: ArrayLike) -> list[int]:
    """Whole floats count too, as `numpy.loadtxt` gives them."""
    numbers = frames(name, np.ravel(values), None).tolist()
    if wrong := [number for number in numbers if number % 1 != 0]:
        raise ValueError(f"{name} holds {wrong[0]}, but must hold whole numbers")
    return [*map(int, numbers)]
