"""Conversions between NumPy's arrays, `Ragged` lists and Arrow's columns."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..arrays import Ragged

Array = NDArray[Any]


def single(column: pa.ChunkedArray | pa.Array) -> pa.Array:
    """A column in one piece."""
    if isinstance(column, pa.Array):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def rows_column(rows: Array) -> pa.Array:
    """The rows of an array, each flattened into a list of fixed length."""
    return pa.FixedSizeListArray.from_arrays(pa.array(rows.reshape(-1)), int(np.prod(rows.shape[1:])))


def rows_of(column: pa.ChunkedArray | pa.Array, *shape: int) -> Array:
    """The numbers in a column of lists, as rows of a shape."""
    return np.asarray(single(column).flatten()).reshape(-1, *shape)


def lists_column(lists: Ragged[Any]) -> pa.Array:
    """Lists as a column."""
    return pa.LargeListArray.from_arrays(pa.array(lists.offsets, pa.int64()), pa.array(lists.values))


def lists_of(column: pa.ChunkedArray | pa.Array) -> Ragged[Any]:
    """A column of lists of numbers."""
    lists = single(column)
    offsets = np.asarray(lists.offsets)
    return Ragged(offsets - offsets[0], np.asarray(lists.flatten()))


def bytes_column(offsets: Array, values: Array) -> pa.Array:
    """The raw bytes of `values[offsets[i]:offsets[i + 1]]`, for each `i`."""
    width = values.itemsize * int(np.prod(values.shape[1:]))
    buffers = [None, pa.py_buffer(offsets.astype(np.int64) * width), pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.large_binary(), len(offsets) - 1, buffers)


def grouped(count: int, groups: Array, values: Array) -> Ragged[Any]:
    """For each of `count` groups, its values in their order."""
    offsets = np.concatenate([[0], np.cumsum(np.bincount(groups, minlength=count))])
    return Ragged(offsets, values[np.argsort(groups, kind="stable")])
