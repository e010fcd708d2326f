"""Seeded inputs for jobs, and the comparison of a job's output with the answer of one request."""

import itertools
import json
import warnings

import geopandas
import numpy as np
import pyarrow.parquet as pq
import pytest
import shapely
from scipy.spatial import KDTree

import larchain

CUBE = np.array(list(itertools.product([0.0, 1.0], repeat=3)))
CUBE_QUADS = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
CUBE_TRIANGLES = CUBE[[[quad[0], quad[i], quad[i + 1]] for quad in CUBE_QUADS for i in (1, 2)]]
SQUARE_SIDES = np.array([[[0, 0], [1, 0]], [[1, 0], [1, 1]], [[1, 1], [0, 1]], [[0, 1], [0, 0]]], float)


def box(low, high):
    """The sides of a rectangle, or the triangles of a box in space."""
    low, high = np.asarray(low, float), np.asarray(high, float)
    return np.where((SQUARE_SIDES if len(low) == 2 else CUBE_TRIANGLES) == 0, low, high)


def soup(random, dimension):
    """Short and long facets at random in a frame, so that much dangles and one cell spans all."""
    count, size = (600, 0.1) if dimension == 2 else (40, 1.2)
    centres = random.random((count, 1, dimension)) if dimension == 2 else random.uniform(0.3, 0.7, (count, 1, 3))
    short = centres + size * (random.random((count, dimension, dimension)) - 0.5)
    long = random.random((6 if dimension == 2 else 2, dimension, dimension))
    return np.concatenate([short, long, box([0.05] * dimension, [0.95] * dimension)])


def lattice_soup(random, dimension):
    """Facets with small whole coordinates, which overlap, touch and meet in common points."""
    if dimension == 2:
        return (random.integers(0, 12, (150, 1, 2)) + random.integers(0, 4, (150, 2, 2))).astype(float)
    boxes = [box(low, low + 2) for low in random.integers(0, 3, (2, 3))]
    return np.concatenate([random.integers(0, 5, (8, 3, 3)), *boxes])


def lattice_boxes(random, dimension):
    lows = random.integers(0, 6, (30 if dimension == 2 else 8, dimension))
    return np.concatenate([box(low, low + random.integers(1, 4, dimension)) for low in lows])


def turned_boxes(random, dimension):
    """What is flush is so only to within rounding."""
    return lattice_boxes(random, dimension) @ np.linalg.qr(random.normal(size=(dimension, dimension)))[0]


def islands(random, dimension):
    """Nested shells round a dense corner, with a few far islands. Many tiles hold no facet, or a hole of a far cell."""
    ones = np.ones(dimension)
    shells = [box(-size * ones, size * ones) for size in (100, 90, 50, 20)]
    places = np.concatenate([random.random((6, dimension)) * 8, random.uniform(-120, 120, (6, dimension))])
    nested = [box(place - size, place + size) for place in places for size in (0.3, 0.1)]
    return np.concatenate([*shells, *nested])


def with_gaps(random, dimension, gap):
    """Lattice boxes whose facets have all come apart by up to `gap`."""
    if dimension == 2:
        facets = lattice_boxes(random, 2)
    else:
        cells = random.permutation(list(itertools.product(range(3), repeat=3)))[:12]
        facets = np.concatenate([box(cell, cell + 1) for cell in cells])
    return facets + random.uniform(-gap, gap, facets.shape) / 4


def parcels(random, side, angle):
    """A turned grid of uneven quadrilaterals. Some have holes, some overlap, and some are parts of one feature."""
    grid = np.stack(np.meshgrid(*[np.arange(side + 1.0)] * 2, indexing="ij"), axis=-1)
    if angle:
        turn = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        grid = (grid + random.uniform(-0.2, 0.2, grid.shape)) @ turn
    corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 2)
    shapes = list(random.permutation(shapely.polygons(corners))[:-side])
    shapes[:3] = [shape.difference(shape.centroid.buffer(0.25, quad_segs=1)) for shape in shapes[:3]]
    shapes[-3:] = [shapely.union_all(shapes[-3:])]
    shapes.append(shapely.box(1, 1, side - 1, side - 1).difference(shapely.box(2, 2, side - 2, side - 2)))
    columns = {"zone": random.choice(["R", "C"], len(shapes)), f"lot{side}": np.arange(len(shapes))}
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs="EPSG:2263")


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", larchain.LarchainWarning)
        return function(*arguments, **options)


