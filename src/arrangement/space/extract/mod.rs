//! Builds a complex from the atoms.
//!
//! It takes an assignment of atoms to cells. The result has the walls between different cells as polygonal faces with
//! holes, and every cell has a positive volume in the coordinates as they are sent.
//!
//! 1. [`selection`] decides which triangles are kept, and which way each faces.
//! 2. [`face_edges`] tells the diagonals, which lie inside a face, from the edges of the complex. Under `simplify`,
//!    [`coplanar`] makes more of them diagonals.
//! 3. [`loops`] traces the outline and the holes of each face.
//! 4. [`straighten`] removes the vertices that only a diagonal needed.
//!
//! Where merging triangles would flatten a cell, make a hole ambiguous or hide [`contacts`] that are wanted, those
//! triangles are pinned and the steps run again. Each repeat pins more, so this ends.

mod contacts;
mod coplanar;
mod face_edges;
mod loops;
mod selection;
mod straighten;

use super::Space;
use super::mesh::{TriangleId, VertexId};
use crate::arrangement::{Extract, Extraction, FacetId};
use crate::base::batches::{in_batches, tabulate};
use crate::base::{BATCH, Budget, Code, Error, InShares, Lists, Marks, NONE, Result};
use crate::complex::measures::signed_volumes;
use crate::complex::{Cells, Complex, Signed};
use crate::geometry::Points;
use crate::geometry::planes::PlaneFit;
use face_edges::{FaceEdges, SortedEdges};
use rayon::prelude::*;
use selection::{Pinned, Selection};

pub fn extract(space: &Space, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
    let mut pinned = Pinned::default();
    loop {
        let DraftComplex { extract, has_diagonals, ambiguous } =
            draft(space, &Selection::new(space, extraction, &pinned), extraction, budget)?;
        // Merging triangles moves a face by no more than it was bent, but a cell can be thinner still.
        let at_risk = has_diagonals && (extraction.simplify || !space.cells_exceed_warp);
        let flattened = if at_risk { cells_without_volume(&extract.complex, budget)? } else { Vec::new() };
        if flattened.is_empty() && ambiguous.is_empty() {
            return Ok(extract);
        }
        if ambiguous.is_empty() && flattened.iter().all(|cell| pinned.cells.contains(cell)) {
            return Err(Error::new(Code::Internal, "a cell has no volume once its vertices are rounded"));
        }
        pinned.cells.extend(flattened);
        pinned.triangles.extend(ambiguous);
    }
}

struct DraftComplex {
    extract: Extract,
    /// Whether any triangles were merged into a larger face.
    has_diagonals: bool,
    /// The triangles of the faces whose holes cannot be told from the rounded coordinates, or that hide a contact.
    ambiguous: Vec<TriangleId>,
}

fn draft(space: &Space, selection: &Selection, extraction: &Extraction, budget: &Budget) -> Result<DraftComplex> {
    let mut sorted = SortedEdges::new(
        selection,
        |a, b, has_dropped| (!has_dropped || extraction.simplify) && selection.of_one_face(a, b),
        budget,
    )?;
    if extraction.simplify {
        let groups = coplanar::find(selection, &sorted, space.coplanarity, budget)?;
        sorted = sorted.joined_further(selection, |a, b, _| groups[a.triangle()] == groups[b.triangle()], budget)?;
    }
    let face_edges = FaceEdges::new(selection, sorted, budget)?;
    let with_members =
        extraction.with_sources || extraction.keep_contacts || space.is_intermediate && extraction.simplify;
    let loops::TracedFaces { mut faces, firsts, members, mut ambiguous, has_slits } =
        loops::trace(selection, &face_edges, with_members, budget)?;
    let has_diagonals = !face_edges.pairs.is_empty();
    if has_diagonals && extraction.keep_contacts {
        ambiguous.extend(contacts::touched_triangles(space, &face_edges, &faces, &members));
    }
    let mut edges = face_edges.edges;
    let mut drift =
        if space.is_intermediate { drift_of_faces(space, &members, extraction.simplify, budget)? } else { Vec::new() };
    if has_diagonals {
        // What only slits a face within a tile may divide it beyond, so there it counts as dangling.
        let drops_slits = has_slits && !(space.is_tiled && extraction.keep_dangling);
        straighten::straighten(space, extraction.simplify, drops_slits, &mut edges, &mut faces, &mut drift, budget)?;
    }
    let sides = |face: usize| selection.cells(firsts[face]);
    let solids = boundaries(firsts.len(), sides, extraction.cell_count, budget)?;
    let points = used_points(space, &mut edges, &mut drift, budget)?;
    let mut dangling = Vec::new();
    if extraction.keep_dangling {
        for face in 0..firsts.len() {
            let [back, front] = sides(face);
            if back == front && back != NONE {
                dangling.push([back, face as u32]);
            }
        }
    }
    let sources = Lists::par_build(if extraction.with_sources { members.len() } else { 0 }, |face, sources| {
        for &triangle in &members[face] {
            sources.extend(space.mesh.source_faces.unoriented(space.mesh.triangles[triangle].source).map(FacetId));
        }
        sources.sort_unstable();
        sources.dedup();
    });
    let cells = Cells { dimension: 3, vertex_count: points.len(), edges, faces, solids: vec![solids], dangling };
    Ok(DraftComplex {
        extract: Extract { complex: Complex { points, cells }, sources, drift },
        has_diagonals,
        ambiguous,
    })
}

