"""The options of each route, as the types of the methods' keyword arguments. docs/api.md gives their meanings."""

from collections.abc import Sequence
from typing import Literal, TypedDict

Format = Literal["json", "npz", "svg", "dxf", "geojson", "obj", "off", "stl", "glb", "vtu", "msh"]
Output = Literal["both", "chains", "models"]
# fmt: off
Field = Literal[
    "V", "cells", "measures", "centroids", "loops", "bridged", "triangles", "boundary", "sources", "parents",
    "properties", "crs", "captions", "layers", "bounds", "betti", "components", "blocks", "radial",
    "VV", "VE", "VF", "VC", "EV", "EE", "EF", "EC", "FV", "FE", "FF", "FC", "CV", "CE", "CF", "CC",
]

#: The service's default fields, and those that the operators, the conversions and the picture need.
DEFAULT_FIELDS: tuple[Field, ...] = (
    "V", "EV", "FV", "FE", "CV", "CF", "measures", "loops", "triangles", "boundary", "properties", "crs",
)
# fmt: on


class InputOptions(TypedDict, total=False):
    """How a model is read, on every route."""

    tolerance: float | Literal["auto"] | None
    flatness: float | None
    normalize: bool | None
    painted: bool | None
    svg_y: Literal["down", "up"] | None
    repair: bool | None
    close_gaps: float | None
    select: str | None


class LocateOptions(InputOptions, total=False):
    """The options of `/v1/locations`."""

    fields: Sequence[Field] | None


class ModelOptions(LocateOptions, total=False):
    """The options of `/v1/models`, which every route that answers with a complex has too."""

    style: Literal["picture", "path"] | None
    glb_up: Literal["z", "y"] | None
    explode: float | None
    labels: Sequence[Literal["vertices", "edges", "faces"]] | None


class CuttingOptions(ModelOptions, total=False):
    """The options of every route that intersects its input."""

    dangling: Literal["drop", "keep"] | None
    simplify: bool | None


class ArrangeOptions(CuttingOptions, total=False):
    """The options of `/v1/arrangements`."""

    tile: Sequence[float] | None


class TriangulateOptions(CuttingOptions, total=False):
    """The options of `/v1/triangulations`."""

    min_angle: float | None
    max_area: float | None
    heights: bool | None
    tetrahedra: bool | None
    max_volume: float | None


class BooleanOptions(ArrangeOptions, total=False):
    """The options of `/v1/booleans`."""

    walls: Literal["boundary", "all"] | None
    dissolve: bool | None
    dissolve_by: str | Sequence[str] | None
