"""Jobs on a real Dask cluster and real replicas, all on loopback, against the answer of one request."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import dask.array
import dask.dataframe
import distributed
import geopandas
import numpy as np
import pytest
import shapely

import cluster_support as support
import larchain
from cluster_support import assert_same_complex, assert_same_overlay, one_request, quietly
from larchain import cluster
from larchain.cluster import api, partition, replicas, seams

SEEDS = range(int(os.environ.get("LARCHAIN_CASES", 1)))


@pytest.fixture(scope="module")
def scheduler():
    with api.local_cluster(2) as local, distributed.Client(local, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module")
def on_cluster(scheduler, service, binary):
    with larchain.LocalService(binary=binary) as second:
        yield {"scheduler": scheduler, "service": [service.url, second.url]}


@pytest.fixture
def arrange(on_cluster, tmp_path):
    def run(source, **options):
        if isinstance(source, np.ndarray):
            source = dask.array.from_array(source, chunks=(len(source) // 3 + 1, -1, -1))
        output = tmp_path / f"output-{len(list(tmp_path.iterdir()))}"
        return quietly(cluster.arrange, source, output, **on_cluster | options)

    return run


@pytest.fixture
def overlay(on_cluster, tmp_path):
    def run(a, b, expression, **options):
        a.to_parquet(tmp_path / "a.parquet", row_group_size=20)
        b.to_parquet(tmp_path / "b.parquet", write_covering_bbox=True)
        files = (tmp_path / "a.parquet", tmp_path / "b.parquet", tmp_path / f"output-{len(list(tmp_path.iterdir()))}")
        return quietly(cluster.overlay, *files, expression, **on_cluster | options)

    return run


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    "make", [support.soup, support.lattice_soup, support.lattice_boxes, support.turned_boxes, support.islands]
)
def test_tiles_leave_no_trace(arrange, client, make, dimension, seed):
    facets = make(np.random.default_rng(seed), dimension)
    expected = one_request(client, facets)
    assert expected.counts[-1] > 1
    for tiles in (1, 4, 64):
        result = arrange(facets, tiles=tiles)
        assert result.tiles == tiles
        assert_same_complex(result, expected)


@pytest.mark.parametrize("dimension", [2, 3])
def test_what_dangles_is_dropped_with_a_warning_or_kept(arrange, client, dimension):
    facets = support.soup(np.random.default_rng(7), dimension)
    kept, dropped = arrange(facets, tiles=7, dangling="keep"), arrange(facets, tiles=7)
    assert_same_complex(kept, one_request(client, facets, dangling="keep"))
    assert kept.warnings == []
    assert f"dropped: {kept.counts[-2] - dropped.counts[-2]} " in dropped.warnings[0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("dimension", [2, 3])
def test_gaps_close_across_walls(arrange, client, monkeypatch, dimension, seed):
    facets = support.with_gaps(np.random.default_rng(seed), dimension, gap=0.01)
    expected = one_request(client, facets, tolerance=0.01)
    assert expected.measure > 2 * one_request(client, facets).measure or dimension == 2
    assert_same_complex(arrange(facets, tiles=16, tolerance=0.01), expected)
    put_walls_on_the_lattice(monkeypatch)
    assert_same_complex(arrange(facets, tiles=4, tolerance=0.01), expected)


def put_walls_on_the_lattice(monkeypatch):
    choose = partition.choose_wall

    def rounded(*arguments):
        wall = choose(*arguments)
        return replace(wall, home=float(round(wall.home)))

    monkeypatch.setattr(partition, "choose_wall", rounded)


@pytest.mark.parametrize("dimension", [2, 3])
def test_input_on_a_wall_leaves_no_trace(arrange, client, monkeypatch, dimension):
    put_walls_on_the_lattice(monkeypatch)
    facets = support.lattice_boxes(np.random.default_rng(3), dimension)
    assert_same_complex(arrange(facets, tiles=4), one_request(client, facets))


def test_a_crossing_on_a_wall_leaves_no_trace(arrange, client, monkeypatch):
    put_walls_on_the_lattice(monkeypatch)
    bow_tie = np.array([[-1, -0.5], [1, 0.5], [1, -0.5], [-1, 0.5]])
    segments = np.concatenate([np.stack([bow_tie, np.roll(bow_tie, 1, axis=0)], axis=1)[[1, 2, 3, 0]]] * 50)
    assert_same_complex(arrange(segments, tiles=2), one_request(client, segments))


def test_features_are_the_parents_of_their_faces(arrange, client):
    frame = support.parcels(np.random.default_rng(1), 7, 0.3)
    frame.loc[3, "geometry"] = shapely.LineString([(-2, 0), (3, 4), (4, 9)])
    frame.loc[5, "geometry"] = None
    result = arrange(dask.dataframe.from_pandas(frame, npartitions=3), tiles=9)
    assert_same_complex(result, one_request(client, frame))
    assert "without geometry were left out: 1" in result.warnings[0]
    assert geopandas.read_parquet(result.path / "edges").crs == frame.crs
    assert result.table("faces")["measure"].sum().compute(scheduler="sync") == pytest.approx(result.measure)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("expression", "angle", "tiles"),
    [("a | b", 0.3, 1), ("a | b", 0.3, 64), ("a & b", 0.3, 4), ("a - b", 0, 4), ("a ^ b", 0, 64), ("a", 0.3, 9)],
)
def test_an_overlay_has_the_features_of_one_request(overlay, client, expression, angle, tiles, seed):
    random = np.random.default_rng(seed)
    a, b = support.parcels(random, 9, angle), support.parcels(random, 7, -angle)
    assert_same_overlay(overlay(a, b, expression, tiles=tiles), client, a, b, expression)


def test_empty_inputs_and_results_are_written(arrange, overlay):
    assert arrange(np.empty((0, 3, 3)), tiles=2).counts == [0, 0, 0, 0]
    a = support.parcels(np.random.default_rng(0), 6, 0)
    result = overlay(a, a.iloc[:0], "a & b", tiles=2)
    assert (result.counts, result.measure) == ([0, 0, 0], 0)
    assert {"a_zone", "b_lot6", "geometry"} <= set(geopandas.read_parquet(result.path).columns)


@pytest.mark.parametrize("dimension", [2, 3])
def test_single_precision_has_the_tolerance_of_one_request(arrange, client, dimension):
    facets = support.box([0.1] * dimension, [0.7] * dimension).astype(np.float32)
    assert_same_complex(arrange(facets, tiles=2), one_request(client, facets))


def test_tiles_follow_the_density():
    random = np.random.default_rng(0)
    sample = np.concatenate([random.normal(size=(8000, 2)), random.uniform(-1e4, 1e4, (200, 2))])
    whole = partition.whole(np.array([sample.min(axis=0), sample.max(axis=0)]), 1e-9)
    boxes = [tile.box({}) for tile in partition.leaves(partition.divide(whole, 10, sample, 1e-9))]
    loads = [((low < sample) & (sample < high)).all(axis=1).sum() for low, high in boxes]
    assert sum(loads) == len(sample)
    assert max(loads) < 1.25 * len(sample) / 10


@pytest.mark.parametrize("limit", [("--max-cells", "1500"), ("--max-body", "8KiB")])
def test_a_tile_that_the_service_refuses_is_split(arrange, client, binary, limit):
    segments = support.soup(np.random.default_rng(2), 2)
    with larchain.LocalService(*limit, binary=binary) as small:
        result = arrange(segments, service=small.url, tiles=1)
    assert result.tiles > 2
    assert_same_complex(result, one_request(client, segments))


def test_splitting_ends_where_it_cannot_help(arrange, binary, tmp_path):
    copies = np.tile([[0.0, 0.0], [1.0, 1.0]], (1000, 1, 1))
    with (
        larchain.LocalService("--max-body", "8KiB", binary=binary) as small,
        pytest.raises(cluster.ClusterError, match=r"1000 items .* no longer helps"),
    ):
        arrange(copies, service=small.url)
    assert list(tmp_path.iterdir()) == []


def test_seams_that_differ_are_a_fault_with_its_place():
    def seam(heights):
        points = np.array([[0, y] for y in heights], float)
        rows, pairs = np.arange(len(points)), np.zeros((len(points), 2), int)
        traces = np.stack([rows, rows], axis=1)
        return seams.Seam(points, rows, rows * 0 + 1e-9, traces, rows, rows * 0, pairs, pairs, pairs, rows, rows)

    def fault(low, high):
        return seams.link(seam(low), seam(high), 0, np.array([[0, 0], [0, 9]]), 1e-9).fault

    assert fault([1, 2], [2, 1]) is None
    assert fault([1, 2], [1, 2, 3]) == [0, 3]
    assert fault([1, 2], [1, 2.5]) == [0, 2]


def test_killing_a_worker_and_a_replica_changes_nothing(arrange, client, scheduler, service, binary, tmp_path):
    segments = support.soup(np.random.default_rng(5), 2)
    killed = []

    def kill(stage, done, total):
        if stage in ("arranging", "writing") and done == 8:
            assert not any(tmp_path.glob("output*")), "the output appears only when whole"
            killed.append(min(scheduler.run(os.getpid, on_error="ignore").values()))
            os.kill(killed[-1], signal.SIGKILL)
            doomed.process.kill()

    with larchain.LocalService(binary=binary) as doomed:
        result = arrange(segments, service=[doomed.url, service.url], tiles=64, progress=kill)
    assert len(set(killed)) == 2
    assert_same_complex(result, one_request(client, segments))
    scheduler.wait_for_workers(2, timeout=120)


def test_a_dead_service_is_named(binary, monkeypatch):
    monkeypatch.setattr(replicas, "_PAUSES", (0, 0))
    with larchain.LocalService(binary=binary) as gone:
        pass
    with pytest.raises(larchain.UnreachableError, match=gone.url):
        replicas.Replicas([gone.url], None).ask("", "/v1/arrangements", b"{}")


def test_bad_input_is_refused_with_its_place(arrange, overlay, tmp_path):
    def refused(source, message, **options):
        with pytest.raises(cluster.InputError, match=message):
            arrange(source, **options)

    segments = np.zeros((9, 2, 2))
    segments[7, 1, 0] = np.nan
    np.save(tmp_path / "nan.npy", segments)
    refused(tmp_path / "nan.npy", r"nan\.npy, row 7: the coordinate nan")
    refused(np.zeros((4, 3, 2)), r"shape \(4, 3, 2\)")
    refused(tmp_path / "nothing", "does not exist")
    (tmp_path / "text.npy").write_text("1,2,3")
    refused(tmp_path / "text.npy", "neither .npy nor GeoParquet")
    (tmp_path / "cut.npy").write_bytes((tmp_path / "nan.npy").read_bytes()[:-9])
    refused(tmp_path / "cut.npy", "cannot be read")
    refused(segments, "tiles must be", tiles=0)
    refused(segments, "tolerance must be", tolerance=-1)
    with pytest.raises(cluster.InputError, match="exists already"):
        cluster.arrange(tmp_path / "nan.npy", tmp_path)

    a = support.parcels(np.random.default_rng(0), 6, 0)
    for b, expression, message in [
        (a.to_crs(4326), "a & b", "EPSG:2263 .* OGC:CRS84"),
        (a.set_geometry(a.boundary), "a & b", "b.parquet, row 0: an overlay takes polygons"),
        (a, "fill(a)", "cannot be computed in tiles"),
        (a, "!a", "holds all the outside"),
    ]:
        with pytest.raises(cluster.InputError, match=message):
            overlay(a, b, expression)
    with pytest.raises(larchain.BadExpressionError):
        overlay(a, a, "a & c")
    assert [path.name for path in tmp_path.iterdir() if path.is_dir()] == []


def run_command(*arguments, **environment):
    program = "import sys; from larchain.cluster.cli import main; sys.exit(main())"
    inherited = {name: value for name, value in os.environ.items() if name != "LARCHAIN_BINARY"}
    return subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)],
        env=inherited | {"PYTHONPATH": str(Path(larchain.__file__).parents[1])} | environment,
        capture_output=True,
        text=True,
        timeout=600,
    )


def test_the_command_starts_a_cluster_and_the_service_on_the_path(client, binary, tmp_path):
    segments = support.soup(np.random.default_rng(4), 2)
    for folder in ("bin", "input"):
        (tmp_path / folder).mkdir()
    (tmp_path / "bin/larchain").symlink_to(binary)
    for number, part in enumerate(np.array_split(segments, 3)):
        np.save(tmp_path / f"input/part.{number + 9}.npy", part)
    flags = ("--tiles", 4, "--workers", 1)
    run = run_command("arrange", tmp_path / "input", tmp_path / "output", *flags, PATH=str(tmp_path / "bin"))
    assert run.returncode == 0, run.stderr
    assert "arranging     4/4" in run.stderr
    summary = json.loads(run.stdout.splitlines()[-1])
    assert_same_complex(cluster.Result(**summary | {"path": tmp_path / "output"}), one_request(client, segments))


def test_the_command_overlays_on_a_given_scheduler(client, scheduler, service, tmp_path):
    random = np.random.default_rng(4)
    a, b = support.parcels(random, 8, 0.2), support.parcels(random, 6, 0.5)
    a.to_parquet(tmp_path / "a.parquet")
    b.to_parquet(tmp_path / "b.parquet")
    files = (tmp_path / "a.parquet", tmp_path / "b.parquet", tmp_path / "output")
    flags = ("--service", service.url, "--scheduler", scheduler.scheduler.address, "--tiles", 3)
    run = run_command("overlay", *files, "--expression", "a & b", *flags)
    assert run.returncode == 0, run.stderr
    summary = json.loads(run.stdout.splitlines()[-1])
    assert_same_overlay(cluster.Result(**summary | {"path": files[2]}), client, a, b, "a & b")
    again = run_command("overlay", *files, "--expression", "a & b", *flags)
    assert (again.returncode, again.stdout) == (1, "")
    assert again.stderr == f"larchain-cluster: {files[2]} exists already: remove it, or name another output\n"
