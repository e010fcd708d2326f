import json
import pickle
import typing

import geopandas
import numpy as np
import pytest
import shapely

import larchain
from larchain import options

ALL_FIELDS = typing.get_args(options.Field)
MODELS = {
    "empty": {"V": []},
    "points": {"V": [[0, 0], [1, 2]]},
    "lines": {"primitive": "helix"},
    "plane": geopandas.GeoDataFrame(
        {"$member": ["V.npy"]}, geometry=[shapely.box(0, 0, 4, 3) - shapely.box(1, 1, 2, 2)], crs=2263
    ),
    "space": {"name": "pipe", "struct": [{"primitive": "hollow_cylinder", "shape": [5]}]},
    "four dimensions": {"primitive": "cuboids", "shape": [2, 1, 1, 1]},
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS.keys())
def test_a_complex_is_the_json_answer_however_it_was_stored(client, tmp_path, model):
    expected = json.loads(client.model(model, fields=ALL_FIELDS, format="json"))
    cells = client.model(model, fields=ALL_FIELDS)
    assert cells.to_dict() == pickle.loads(pickle.dumps(cells)).to_dict() == expected
    (tmp_path / "sent.npz").write_bytes(client.model(model, fields=ALL_FIELDS, format="npz"))
    cells.save(tmp_path / "saved.json")
    larchain.Complex.load(tmp_path / "saved.json").save(tmp_path / "saved.npz")
    for path in tmp_path.iterdir():
        assert larchain.Complex.load(path).to_dict() == expected
        assert client.model(path).counts == cells.counts


@pytest.mark.parametrize("fields", [None, ["V", "cells"], ["V", "boundary", "measures"]])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS.keys())
def test_a_complex_is_a_model_again(client, model, fields):
    cells = client.model(model, fields=fields)
    again = client.model(cells)
    assert (again.counts, again.measure) == (cells.counts, pytest.approx(cells.measure))
    assert np.array_equal(again.V, cells.V)


def test_an_answer_of_the_first_release_opens(client, root):
    paths = list((root / "tests/data/complex-1").glob("*.json"))
    assert paths
    for path in paths:
        assert larchain.Complex.load(path).to_dict() == json.loads(path.read_text())


def test_a_damaged_or_foreign_file_is_refused(client, examples, tmp_path):
    cells = client.model(MODELS["lines"])
    cells.save(tmp_path / "a.npz")
    data = (tmp_path / "a.npz").read_bytes()
    (tmp_path / "a.npz").write_bytes(data.replace(cells.V.tobytes(), cells.V[::-1].tobytes()))
    for path in [tmp_path / "a.npz", examples / "frame.json", examples / "plan.svg"]:
        with pytest.raises(ValueError, match="not a saved Complex"):
            larchain.Complex.load(path)
    with pytest.raises(ValueError, match="format='stl'"):
        cells.save(tmp_path / "a.stl")


def test_ragged_lists_index_like_lists():
    lists = [[5, 6], [], [7, 8, 9], [4, 3]]
    ragged = larchain.Ragged(np.array([0, 2, 2, 5, 7], np.uint32), np.array(sum(lists, [])))
    assert [entries.tolist() for entries in ragged] == ragged.tolist() == lists
    assert ragged[-1].tolist() == lists[-1]
    assert ragged[::-2].tolist() == lists[::-2]
    assert ragged[[2, 0]].tolist() == [lists[2], lists[0]]
    assert ragged[[]].tolist() == []
    assert np.asarray(ragged[ragged.lengths == 2]).tolist() == [[5, 6], [4, 3]]
    with pytest.raises(IndexError):
        ragged[4]
    with pytest.raises(ValueError, match="0 to 3 entries"):
        np.asarray(ragged)


def test_operators_form_a_chain_complex_and_do_not_overflow(client):
    cells = client.model({"primitive": "rod", "shape": [200]})
    assert not (cells.boundary[1] @ cells.boundary[2]).toarray().any()
    assert not (cells.boundary[2] @ cells.boundary[3]).toarray().any()
    assert (cells.boundary[3].T @ cells.boundary[3]).toarray().tolist() == [[cells.counts[2]]]
    assert (cells.incidence("FE") != abs(cells.boundary[2].T)).nnz == 0
    assert (cells.incidence("EV") != abs(cells.boundary[1].T)).nnz == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_faces_of_a_union_on_a_lattice_become_valid_polygons(client, seed):
    corners = np.argwhere(np.random.default_rng(seed).random((12, 12)) < 0.6)
    squares = shapely.box(*corners.T, *(corners + 1).T)
    cells = client.boolean("a", {"a": squares})
    polygons = cells.to_shapely()
    assert shapely.is_valid(polygons).all()
    assert np.array_equal(shapely.area(polygons), cells.measures)
    assert shapely.union_all(polygons).equals(shapely.union_all(squares))


@pytest.mark.parametrize("start", range(8))
def test_a_loop_that_touches_itself_becomes_a_polygon_with_a_hole(client, start):
    vertices = [[0, 0], [2, 0], [1, 1], [3, 1], [4, 0], [4, 4], [0, 4]]
    face = client.model({"V": vertices, "loops": [[np.roll([0, 1, 2, 3, 1, 4, 5, 6], start)]]})
    assert len(face.loops[0]) == 1
    (polygon,) = face.to_shapely()
    assert polygon.is_valid and polygon.area == 15 and len(polygon.interiors) == 1


def test_faces_with_dangling_edges_become_valid_polygons(client):
    cells = client.arrange({"primitive": "random_segments", "count": 120}, dangling="keep")
    assert shapely.is_valid(cells.to_shapely()).all()
    assert shapely.area(cells.to_shapely()) == pytest.approx(cells.measures)
    assert [len(cells.to_shapely(dimension)) for dimension in range(3)] == cells.counts


def test_an_empty_result_converts(client):
    squares = geopandas.GeoSeries([shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1)], crs=2263)
    nothing = client.boolean("a & b", {"a": squares[:1], "b": squares[1:]})
    assert nothing.to_geodataframe().empty and nothing.to_geodataframe().crs == squares.crs
    assert nothing.to_trimesh().is_empty


def test_a_property_named_geometry_is_kept(client):
    frame = client.model(
        {"type": "Feature", "properties": {"geometry": "round"}, "geometry": shapely.Point(1, 2)}
    ).to_geodataframe()
    assert (frame["geometry"][0], frame.geometry[0]) == ("round", shapely.Point(1, 2))


def test_solids_become_closed_meshes_that_face_outwards(client):
    cells = client.arrange({"struct": [{"primitive": "ball", "shape": [4, 6]}, {"primitive": "box", "max": [2, 2, 2]}]})
    for picked in [None, [0], [1], [2], np.array([True, True, True])]:
        mesh = cells.to_trimesh(picked)
        assert mesh.is_volume
        assert mesh.volume == pytest.approx(cells.measures[slice(None) if picked is None else picked].sum())
    with pytest.raises(ValueError, match="to_trimesh"):
        cells.to_shapely()


def test_faces_in_the_plane_become_a_mesh_that_faces_up(client):
    mesh = client.model(MODELS["plane"]).to_trimesh()
    assert mesh.area == 11 and (mesh.face_normals == [0, 0, 1]).all()