/// Per vertex, its drift once the `members` of each face are one polygon. Under `simplify` those may be of several
/// input faces, and whoever cuts the polygon into triangles again may move it by its thickness.
fn drift_of_faces(space: &Space, members: &Lists<TriangleId>, simplify: bool, budget: &Budget) -> Result<Vec<f64>> {
    let mesh = &space.mesh;
    // The computed vertices were rounded.
    let rounding = space.precision.noise / 8.0;
    let mut drift = tabulate(mesh.points.len(), budget, |vertex| mesh.drift.of(VertexId::new(vertex)) + rounding)?;
    for (step, face) in members.iter().filter(|face| simplify && face.len() > 1).enumerate() {
        budget.tick(step)?;
        let corners = || face.iter().flat_map(|&triangle| mesh.triangles[triangle].corners);
        let plane = PlaneFit::of(face.iter().map(|&triangle| mesh.corners(triangle))).plane();
        let most = mesh.drift.most_of(corners()) + plane.thickness(corners().map(|corner| mesh.points[corner]));
        corners().for_each(|corner| drift[corner] = drift[corner].max(most + rounding));
    }
    Ok(drift)
}

/// Per cell, the faces around it. `sides` gives the cells behind and in front of a face.
fn boundaries(
    face_count: usize,
    sides: impl Fn(usize) -> [u32; 2] + Sync,
    cell_count: usize,
    budget: &Budget,
) -> Result<Lists<Signed>> {
    Lists::par_grouped(cell_count, face_count, budget, |faces, terms| {
        for face in faces {
            let [behind, ahead] = sides(face);
            for (cell, forward) in [(behind, true), (ahead, false)] {
                if cell != NONE && behind != ahead {
                    terms.push((cell, Signed::new(face as u32, forward)));
                }
            }
        }
    })
}

/// Numbers the vertices that the edges use, in their old order.
fn used_points(space: &Space, edges: &mut [[u32; 2]], drift: &mut Vec<f64>, budget: &Budget) -> Result<Points> {
    let points = &space.mesh.points;
    let ends = edges.as_flattened_mut();
    let marks = Marks::new(points.len());
    in_batches(ends.len(), budget, |batch| ends[batch].iter().for_each(|&vertex| marks.set(vertex)))?;
    let used = marks.numbering(budget)?;
    let numbers = tabulate(points.len(), budget, |vertex| used.number(vertex as u32))?;
    ends.par_iter_mut().in_shares(4 * BATCH).for_each(|vertex| *vertex = numbers[*vertex as usize]);
    if !drift.is_empty() {
        *drift = used.select(budget, |vertex| drift[vertex as usize])?;
    }
    let points = used.select(budget, |vertex| points[vertex as usize])?;
    Ok(Points::from_arrays(points))
}

fn cells_without_volume(complex: &Complex, budget: &Budget) -> Result<Vec<u32>> {
    budget.check()?;
    let (faces, solids) = (complex.cells.vertex_loops(), &complex.cells.solids[0]);
    let volumes = signed_volumes(solids, &faces, complex.points.as_arrays(), budget)?;
    Ok((0..).zip(volumes).filter(|&(_, volume)| volume <= 0.0).map(|(cell, _)| cell).collect())
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{arranged, boxes};
    use super::*;
    use crate::arrangement::CellId;

    /// The vertices, edges and faces of two unit cubes side by side, with their atoms in the given cells.
    fn counts(cell_of_atom: [u32; 3], simplify: bool) -> [usize; 3] {
        let scene = boxes(&[[[0.0; 3], [1.0; 3]], [[1.0, 0.0, 0.0], [2.0, 1.0, 1.0]]]);
        let extraction = Extraction {
            cell_of_atom: &cell_of_atom.map(CellId),
            cell_count: cell_of_atom[2] as usize + 1,
            keep_dangling: false,
            simplify,
            with_sources: false,
            keep_contacts: false,
        };
        let cells = arranged(&scene, 1e-9).extract(&extraction, &Budget::default()).unwrap().complex.cells;
        [cells.vertex_count, cells.edges.len(), cells.faces.len()]
    }

    #[test]
    fn a_wall_is_kept_only_between_different_cells() {
        assert_eq!(counts([NONE, 0, 1], false), [12, 20, 11]);
        assert_eq!(counts([NONE, 0, 0], false), [12, 20, 10]);
    }

    #[test]
    fn simplifying_makes_one_box_of_two() {
        assert_eq!(counts([NONE, 0, 0], true), [8, 12, 6]);
    }
}
