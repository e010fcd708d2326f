"""The picture of a Complex in a notebook: SVG for the plane and for lines, and a shaded image for space."""

import base64
import colorsys
import re
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape

import numpy as np

from . import raster
from .arrays import Floats

if TYPE_CHECKING:
    from .complex import Complex

_SIZE = 480
_MARGIN = 8
# Beyond these sizes a picture would make the notebook slow, or take seconds to draw.
_MAX_SVG_CELLS = 60_000
_MAX_TRIANGLES = 2_000_000
_MAX_TEXT = 200
# The rows are the directions right, up and towards the viewer, who looks down from the front right.
_VIEW = np.array([[0.8, 0.6, 0.0], [-0.28, 0.373, 0.885], [0.531, -0.708, 0.466]])
_LIGHT = np.array([-0.35, 0.55, 0.76])
# Steps of the golden angle keep the hues of successive cells apart.
_COLOURS = np.array([colorsys.hls_to_rgb((0.58 + 0.382 * step) % 1, 0.76, 0.6) for step in range(34)]) * 255
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def draw(complex: "Complex") -> dict[str, str]:
    """The picture by its media type. There is none if the Complex is empty or huge, or lacks the fields for it."""
    if "V" not in complex.fields or len(complex.V) == 0 or complex.V.shape[1] > 3:
        return {}
    points = _project(complex)
    has_faces = complex.dimension >= 2 and complex.counts[2] > 0
    fits_svg = sum(complex.counts) <= _MAX_SVG_CELLS and (complex.V.shape[1] < 3 or not has_faces)
    if fits_svg:
        return {"image/svg+xml": _svg(complex, points[:, :2])}
    if has_faces and "triangles" in complex.fields and len(complex.triangles.values) <= _MAX_TRIANGLES:
        return {"image/png": base64.b64encode(_png(complex, points)).decode()}
    return {}


def _project(complex: "Complex") -> Floats:
    """The vertices in pixels, to the right, downwards and towards the viewer."""
    points = np.pad(complex.V - complex.V.min(axis=0), [(0, 0), (0, 3 - complex.V.shape[1])])
    if complex.y_down:
        points[:, 1] *= -1
    if complex.V.shape[1] == 3:
        points = points @ _VIEW.T
    points[:, 1] *= -1
    points -= points.min(axis=0)
    return np.asarray(points / (points[:, :2].max() or 1) * (_SIZE - 2 * _MARGIN) + _MARGIN)


def _extent(points: Floats) -> tuple[int, int]:
    width, height = np.ceil(points[:, :2].max(axis=0)) + _MARGIN
    return int(width), int(height)


def _svg(complex: "Complex", points: Floats) -> str:
    width, height = _extent(points)
    places = [f"{x:.1f} {y:.1f}" for x, y in points.tolist()]
    edges = complex.EV.tolist() if "EV" in complex.fields else []
    faces = []
    captions = []
    for face, loops in enumerate(complex.loops.tolist() if "loops" in complex.fields else []):
        outline = "".join("M" + " ".join(places[vertex] for vertex in loop) + "Z" for loop in loops)
        colour = _COLOURS[face % len(_COLOURS)].astype(np.uint8).tobytes().hex()
        properties = complex.properties[face] if "properties" in complex.fields else {}
        title = "\n".join([f"face {face}", *(f"{name}: {value}" for name, value in properties.items())])
        faces.append(f'<path d="{outline}" fill="#{colour}"><title>{_text(title)}</title></path>')
        if "captions" in complex.fields and complex.captions[face]:
            x, y = (points[loops[0]].min(axis=0) + points[loops[0]].max(axis=0)) / 2
            captions.append(f'<text x="{x:.1f}" y="{y:.1f}">{_text(", ".join(complex.captions[face]))}</text>')
    lines = "".join(f"M{places[start]} {places[end]}" for start, end in edges)
    lone_vertices = set(range(len(places))).difference(*edges) if edges or not faces else set()
    dots = "".join(f"M{places[vertex]}h0" for vertex in sorted(lone_vertices))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">'
        f'<rect width="{width}" height="{height}" fill="#fff"/><g fill-rule="evenodd">{"".join(faces)}</g>'
        f'<g fill="none" stroke="#223" stroke-linecap="round"><path d="{lines}" stroke-width="0.7"/>'
        f'<path d="{dots}" stroke-width="3"/></g>'
        f'<g font-family="sans-serif" font-size="11" text-anchor="middle">{"".join(captions)}</g></svg>'
    )


def _text(text: str) -> str:
    """The user's text as the content of an XML element."""
    return escape(_NOT_XML.sub("\ufffd", text[:_MAX_TEXT]))


def _png(complex: "Complex", points: Floats) -> bytes:
    faces = complex.triangles.rows
    corners = points[complex.triangles.values]
    # A face in space has the colour of a solid that it bounds. Faces in the plane have their own.
    cells = np.zeros(complex.counts[2], int)
    if complex.V.shape[1] == 2:
        cells = np.arange(complex.counts[2])
    elif "CF" in complex.fields:
        cells[complex.CF.values] = complex.CF.rows
    nearest = raster.nearest_triangles(corners, *_extent(points))
    covered = nearest >= 0
    seen = corners[nearest[covered]]
    normals = np.cross(seen[:, 1] - seen[:, 0], seen[:, 2] - seen[:, 0])
    normals *= np.sign(normals[:, 2:]) * [1, -1, 1] / np.linalg.norm(normals, axis=1, keepdims=True)
    light = 0.5 + 0.5 * np.maximum(normals @ _LIGHT, 0) if complex.V.shape[1] == 3 else np.ones(len(seen))
    face_at = np.where(covered, faces[nearest], -1)
    image = np.full((*nearest.shape, 3), 255.0)
    image[covered] = _COLOURS[cells[face_at[covered]] % len(_COLOURS)] * light[:, None]
    # Edges are where the face changes. They are left out where they would cover most of the picture.
    on_edge = (face_at != np.roll(face_at, 1, axis=0)) | (face_at != np.roll(face_at, 1, axis=1))
    if on_edge.sum() < covered.sum() / 2:
        image[on_edge] *= 0.45
    return raster.png(image.astype(np.uint8))
