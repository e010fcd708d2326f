#!/usr/bin/env python3
"""Solves heat problems on larchain's meshes with scikit-fem, and compares the closed forms: `heat.py BINARY`.

Materials and boundary conditions are set by the names of the groups alone.
"""

import json
import math
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import meshio
import numpy as np
import skfem
from skfem.io import from_meshio
from skfem.models import laplace, mass, unit_load

BINARY = sys.argv.pop(1)
CONDUCTIVITY = {"steel": 15.0, "copper": 400.0, "wool": 0.04}
HOT = 100.0
# Air at 0° cools the far side, with this heat transfer coefficient.
TRANSFER = 25.0


def mesh_of(model, extension, *flags):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"mesh.{extension}"
        subprocess.run([BINARY, "triangulate", "-", *flags, "-o", path], input=json.dumps(model), text=True, check=True)
        file = meshio.read(path, {"msh": "gmsh", "vtu": "vtu"}[extension])
    if extension == "vtu":
        blocks = file.cell_data["group"]
        file.cell_sets = {
            name: [np.flatnonzero(tags == tag) for tags in blocks] for name, (tag, _) in file.field_data.items()
        }
    return from_meshio(file)


def solve(mesh, heated, cooled):
    """The temperature at each vertex, and the heat that flows in."""
    element = mesh.elem()
    parts = {name: cells for name, cells in mesh.subdomains.items() if not name.startswith("gmsh:")}
    matrix = sum(
        CONDUCTIVITY[name] * laplace.assemble(skfem.Basis(mesh, element, elements=cells))
        for name, cells in parts.items()
    )
    matrix += TRANSFER * mass.assemble(skfem.FacetBasis(mesh, element, facets=cooled))
    fixed = skfem.Basis(mesh, element).get_dofs(heated).all()
    temperature = np.zeros(mesh.nvertices)
    temperature[fixed] = HOT
    temperature = skfem.solve(*skfem.condense(matrix, x=temperature, D=fixed))
    return temperature, (matrix @ temperature)[fixed].sum()


def mean(mesh, temperature, group):
    weights = unit_load.assemble(skfem.FacetBasis(mesh, mesh.elem(), facets=group))
    return weights @ temperature / weights.sum()


class Heat(unittest.TestCase):
    def check_slabs(self, section, *flags):
        """Steel and copper in series. The solution is linear in each, so linear elements give it to rounding."""
        low = [0] * len(section)
        steel = {"name": "steel", "primitive": "box", "min": [0, *low], "max": [0.3, *section]}
        copper = {"name": "copper", "primitive": "box", "min": [0.3, *low], "max": [1, *section]}
        resistances = np.cumsum([0, 0.3 / CONDUCTIVITY["steel"], 0.7 / CONDUCTIVITY["copper"]])
        flux = HOT / (resistances[-1] + 1 / TRANSFER)
        expected = HOT - flux * resistances
        for extension in ["msh", "vtu"]:
            with self.subTest(extension):
                mesh = mesh_of({"struct": [steel, copper]}, extension, *flags)
                self.assertGreater(mesh.nvertices - len(mesh.boundary_nodes()), 20)
                temperature, heat = solve(mesh, "boundary:steel:x=0", "boundary:copper:x=1")
                np.testing.assert_allclose(temperature, np.interp(mesh.p[0], [0, 0.3, 1], expected), rtol=1e-9)
                np.testing.assert_allclose(heat, flux * math.prod(section), rtol=1e-9)
                np.testing.assert_allclose(mean(mesh, temperature, "interface:copper|steel"), expected[1], rtol=1e-9)

    def check_pipe(self, length, *flags):
        """A steel pipe in wool, where the temperature falls with the logarithm of the radius."""
        layers = [("steel", 1, 1.5), ("wool", 1.5, 3)]
        rings = [{"name": name, "primitive": "ring", "inner": a, "outer": b, "shape": [48]} for name, a, b in layers]
        model = {"extrude": length, "model": {"struct": rings}} if length else {"struct": rings}
        resistance = sum(math.log(b / a) / CONDUCTIVITY[name] for name, a, b in layers) + 1 / (3 * TRANSFER)
        # In space each boundary also has the two ends of the pipe, which are insulated.
        place = ":side1" if length else ""
        for extension in ["msh", "vtu"]:
            with self.subTest(extension):
                mesh = mesh_of(model, extension, *flags)
                _, heat = solve(mesh, f"boundary:steel{place}", f"boundary:wool{place}")
                np.testing.assert_allclose(heat, 2 * math.pi * (length or 1) * HOT / resistance, rtol=0.01)

    def test_two_slabs_in_the_plane(self):
        self.check_slabs([0.5], "--max-area=0.002", "--min-angle=25")

    def test_two_slabs_in_space(self):
        self.check_slabs([0.5, 0.4], "--tetrahedra", "--max-volume=0.0001")

    def test_an_insulated_pipe_in_the_plane(self):
        self.check_pipe(None, "--max-area=0.02", "--min-angle=25")

    def test_an_insulated_pipe_in_space(self):
        self.check_pipe(0.5, "--tetrahedra", "--max-volume=0.004")


if __name__ == "__main__":
    unittest.main()
