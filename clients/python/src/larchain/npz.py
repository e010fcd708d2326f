"""The binary form of requests and answers: a JSON document whose long arrays are members of a NumPy archive."""

import io
import json
import math
import struct
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .arrays import Ragged, Records

MEDIA_TYPE = "application/x-npz"
_DOCUMENT = "larchain-1.json"
# The fixed part of the ZIP header before each member, which ends with the lengths of its name and its extra data.
_LOCAL_HEADER = struct.Struct("<26xHH")
# NumPy itself reads no longer header.
_NPY_HEADER_LIMIT = 10_000


def decode(data: bytes, *, verify: bool = False) -> Any:
    """Reads npz or JSON. Arrays are read-only views of `data`, unless `verify` asks for their checksums."""
    if not data.startswith(b"PK"):
        return json.loads(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:

        def member(name: str) -> Any:
            if name.endswith(".json"):
                return json.loads(archive.read(name))
            entry = archive.getinfo(name)
            if verify or entry.compress_type != zipfile.ZIP_STORED:
                return _view(memoryview(archive.read(name)))
            start = entry.header_offset + _LOCAL_HEADER.size + sum(_LOCAL_HEADER.unpack_from(data, entry.header_offset))
            return _view(memoryview(data)[start : start + entry.file_size])

        def resolve(value: dict[str, Any]) -> Any:
            if not isinstance(value.get("$member"), str):
                return value
            values = member(value["$member"])
            if "columns" in value:
                values = Records(values, value["columns"])
            for name in reversed(value.get("offsets", [])):
                values = Ragged(member(name), values)
            return values

        return json.loads(archive.read(_DOCUMENT), object_hook=resolve)


def _view(file: memoryview) -> NDArray[Any]:
    """The array in the bytes of an `.npy` file, without a copy."""
    header = io.BytesIO(file[:_NPY_HEADER_LIMIT])
    read_header = npy.read_array_header_1_0 if npy.read_magic(header) == (1, 0) else npy.read_array_header_2_0
    shape, fortran_order, dtype = read_header(header)
    values = np.frombuffer(file, dtype, math.prod(shape), header.tell())
    return values.reshape(shape, order="F" if fortran_order else "C")


class Archive:
    """Collects the members that a document refers to, and then packs them with it."""

    def __init__(self) -> None:
        self._members: dict[str, NDArray[Any] | str] = {}

    def add(self, values: NDArray[Any] | Ragged[Any], name: str | None = None) -> dict[str, Any]:
        """Takes in an array, and returns the reference that stands for it in the document."""
        name = name or str(len(self._members))
        reference: dict[str, Any] = {"$member": f"{name}.npy"}
        inner: Any = values
        while isinstance(inner, Ragged):
            levels = reference.setdefault("offsets", [])
            levels.append(f"{name}.offsets{len(levels) + 1 if levels else ''}.npy")
            self._members[levels[-1]] = inner.offsets
            inner = inner.values
        if isinstance(inner, Records):
            reference["columns"] = inner.columns
            inner = inner.array
        self._members[reference["$member"]] = inner
        return reference

    def add_json(self, value: object, name: str) -> dict[str, Any]:
        """The same for a value that holds the user's keys, one of which might look like a reference."""
        self._members[f"{name}.json"] = json.dumps(value)
        return {"$member": f"{name}.json"}

    def pack(self, document: str) -> bytes:
        """The archive, or the JSON alone if it refers to nothing."""
        if not self._members:
            return document.encode()
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in {_DOCUMENT: document, **self._members}.items():
                # A ZipInfo has a fixed date, so the same request is the same bytes.
                with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                    if isinstance(content, str):
                        member.write(content.encode())
                    else:
                        npy.write_array(member, content, allow_pickle=False)
        return file.getvalue()