def one_request(client, model, **options):
    fields = ["V", "EV", "boundary", "measures", "sources", "parents"]
    return quietly(client.arrange, model, fields=fields, **options)


def assert_same_complex(result, expected):
    """Finds each cell of a job's output in the answer of one request, from the vertices up."""
    fields = expected.fields
    dimension = expected.dimension
    assert result.counts == list(expected.counts)
    assert result.tolerance == expected.tolerance
    assert result.measure == pytest.approx(expected.measure, rel=1e-9)
    names = ["vertices", "edges", "faces", "cells"][: dimension + 1]
    tables = [pq.read_table(result.path / name).to_pydict() for name in names]
    assert [len(set(table["id"])) for table in tables] == [len(table["id"]) for table in tables] == result.counts
    if result.counts[0] == 0:
        return

    points = np.array([tables[0][axis] for axis in "xyz"[:dimension]]).T
    distances, nearest = KDTree(fields["V"]).query(points)
    assert distances.max() <= 1e-9 * np.abs(points).max()
    vertices = dict(zip(tables[0]["id"], nearest.tolist(), strict=True))
    # For each id of the output, the cell of the answer and whether both run the same way.
    found = {id: (vertex, 1) for id, vertex in vertices.items()}
    for k in range(1, dimension + 1):
        table, operator = tables[k], fields["boundary"][str(k)]
        chains = {}
        for cell, (start, end) in enumerate(itertools.pairwise(operator["indptr"])):
            terms = list(
                zip(operator["indices"][start:end].tolist(), operator["data"][start:end].tolist(), strict=True)
            )
            chains[frozenset(terms)] = (cell, 1)
            if k < dimension:
                chains[frozenset((facet, -sign) for facet, sign in terms)] = (cell, -1)
        if k == 1:
            boundaries = [[(tail, -1), (head, 1)] for tail, head in zip(table["tail"], table["head"], strict=True)]
        else:
            boundaries = map(zip, table[names[k - 1]], table["signs"])
        own = [frozenset((found[id][0], sign * found[id][1]) for id, sign in terms) for terms in boundaries]
        found = {id: chains[chain] for id, chain in zip(table["id"], own, strict=True)}
        cells = [found[id][0] for id in table["id"]]
        assert sorted(cells) == list(range(result.counts[k]))
        for name in {"sources", "parents"} & table.keys():
            origins = fields[name].tolist()
            assert table[name] == [[origin["index"] for origin in origins[cell]] for cell in cells]
    scale = np.abs(points).max() ** dimension
    assert tables[-1]["measure"] == pytest.approx(fields["measures"][cells], rel=1e-9, abs=1e-11 * scale)
    if dimension == 2:
        polygons = geopandas.read_parquet(result.path / "faces").geometry
        assert polygons.is_valid.all()
        assert polygons.area.tolist() == pytest.approx(tables[2]["measure"], rel=1e-9, abs=1e-11 * scale)
        assert shapely.is_ccw(polygons.exterior).all()


def assert_same_overlay(result, client, a, b, expression, **options):
    """Compares the counts, and each feature's shape and properties, with the GeoJSON of one request."""
    ask = lambda **more: quietly(client.boolean, expression, {"a": a, "b": b}, dissolve=False, **options, **more)  # noqa: E731
    expected = ask(fields=["measures"])
    assert result.counts == list(expected.counts)
    assert result.measure == pytest.approx(expected.measure, rel=1e-9)
    features = {}
    for feature in json.loads(ask(format="geojson", fields=["parents", "properties"]))["features"]:
        parents = feature["properties"]["parents"]
        features[tuple(tuple(own["index"] for own in parents if own["operand"] == name) for name in "ab")] = feature
    table = geopandas.read_parquet(result.path)
    assert table.crs == a.crs
    assert len(table) == len(features)
    names = [name for name in table.columns if name not in ("geometry", "measure", "parents_a", "parents_b")]
    for row in pq.read_table(result.path).to_pylist():
        feature = features.pop((tuple(row["parents_a"]), tuple(row["parents_b"])))
        own, other = shapely.from_wkb(row["geometry"]), shapely.geometry.shape(feature["geometry"])
        assert own.normalize().equals_exact(other.normalize(), 1e-9), (own, other)
        assert row["measure"] == pytest.approx(other.area, abs=1e-9)
        assert {name: row[name] for name in names} == {name: feature["properties"].get(name) for name in names}
