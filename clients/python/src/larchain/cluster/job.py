"""Runs the stages of a job on Dask."""

import math
import re
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import distributed
import numpy as np
import pyarrow as pa
from dask.delayed import delayed

from . import finishing, inputs, joins, mapping, partition, routing, spanning, tables
from .errors import ClusterError, InputError, SeamError
from .finishing import Tally
from .inputs import Chunk, Layer
from .mapping import Refusal, Summary
from .partition import Tile, Wall
from .plan import Plan
from .replicas import Replicas
from .scratch import Scratch, by_reader
from .seams import Links
from .straightening import straighten_tile

#: Is called with the name of a stage, the number of its tasks that are done, and the number of all.
Progress: TypeAlias = Callable[[str, int, int], None]

#: Unless the number of tiles is given, a tile has about so many vertices of the input, in the plane and in space.
_VERTICES_PER_TILE = {2: 250_000, 3: 150_000}
_TILES_PER_BUCKET = 8
_MOST_MOVES = 8
#: A refused tile is given up after so many splits in a row that each left it nearly all its items.
_MOST_IDLE_SPLITS = 4
# The service's own defaults: see docs/tolerance.md.
_DOUBLE_TOLERANCE = 1e-12
_SINGLE_TOLERANCE = 1e-6
_LEAST_RESOLUTION_IN_ULPS = 64


@dataclass(frozen=True)
class Result:
    """A finished job. `dimension`, `counts`, `measure` and `tolerance` are as in the answer of one request."""

    path: Path
    dimension: int
    counts: list[int]
    measure: float
    tolerance: float
    warnings: list[str]
    #: The number of tiles, after any were split.
    tiles: int
    #: The time on the clock that each stage took.
    seconds: dict[str, float]

    def table(self, name: str = "") -> Any:
        """A lazy Dask DataFrame of `vertices`, `edges`, `faces` or `cells`; or, with no name, of an overlay."""
        import dask.dataframe

        return dask.dataframe.read_parquet(self.path / name)


@dataclass(frozen=True)
class Settings:
    """What the caller chose."""

    expression: str | None
    tiles: int | None
    tolerance: float | None
    keeps_dangling: bool


class _Work(NamedTuple):
    """A tile, with the bin that has its items and what splitting has done for it."""

    tile: Tile
    bin_number: int
    parent_items: float = math.inf
    idle_splits: int = 0


