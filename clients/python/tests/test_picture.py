import base64
import struct
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import larchain
from larchain import raster

SVG = "{http://www.w3.org/2000/svg}"


def svg_of(cells):
    return ElementTree.fromstring(cells._repr_mimebundle_()["image/svg+xml"])


def pixels_of(cells):
    png = base64.b64decode(cells._repr_mimebundle_()["image/png"])
    width, height = struct.unpack(">II", png[16:24])
    rows = np.frombuffer(zlib.decompressobj().decompress(png[41:]), np.uint8).reshape(height, -1)
    return rows[:, 1:].reshape(height, width, 3)


def test_the_users_text_stays_text(client):
    text = '</title><script>alert("&")</script>'
    feature = {"type": "Feature", "properties": {text: text + "\x01"}, "geometry": shapely.box(0, 0, 1, 1)}
    picture = svg_of(client.arrange(feature))
    assert picture.find(f".//{SVG}title").text == f"face 0\n{text}: {text}\ufffd"
    drawing = {"svg": '<svg><rect width="9" height="9"/><text x="4" y="4">&lt;script/&gt;</text></svg>'}
    picture = svg_of(client.arrange(drawing, fields=[*larchain.DEFAULT_FIELDS, "captions"]))
    assert picture.find(f".//{SVG}text").text == "<script/>"


def test_a_drawing_and_a_map_are_both_the_right_way_up(client):
    def height_of_apex(cells):
        outline = svg_of(cells).find(f".//{SVG}path").get("d")
        points = np.array(outline.strip("MZ").split(), float).reshape(-1, 2)
        return points[np.argsort(points[:, 0])[1], 1]

    drawing = b'<svg><path d="M0 9 L5 0 L10 9Z"/></svg>'
    upright = [
        client.arrange(drawing),
        client.arrange(drawing, svg_y="up"),
        client.arrange(drawing, normalize=True),
        client.triangulate(client.arrange(drawing)),
        client.arrange(shapely.Polygon([(0, 0), (5, 9), (10, 0)])),
    ]
    assert [height_of_apex(cells) for cells in upright] == [8] * len(upright)


def test_a_cube_shows_three_sides_in_three_shades(client):
    pixels = pixels_of(client.model({"primitive": "box", "max": [1, 1, 1]}))
    _, counts = np.unique(pixels.reshape(-1, 3), axis=0, return_counts=True)
    assert (counts > 10_000).sum() == 3 + 1


def test_each_pixel_has_the_nearest_triangle(monkeypatch):
    monkeypatch.setattr(raster, "_BATCH_PIXELS", 500)
    corners = np.random.default_rng(1).random((20, 3, 3)) * 30
    pixels = np.array([(x, y, 1) for y in range(30) for x in range(30)]).T
    weights = np.linalg.solve(np.stack([corners[:, :, 0], corners[:, :, 1], np.ones((20, 3))], axis=1), pixels[None])
    depths = np.where((weights > 0).all(axis=1), (weights * corners[:, :, 2:]).sum(axis=1), -1)
    expected = np.where(depths.max(axis=0) < 0, -1, depths.argmax(axis=0))
    assert np.array_equal(raster.nearest_triangles(corners, 30, 30).ravel(), expected)


@pytest.mark.parametrize(
    "model, fields, types",
    [
        ({"V": []}, None, []),
        ({"V": [[1, 2]]}, None, ["image/svg+xml"]),
        ({"primitive": "cuboids", "shape": [3]}, None, ["image/svg+xml"]),
        ({"primitive": "helix"}, None, ["image/svg+xml"]),
        ({"primitive": "cuboids", "shape": [130, 130]}, None, ["image/png"]),
        ({"primitive": "cuboids", "shape": [1, 1, 1, 1]}, None, []),
        ({"primitive": "disk"}, ["measures"], []),
        ({"primitive": "disk"}, ["V", "EV"], ["image/svg+xml"]),
        ({"primitive": "ball"}, ["V", "FV"], []),
    ],
)
def test_any_complex_has_a_small_picture_or_none(client, model, fields, types):
    bundle = client.model(model, fields=fields)._repr_mimebundle_(include=None, exclude=None)
    assert list(bundle) == types
    assert sum(map(len, bundle.values())) < 1_000_000
