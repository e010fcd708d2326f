import datetime
import io
import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import shapely
import trimesh

import larchain

V = np.array([[0, 0], [4, 0], [4, 3], [0, 3]], float)
EV = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
FV = np.array([[0, 1, 2], [0, 2, 3]])
RECTANGLE = shapely.box(0, 0, 4, 3)
SVG = b'<svg><rect width="4" height="3"/></svg>'
RECTANGLES = {
    "bytes": SVG,
    "lists": {"V": V.tolist(), "FV": FV.tolist()},
    "arrays": {"V": V, "FV": FV},
    "odd arrays": {"V": np.asfortranarray(V.astype(">f8")), "FV": FV.astype(np.uint8)[::-1], "base": np.int64(0)},
    "half floats": {"V": V.astype(np.float16), "FV": list(FV)},
    "ragged": {"V": V, "FV": larchain.Ragged(np.array([0, 4]), np.arange(4))},
    "sparse": {"V": V, "FV": scipy.sparse.coo_array(np.array([[1, 1, 1, 0], [1, 0, 1, 1]]))},
    "segments": V[EV],
    "nested lists": V[EV].tolist(),
    "triangles": V[FV],
    "geometry": RECTANGLE,
    "ring": RECTANGLE.exterior,
    "geometries": [None, shapely.box(0, 0, 1, 3), shapely.box(1, 0, 4, 3)],
    "array of geometries": shapely.polygons(V[FV]),
    "geoseries": geopandas.GeoSeries([RECTANGLE]),
    "geodataframe": geopandas.GeoDataFrame({"use": ["park"]}, geometry=[RECTANGLE]),
    "feature": {"type": "Feature", "geometry": RECTANGLE, "properties": {"V": np.arange(2), "model": "a.svg"}},
    "trimesh path": trimesh.load_path(V[EV]),
    "primitive": {"primitive": "box", "max": V[2]},
}


@pytest.mark.filterwarnings("ignore:.*(without geometry|mirror)")
@pytest.mark.parametrize("model", RECTANGLES.values(), ids=RECTANGLES.keys())
def test_every_kind_of_model_works_alone_nested_and_as_an_operand(client, model):
    assert client.arrange(model).measure == 12
    assert client.model({"extrude": 2, "model": {"arrange": model}}).measure == 24
    for corner in [shapely.box(-1, -1, 1, 1), b"POLYGON ((-1 -1, 1 -1, 1 1, -1 1))"]:
        assert client.boolean("a - b", {"a": model, "b": corner}).measure == 11


def test_arrays_travel_as_binary_both_ways(client, monkeypatch):
    seen = []
    post = client.post
    monkeypatch.setattr(
        client, "post", lambda *sent, **query: seen.append((sent[1], post(*sent, **query))) or seen[-1][1]
    )
    points = np.random.default_rng(1).random((50, 2))
    assert np.array_equal(client.model(points).V, points)
    ((request, response),) = seen
    assert points.tobytes() in request and points.tobytes() in response.body


def test_a_file_is_a_path_a_stream_or_bytes(client, examples):
    path = examples / "bracket.obj"
    expected = client.arrange(path.read_bytes()).measure
    with path.open() as text:
        for file in [
            path,
            str(path),
            io.BytesIO(path.read_bytes()),
            text,
            {"struct": [{"translate": [0, 0, 0]}, path]},
        ]:
            assert client.arrange(file).measure == expected


def test_properties_labels_and_the_reference_system_come_back(client):
    columns = {
        "third": [1 / 3, np.nan],
        "count": pd.array([2**53 + 1, None], "Int64"),
        "name": ['"Ünï"\n</x>', None],
        "since": [pd.Timestamp("2020-01-02"), pd.NaT],
        "day": [datetime.date(2020, 1, 2)] * 2,
        "tags": [np.array([1.5, np.nan]), {"$member": "V.npy"}],
        "flag": [True, False],
    }
    boxes = [shapely.box(0, 0, 1 / 3, 1), shapely.box(2, 0, 3, 1)]
    frame = geopandas.GeoDataFrame(columns, index=["p", "q"], geometry=boxes, crs=2263).rename_geometry("shape")
    cells = client.model(frame, fields=[*larchain.DEFAULT_FIELDS, "parents"])
    first, second = ({key: value for key, value in cell.items() if value is not None} for cell in cells.properties)
    assert first == {
        "third": 1 / 3,
        "count": 2**53 + 1,
        "name": '"Ünï"\n</x>',
        "since": "2020-01-02T00:00:00",
        "day": "2020-01-02",
        "tags": [1.5, None],
        "flag": True,
    }
    assert second == {"day": "2020-01-02", "tags": {"$member": "V.npy"}, "flag": False}
    assert list(cells.parents) == [[{"index": 0, "id": "p"}], [{"index": 1, "id": "q"}]]
    back = cells.to_geodataframe()
    assert back.crs == frame.crs
    assert shapely.equals(back.geometry.values, boxes).all()