@dataclass
class Job:
    """One run, from the input to a whole output in the scratch folder."""

    client: distributed.Client
    scratch: Scratch
    replicas: Replicas
    settings: Settings
    progress: Progress
    seconds: dict[str, float] = field(default_factory=dict)

    def run(self, layers: list[Layer], path: Path) -> Result:
        """`path` is where the output will be."""
        reference = inputs.common_reference(layers)
        chunks = self._scan(layers)
        everything = [chunk for of_layer in chunks for chunk in of_layer]
        vertices = sum(chunk.vertices for chunk in everything)
        dimension = layers[0].dimension
        bounds, sample = np.zeros((2, dimension)), np.empty((0, dimension))
        if vertices:
            boxes = np.array([chunk.box for chunk in everything])
            bounds = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
            sample = inputs.sample_of_chunks(everything)

        largest = float(np.abs(bounds).max())
        tolerance = self.settings.tolerance
        if tolerance is None:
            tolerance = largest * (_SINGLE_TOLERANCE if layers[0].is_single_precision else _DOUBLE_TOLERANCE)
        plan = Plan(
            self.scratch,
            self.replicas,
            dimension,
            [_schema(layer, own) for layer, own in zip(layers, chunks, strict=True)],
            self.settings.expression,
            self.settings.keeps_dangling,
            tolerance,
            resolution=max(tolerance, _LEAST_RESOLUTION_IN_ULPS * math.ulp(largest)),
            is_coarse=tolerance > _DOUBLE_TOLERANCE * largest,
            reference=reference,
        )
        count = self.settings.tiles or math.ceil(max(vertices, 1) / _VERTICES_PER_TILE[dimension])
        tree = partition.divide(partition.whole(bounds, plan.resolution), count, sample, plan.resolution)
        summaries, links = self._map(plan, self._route(plan, tree, chunks))
        tallies = self._write(plan, summaries, links)

        counts = np.sum([tally.counts for tally in tallies], axis=0).tolist()
        measure = math.fsum(tally.measure for tally in tallies)
        warnings = _warnings(plan, sum(chunk.empty_rows for chunk in everything), summaries, tallies)
        return Result(path, dimension, counts, measure, tolerance, warnings, len(summaries), self.seconds)

    def _scan(self, layers: list[Layer]) -> list[list[Chunk]]:
        parts = [(number, part) for number, layer in enumerate(layers) for part in layer.parts]
        tasks = [
            delayed(partial(inputs.scan, self.scratch, f"input-{position}", reader))(*values)
            for position, (_, (reader, values)) in enumerate(parts)
        ]
        chunks: list[list[Chunk]] = [[] for _ in layers]
        for (number, _), found in zip(parts, self._wait("reading", self.client.compute(tasks)), strict=True):
            chunks[number] += found
        return chunks

    def _route(self, plan: Plan, tree: partition.Split | Tile, chunks: list[list[Chunk]]) -> list[_Work]:
        calls = []
        for of_layer in chunks:
            first_rows = np.cumsum([0, *(chunk.rows for chunk in of_layer)]).tolist()
            calls += [(plan, tree, chunk.extent, first) for chunk, first in zip(of_layer, first_rows, strict=False)]
        scattered = iter(self._each("routing", routing.route, calls))
        bins = list(partition.leaves(tree))
        routing.save_bins(plan, bins, [by_reader(next(scattered) for _ in of_layer) for of_layer in chunks])
        for _, _, extent, _ in calls:
            (self.scratch.folder / extent.name).unlink()
        return [_Work(tile, number) for number, tile in enumerate(bins)]

    def _map(self, plan: Plan, works: list[_Work]) -> tuple[list[Summary], list[tuple[int, int, Links]]]:
        """Arranges and links the tiles. Refused tiles are split and faulty walls are moved, until there are none."""
        moves: Counter[Wall] = Counter()
        done: dict[str, Summary] = {}
        while True:
            tiles = [work.tile for work in works]
            boxes = np.array([tile.box(moves) for tile in tiles])
            keys = [f"{tile.name}-{sum(moves[wall] for wall in tile.lows + tile.highs)}" for tile in tiles]
            pending = [number for number, key in enumerate(keys) if key not in done]
            calls = [(plan, tiles[number], works[number].bin_number, boxes[number], keys[number]) for number in pending]
            successors = [[work] for work in works]
            faults: dict[Wall, list[float]] = {}
            for number, outcome in zip(pending, self._each("arranging", mapping.arrange_tile, calls), strict=True):
                if isinstance(outcome, Summary):
                    done[outcome.key] = outcome
                elif isinstance(outcome, Refusal):
                    successors[number] = _split(works[number], outcome, plan.resolution)
                else:
                    walls = (tiles[number].lows, tiles[number].highs)
                    faults |= {walls[side][axis]: place for axis, side, place in outcome}
            works = [work for own in successors for work in own]

            if all(key in done for key in keys):
                neighbours = partition.neighbours(tiles, boxes)
                pairs = [
                    (plan, key, box, [(axis, keys[other], boxes[other]) for axis, other in own])
                    for key, box, own in zip(keys, boxes, neighbours, strict=True)
                ]
                links = []
                for low, found in enumerate(self._each("linking", mapping.link_tile, pairs)):
                    for (axis, high), of_pair in zip(neighbours[low], found, strict=True):
                        links.append((low, high, of_pair))
                        if of_pair.fault is not None:
                            faults[tiles[low].highs[axis]] = of_pair.fault
                if not faults:
                    return [done[key] for key in keys], links
            for wall, place in faults.items():
                moves[wall] += 1
                if moves[wall] > _MOST_MOVES:
                    raise SeamError.at(place)

    def _write(self, plan: Plan, summaries: list[Summary], links: list[tuple[int, int, Links]]) -> list[Tally]:
        joined = self._join(summaries, links)
        if plan.dimension == 3 and not plan.keeps_dangling:
            found = self._each("straightening", straighten_tile, zip(repeat(plan), summaries, joined))
            within_tiles = [(number, number, own) for number, (_, own) in enumerate(found)]
            joined = self._join([summary for summary, _ in found], links + within_tiles)
        bucket_count = math.ceil(len(summaries) / _TILES_PER_BUCKET)
        calls = [(plan, tile.key, number, joined[number], bucket_count) for number, tile in enumerate(summaries)]
        tallies: list[Tally] = self._each("writing", finishing.finish_tile, calls)
        buckets = []
        for k in range(2, plan.dimension + 1):
            pieces = by_reader(tally.pieces[k] for tally in tallies)
            terms = by_reader(tally.terms[k] for tally in tallies)
            buckets += [(plan, k, bucket, own, terms[bucket]) for bucket, own in pieces.items()]
        self._each("assembling", spanning.assemble, buckets)
        return tallies

    def _join(self, summaries: list[Summary], links: list[tuple[int, int, Links]]) -> list[joins.Joins]:
        start = time.monotonic()
        joined = joins.join(summaries, links)
        self.seconds["joining"] = self.seconds.get("joining", 0) + time.monotonic() - start
        return joined

    def _each(self, stage: str, task: Callable[..., Any], calls: Iterable[tuple[Any, ...]]) -> list[Any]:
        """Runs a task with each tuple of arguments. Dask gets them as one callable, and so does not search them."""
        futures = [self.client.submit(partial(task, *call), key=f"{stage}-{uuid.uuid4().hex}") for call in calls]
        return self._wait(stage, futures)

    def _wait(self, stage: str, futures: list[Any]) -> list[Any]:
        start = time.monotonic()
        results = {}
        try:
            self.progress(stage, 0, len(futures))
            for future, result in distributed.as_completed(futures, loop=self.client.loop, with_results=True):
                if future.cancelled():
                    raise ClusterError(f"Dask cancelled a task while {stage}, as it does when its scheduler is lost")
                results[future.key] = result
                future.release()
                self.progress(stage, len(results), len(futures))
        except distributed.KilledWorker as error:
            raise ClusterError(f"workers kept dying while {stage}: give them more memory, or use more tiles") from error
        finally:
            for future in futures:
                future.release()
        self.seconds[stage] = self.seconds.get(stage, 0) + time.monotonic() - start
        return [results[future.key] for future in futures]


