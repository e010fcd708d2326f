"""Arrays for what is not rectangular: lists of unequal length, and lists of records."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Item = TypeVar("Item")


class Records:
    """Dicts with the same few keys, as the columns of an integer `array` in which -1 is a key that is absent.

    `columns` maps each key to the texts that its column indexes, or to None if the column holds numbers.
    """

    def __init__(self, array: Integers, columns: Mapping[str, Sequence[str] | None]) -> None:
        self.array = array
        self.columns = columns

    @classmethod
    def from_dicts(cls, dicts: Sequence[Mapping[str, Any]], keys: Mapping[str, type]) -> "Records":
        """Packs dicts. `keys` gives each key its type, `int` or `str`."""
        array = np.full((len(dicts), len(keys)), -1, np.int32)
        columns: dict[str, list[str] | None] = {}
        for position, (key, kind) in enumerate(keys.items()):
            texts: dict[str, int] = {}
            for row, record in enumerate(dicts):
                if key in record:
                    array[row, position] = texts.setdefault(record[key], len(texts)) if kind is str else record[key]
            columns[key] = list(texts) if kind is str else None
        return cls(array, columns)

    def column(self, key: str) -> NDArray[Any]:
        """The value of one key in every record. Where it is absent, a number is -1 and a text is None."""
        numbers = self.array[:, list(self.columns).index(key)]
        texts = self.columns[key]
        return numbers if texts is None else np.array([*texts, None], dtype=object)[numbers]

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, rows: slice) -> "Records":
        return Records(self.array[rows], self.columns)

    def tolist(self) -> list[dict[str, Any]]:
        """The records as dicts."""
        return [
            {
                key: number if texts is None else texts[number]
                for (key, texts), number in zip(self.columns.items(), row, strict=True)
                if number >= 0
            }
            for row in self.array.tolist()
        ]


class Ragged(Generic[Item]):
    """Lists of unequal length in compressed rows (CSR): list `i` is `values[offsets[i]:offsets[i + 1]]`.

    `values` is an array, `Records`, or another `Ragged`. If all lists are as long, `numpy.asarray` gives them as rows.
    """

    def __init__(self, offsets: Integers, values: Any) -> None:
        self.offsets = offsets
        self.values = values

    @property
    def lengths(self) -> Integers:
        """The length of each list."""
        return np.diff(self.offsets).astype(np.intp)

    @property
    def rows(self) -> Integers:
        """For each entry of `values`, the list that it is in."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Item: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | NDArray[Any]) -> "Ragged[Item]": ...
    def __getitem__(self, index: Any) -> Any:
        """One list; or, for a slice, a mask or an array of indices, those lists."""
        if isinstance(index, int | np.integer):
            row = range(len(self))[index]
            entries = self.values[int(self.offsets[row]) : int(self.offsets[row + 1])]
            return entries.tolist() if isinstance(entries, Records) else entries
        starts = self.offsets[:-1][index].astype(np.intp)
        lengths = self.offsets[1:][index].astype(np.intp) - starts
        return Ragged(offsets_of(lengths), self.values[ranges(starts, lengths)])

    def __iter__(self) -> Iterator[Item]:
        return (self[row] for row in range(len(self)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        lengths = self.lengths
        width = int(lengths.max(initial=0))
        if (lengths != width).any():
            raise ValueError(f"lists of {lengths.min()} to {width} entries are no array: use `offsets` and `values`")
        values = np.asarray(self.values, dtype)
        rows = values.reshape(len(self), width, *values.shape[1:])
        return rows.copy() if copy else rows

    def tolist(self) -> list[Any]:
        """The lists as in JSON."""
        values = self.values.tolist()
        return [values[start:end] for start, end in itertools.pairwise(self.offsets.tolist())]

    def __repr__(self) -> str:
        shown = repr(self[:6].tolist())
        return f"Ragged({shown})" if len(self) <= 6 else f"Ragged({shown[:-1]}, ...], {len(self)} lists)"


def offsets_of(lengths: Sequence[int] | Integers) -> Integers:
    """Where lists of these lengths start when they follow each other, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.intp)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def ranges(starts: Integers, lengths: Integers) -> Integers:
    """The integers of each `range(start, start + length)`, one range after the other."""
    offsets = offsets_of(lengths)
    return np.asarray(np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths))
