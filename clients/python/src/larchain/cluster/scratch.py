"""The folder in which a job's data waits between stages, and from which its output is published.

Dask may run a task twice, even at the same time. So a file is written under a name of its own and then renamed, and
both runs write the same bytes.
"""

import pickle
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from .errors import InputError


class Extent(NamedTuple):
    """Where a table lies in the scratch folder."""

    name: str
    offset: int
    length: int


@dataclass(frozen=True)
class Scratch:
    """A folder that the caller and every worker see under the same path."""

    folder: Path

    @property
    def output(self) -> Path:
        """The output, until it is whole."""
        return self.folder / "output"

    @contextmanager
    def writing(self, path: Path) -> Iterator[Path]:
        """Gives a path to write to, which becomes `path` at the end of the block."""
        draft = self.folder / f"{secrets.token_hex(8)}.draft"
        yield draft
        draft.replace(path)

    def save(self, name: str, value: object) -> None:
        """Stores any value."""
        with self.writing(self.folder / name) as draft, draft.open("wb") as file:
            pickle.dump(value, file, protocol=5)

    def load(self, name: str) -> Any:
        """Reads what `save` stored."""
        with (self.folder / name).open("rb") as file:
            return pickle.load(file)

    def scatter(self, name: str, tables: Iterable[tuple[int, pa.Table]]) -> dict[int, Extent]:
        """Stores a table for each of several readers in one file, and says where each lies."""
        extents = {}
        with self.writing(self.folder / name) as draft, pa.OSFile(str(draft), "wb") as file:
            for reader, table in tables:
                offset = file.tell()
                with pa.ipc.new_stream(file, table.schema) as stream:
                    stream.write_table(table)
                extents[reader] = Extent(name, offset, file.tell() - offset)
        return extents

    def gather(self, extents: Iterable[Extent], schema: pa.Schema | None = None) -> pa.Table:
        """Reads tables as one. A `schema` widens their types and adds the columns that they lack."""
        tables = [] if schema is None else [pa.Table.from_batches([], schema)]
        for name, offset, length in extents:
            with pa.OSFile(str(self.folder / name)) as file:
                file.seek(offset)
                tables.append(pa.ipc.open_stream(file.read_buffer(length)).read_all())
        return pa.concat_tables(tables, promote_options="permissive").combine_chunks()


def by_reader(scattered: Iterable[Mapping[int, Extent]]) -> dict[int, list[Extent]]:
    """What each reader must gather, after many calls of `scatter`."""
    extents: dict[int, list[Extent]] = {}
    for of_writer in scattered:
        for reader, extent in of_writer.items():
            extents.setdefault(reader, []).append(extent)
    return extents


@contextmanager
def scratch_for(output: Path) -> Iterator[Scratch]:
    """A hidden folder beside `output`. If the block succeeds, its output is moved into place in one step."""
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise InputError(f"{output} exists already: remove it, or name another output")
    scratch = Scratch(output.with_name(f".{output.name}.{secrets.token_hex(4)}.partial"))
    output.parent.mkdir(parents=True, exist_ok=True)
    # Only the owner may write here, because workers unpickle what they find.
    scratch.folder.mkdir(mode=0o755)
    try:
        scratch.output.mkdir()
        yield scratch
        scratch.output.replace(output)
    finally:
        # After a failure tasks may still be running. Renaming first keeps them from adding files.
        with suppress(OSError):
            shutil.rmtree(scratch.folder.rename(scratch.folder.with_suffix(".removed")), ignore_errors=True)