def test_a_reference_system_without_a_code_comes_back(client):
    frame = geopandas.GeoDataFrame(geometry=[RECTANGLE], crs="+proj=laea +lat_0=12.3 +lon_0=45.6 +ellps=GRS80")
    assert client.arrange(frame).to_geodataframe().crs == frame.crs


def test_layers_in_different_reference_systems_are_refused(client):
    layers = {name: geopandas.GeoSeries([RECTANGLE], crs=crs) for name, crs in [("a", 2263), ("b", 4326)]}
    with pytest.raises(larchain.DimensionMismatchError):
        client.boolean("a & b", layers)


def test_an_infinite_property_is_left_out_with_a_warning(client):
    with pytest.warns(larchain.LarchainWarning, match="'ratio'"):
        cells = client.model(geopandas.GeoDataFrame({"ratio": [np.inf]}, geometry=[RECTANGLE]))
    assert cells.properties[0].get("ratio") is None


def test_the_heights_of_geometries_reach_a_terrain(client):
    terrain = client.triangulate(shapely.points([[0, 0, 1], [4, 0, 2], [0, 3, 5]]), heights=True)
    assert sorted(terrain.V[:, 2]) == [1, 2, 5]


def test_meshes_scenes_and_point_clouds_of_trimesh(client):
    cube = trimesh.creation.box([2, 2, 2])
    assert client.boolean("a - b", {"a": cube, "b": trimesh.primitives.Box([1, 1, 4])}).measure == 6
    assert client.triangulate(trimesh.PointCloud(cube.vertices)).measure == pytest.approx(8)
    scene = trimesh.Scene()
    scene.add_geometry(cube, node_name="left")
    scene.add_geometry(cube, node_name="right", transform=trimesh.transformations.translation_matrix([1, 0, 0]))
    cells = client.arrange(scene, fields=["measures", "sources"])
    assert cells.measures.tolist() == [4, 4, 4]
    assert set(cells.sources.values.column("name")) == {"left", "right"}


def test_a_mesh_from_an_stl_file_gets_the_tolerance_of_that_file(client):
    stl = trimesh.creation.icosphere(1).export(file_type="stl")
    assert client.model(trimesh.load_mesh(io.BytesIO(stl), "stl")).tolerance == client.model(stl).tolerance > 1e-7
    far_away = trimesh.creation.box([1, 1, 1]).apply_translation([500_000, 5_000_000, 0])
    assert client.arrange(far_away).measure == 1


def test_a_binary_file_can_be_queried_but_not_nested(client):
    stl = trimesh.creation.box([2, 2, 2]).export(file_type="stl")
    assert client.locate(io.BytesIO(stl), [[1, 1, 1], [0, 0, 0]]).dimension.tolist() == [0, -1]
    with pytest.raises(ValueError, match=r"client\.model\(file\)"):
        client.locate({"arrange": stl}, [[0, 0, 0]])


def test_a_nested_file_cannot_add_keys_to_the_model_round_it(client):
    with pytest.raises(ValueError, match="cannot stand inside"):
        client.model({"extrude": 1, "model": json.dumps(RECTANGLES["lists"]).encode() + b', "name": "x"'})


@pytest.mark.parametrize("name", ['a"; name="b', "a\r\n\r\nb", "expression"])
def test_the_name_of_an_operand_cannot_change_a_form(client, name):
    assert client.booleans("union", {name: RECTANGLE}).operands.keys() == {name}
    with pytest.raises(ValueError, match="cannot name an operand"):
        client.boolean("union", {name: SVG})


@pytest.mark.parametrize(
    "model, error, words",
    [
        (SVG.decode(), ValueError, "taken as a path"),
        ("no-such-file.svg", FileNotFoundError, "no-such-file.svg"),
        (np.arange(5), ValueError, r"shape \(5,\)"),
        ((V, EV), ValueError, "as a dict"),
        (None, TypeError, "NoneType is no model"),
        (pd.DataFrame({"x": [1]}), TypeError, "DataFrame is no model"),
        (np.array([[0, 0], [np.nan, 1]]), larchain.BadCoordinateError, "/V/1"),
        (np.ma.masked_equal(V, 3), larchain.MalformedError, "/V/2"),
        ({"V": V, "FV": FV - 1}, larchain.ServiceError, "/FV/0/0"),
    ],
)
def test_what_is_no_model_is_refused_in_words(client, model, error, words):
    with pytest.raises(error, match=words):
        client.model(model)