def _split(work: _Work, refusal: Refusal, resolution: float) -> list[_Work]:
    idle_splits = work.idle_splits + 1 if refusal.item_count > 0.9 * work.parent_items else 0
    if idle_splits == _MOST_IDLE_SPLITS or refusal.item_count <= 1:
        low, high = work.tile.box({}).tolist()
        raise ClusterError(
            f"the service refuses the {refusal.item_count} items that reach the tile from {low} to {high}, and "
            f"splitting it no longer helps: {refusal.error}"
        ) from refusal.error
    halves = partition.leaves(partition.divide(work.tile, 2, refusal.sample, resolution))
    return [_Work(half, work.bin_number, refusal.item_count, idle_splits) for half in halves]


def _schema(layer: Layer, chunks: list[Chunk]) -> pa.Schema:
    try:
        return pa.unify_schemas([chunk.schema for chunk in chunks], promote_options="permissive")
    except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
        raise InputError(f"the parts of {layer.name} give a column different types: {error}") from error


def _warnings(plan: Plan, empty_rows: int, summaries: list[Summary], tallies: list[Tally]) -> list[str]:
    warnings = [f"features without geometry were left out: {empty_rows}"] if empty_rows else []
    dropped = sum(tally.dropped for tally in tallies)
    if dropped:
        what = f"{dropped} {tables.NAMES[plan.dimension - 1]} of {'length' if plan.dimension == 2 else 'area'}"
        measure = math.fsum(tally.dropped_measure for tally in tallies)
        place = next(tally.dropped_place for tally in tallies if tally.dropped_place)
        warnings.append(
            f"parts that bound no cell were dropped: {what} {measure:.6g} in all, one at {place}; "
            "`dangling=keep` keeps them"
        )
    # Tiles share items, so their counts cannot be added up. Warnings that differ only in numbers are given once.
    kinds: dict[str, list[str]] = {}
    for text in (text for summary in summaries for text in summary.warnings):
        kinds.setdefault(re.sub(r"-?[0-9][0-9.e+-]*|s\b", "", text), []).append(text)
    for texts in kinds.values():
        others = f" (in one of {len(texts)} tiles with such a warning)" if len(texts) > 1 else ""
        warnings.append(texts[0] + others)
    return warnings
