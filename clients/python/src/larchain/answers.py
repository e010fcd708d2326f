"""The answers of the routes that give more than one Complex, or something else."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .arrays import Integers, Ragged, Records
from .complex import Complex, Origin, read_origins


@dataclass(frozen=True, eq=False)
class BooleanResult:
    """The value of one expression. `output` decides whether it has its `chain` of atoms and its `model`."""

    expression: str
    unbounded: bool
    measure: float
    chain: Integers | None
    model: Complex | None


@dataclass(frozen=True, eq=False)
class Booleans:
    """The arrangement of all operands, the atoms of each operand, and a result for each expression."""

    complex: Complex | None
    operands: dict[str, Integers] | None
    results: list[BooleanResult]

    @classmethod
    def from_answer(cls, answer: Mapping[str, Any], y_down: bool) -> Self:
        """Reads the decoded answer of `/v1/booleans`."""
        results = [
            BooleanResult(
                result["expression"],
                result["unbounded"],
                result["measure"],
                np.asarray(result["chain"], np.uint32) if "chain" in result else None,
                Complex(result["model"], y_down=y_down) if "model" in result else None,
            )
            for result in answer["results"]
        ]
        if "complex" not in answer:
            return cls(None, None, results)
        operands: dict[str, Integers] = {
            name: np.asarray(atoms, np.uint32) for name, atoms in answer["operands"].items()
        }
        return cls(Complex(answer["complex"], y_down=y_down), operands, results)

    @property
    def warnings(self) -> list[str]:
        """The warnings of all its complexes, each once."""
        complexes = [self.complex, *(result.model for result in self.results)]
        return list(dict.fromkeys(text for complex in complexes if complex for text in complex.warnings))


@dataclass(frozen=True, eq=False)
class Chain:
    """Cells of one dimension, each with a coefficient."""

    dimension: int
    cells: Integers
    coefficients: Integers
    warnings: list[str]

    @classmethod
    def from_answer(cls, answer: Mapping[str, Any]) -> Self:
        """Reads the decoded answer of `/v1/chains`."""
        cells = np.asarray(answer["cells"], np.uint32)
        return cls(answer["dimension"], cells, np.asarray(answer["coefficients"], np.int64), answer.get("warnings", []))


@dataclass(frozen=True, eq=False)
class Locations:
    """For each point, the `dimension` and `index` of the lowest cell that holds it. Both are -1 if none does."""

    dimension: Integers
    index: Integers
    parents: Ragged[list[Origin]] | None
    properties: list[dict[str, Any]] | None
    warnings: list[str]

    @classmethod
    def from_answer(cls, answer: Mapping[str, Any]) -> Self:
        """Reads the decoded answer of `/v1/locations`."""
        cells = answer["locations"]
        if not isinstance(cells, Records):
            cells = Records.from_dicts([cell or {} for cell in cells], {"dimension": int, "index": int})
        parents = read_origins(answer["parents"]) if "parents" in answer else None
        dimension, index = cells.column("dimension"), cells.column("index")
        return cls(dimension, index, parents, answer.get("properties"), answer.get("warnings", []))
