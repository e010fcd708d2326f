"""What every task of a job needs to know."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from .replicas import Replicas
from .scratch import Scratch

#: The names of the layers of an overlay.
OPERANDS = ("a", "b")


@dataclass(frozen=True)
class Plan:
    """The settings of a job, once its input has been scanned."""

    scratch: Scratch
    replicas: Replicas
    dimension: int
    #: The columns of the items of each layer.
    schemas: list[pa.Schema]
    #: None for an arrangement.
    expression: str | None
    keeps_dangling: bool
    tolerance: float
    #: The tolerance, or what rounding needs if that is more. It is the t of the bound in docs/tolerance.md.
    resolution: float
    #: The tolerance moves things by more than rounding does.
    is_coarse: bool
    #: The key `crs` of the output's metadata, unless that is left out.
    reference: Mapping[str, Any]

    @property
    def is_overlay(self) -> bool:
        """Whether the job is a Boolean of two layers."""
        return self.expression is not None

    @property
    def has_features(self) -> bool:
        """Whether the items are features, which may be the parents of cells."""
        return "geojson" in self.schemas[0].names
