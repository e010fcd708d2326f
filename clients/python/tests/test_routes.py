import geopandas
import numpy as np
import pytest
import shapely

import larchain

GRID = {"primitive": "cuboids", "shape": [2, 2]}


@pytest.mark.filterwarnings("ignore:`close_gaps` added")
def test_options_of_every_type_reach_the_service(client, examples):
    select = "[layer=Walls], [layer=Windows]:not(#a + b)"
    rooms = client.arrange(
        examples / "flat.svg",
        select=select,
        close_gaps=np.float64(1),
        simplify=np.False_,
        fields=["captions"],
        repair=None,
    )
    assert rooms.fields.keys() == {"captions"}
    assert sorted(sum(rooms.captions, [])) == ["Bath", "Bedroom", "Hall", "Kitchen", "Living room"]
    assert client.model(GRID, fields=[]).fields == {}


def test_a_format_gives_the_bytes_of_the_file(client):
    assert client.arrange(GRID, format="svg", labels=("faces", "edges")).count(b"<text") == 4 + 12
    cube = {"primitive": "box", "max": [1, 1, 1]}
    assert len(client.boolean("a", {"a": cube}, format="stl")) == 84 + 12 * 50


def test_booleans_give_chains_of_atoms_and_models(client):
    operands = {"a": shapely.box(0, 0, 2, 2), "b": shapely.box(1, 1, 4, 4)}
    answer = client.booleans(["a - b", "!(a & b)"], operands)
    assert answer.complex.measures[answer.operands["b"]].sum() == 9
    difference, outside = answer.results
    assert answer.complex.measures[difference.chain].sum() == difference.model.measure == difference.measure == 3
    assert (difference.unbounded, outside.unbounded, outside.expression) == (False, True, "!(a & b)")
    assert client.booleans("a", operands, output="chains").results[0].model is None
    assert client.booleans("a", operands, output="models").complex is None


@pytest.mark.filterwarnings("ignore:Geometry is in a geographic CRS")
def test_an_overlay_is_that_of_geopandas(client, examples):
    parcels, flood = (geopandas.read_file(examples / name) for name in ("parcels.geojson", "flood-zone.geojson"))
    ours = client.boolean("a & b", {"a": parcels, "b": flood}, dissolve=False).to_geodataframe()
    theirs = geopandas.overlay(parcels, flood)
    assert ours.area.groupby(ours["use"]).sum().to_dict() == pytest.approx(
        theirs.area.groupby(theirs["use"]).sum().to_dict()
    )


def test_a_chain_agrees_with_the_operators_of_the_same_complex(client):
    cells = client.arrange({"struct": [{"primitive": "ball", "shape": [4, 6]}, {"primitive": "box", "max": [2, 2, 2]}]})
    assert cells.counts[3] > 1
    for dimension in (1, 2, 3):
        coefficients = np.random.default_rng(dimension).integers(-3, 4, cells.counts[dimension])
        picked = coefficients != 0
        chain = client.chain(cells, dimension, picked, "boundary", coefficients=coefficients[picked])
        expected = cells.boundary[dimension] @ coefficients
        assert chain.dimension == dimension - 1
        assert np.array_equal(chain.cells, np.flatnonzero(expected))
        assert np.array_equal(chain.coefficients, expected[chain.cells])
    assert len(client.chain(cells, 3, [], ["boundary", "boundary"]).cells) == 0


@pytest.mark.parametrize("form", [list, np.array, shapely.points, lambda xy: geopandas.GeoSeries(shapely.points(xy))])
def test_points_are_located_with_their_features(client, form):
    zones = geopandas.GeoDataFrame({"zone": ["R", "C"]}, geometry=[shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)])
    found = client.locate(zones, form([[1.5, 0.5], [9, 9], [0, 0.5]]), fields=["parents", "properties"])
    assert found.dimension.tolist() == [2, -1, 1]
    assert found.index[:2].tolist() == [1, -1]
    assert found.properties == [{"zone": "C"}, {}, {"zone": "R"}]
    assert list(found.parents) == [[{"index": 1, "id": "1"}], [], [{"index": 0, "id": "0"}]]


def test_a_geometry_that_is_no_point_is_not_located_by_its_corners(client):
    with pytest.raises(ValueError, match="entry 1"):
        client.locate(GRID, [shapely.Point(0, 0), shapely.box(0, 0, 1, 1)])
    assert len(client.locate(GRID, []).index) == 0


def test_a_refined_triangulation_is_a_rectangular_array(client, examples):
    mesh = client.triangulate(examples / "frame.json", min_angle=25, max_area=0.1)
    areas = shapely.area(shapely.polygons(mesh.V[np.asarray(mesh.FV)]))
    assert areas.max() <= 0.1 and areas.sum() == pytest.approx(10)


def test_a_solid_becomes_tetrahedra(client):
    mesh = client.triangulate({"primitive": "box", "max": [1, 2, 3]}, tetrahedra=True, max_volume=0.5)
    corners = mesh.V[np.asarray(mesh.CV)]
    volumes = abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 6
    assert volumes.max() <= 0.5 and volumes.sum() == pytest.approx(6)
    assert mesh.to_trimesh().volume == pytest.approx(6)


def test_a_tile_is_a_sequence_of_numbers(client):
    assert client.arrange(GRID, tile=(0.25, 0.5, 1.5, 1.5)).measure == 1.25


def test_a_missing_field_says_how_to_get_it(client):
    with pytest.raises(AttributeError, match="DEFAULT_FIELDS, 'betti'"):
        _ = client.model(GRID).betti
    assert client.model(GRID, fields=[*larchain.DEFAULT_FIELDS, "betti"]).betti == [1, 0, 0]
