//! Finds the open edges of welded faces, which together are the boundary of the surface.
//!
//! The faces are read as if their T-junctions were joined and the flipped ones were turned back, so that neither fault
//! is mistaken for a hole. The open edges form a closed chain.

use crate::arrangement::{FacetId, Scene};
use crate::base::{Budget, DisjointSets, Result};
use crate::complex::sides;
use crate::geometry::vector::{dot, length, lerp, scale, squared_distance, sub};
use crate::geometry::{Bounds, BoxTree, Point};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub struct SurfaceBoundary {
    /// Sorted by their ends. As many leave a vertex as reach it.
    pub edges: Vec<OpenEdge>,
    /// The connected surfaces: sets of faces, joined where exactly two share an edge.
    pub surfaces: DisjointSets,
    /// The existing edges that join two vertices of the boundary, each with its lesser end first.
    pub chords: FxHashSet<[u32; 2]>,
}

#[derive(Clone, Copy)]
pub struct OpenEdge {
    /// The edge runs against its face, as the side of a patch will.
    pub ends: [u32; 2],
    pub face: FacetId,
    /// The unit normal of the face.
    pub normal: Point,
    /// No other face has it. Where three faces meet, as at an inner wall, there is a boundary but no hole.
    pub is_free: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FaceSide {
    /// The lesser end comes first.
    ends: [u32; 2],
    face: FacetId,
    /// The face runs along this side from the lesser end to the greater.
    rises: bool,
}

impl FaceSide {
    fn new([from, to]: [u32; 2], face: FacetId) -> Self {
        Self { ends: [from.min(to), from.max(to)], face, rises: from < to }
    }
}

/// `None` if no edge is free.
pub fn find(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Option<SurfaceBoundary>> {
    let mut all = Vec::with_capacity(scene.faces.loops.items().len());
    for face in 0..scene.faces.len() {
        budget.tick(face)?;
        let own = scene.faces.loops_of(face).flat_map(sides).filter(|[from, to]| from != to);
        all.extend(own.map(|ends| FaceSide::new(ends, FacetId::new(face))));
    }
    sort_and_cancel(&mut all);
    if split_at_junctions(&mut all, scene.points.as_arrays(), tolerance, budget)? {
        sort_and_cancel(&mut all);
    }
    if by_edge(&all).all(|sides| sides.len() > 1) {
        return Ok(None);
    }
    let (surfaces, is_flipped) = orient(scene, &all, budget)?;
    let rises = |side: &FaceSide| side.rises != is_flipped[side.face];
    let mut edges = Vec::new();
    let mut is_on_boundary = vec![false; scene.points.len()];
    for (step, sides) in by_edge(&all).enumerate() {
        budget.tick(step)?;
        let rising = sides.iter().filter(|side| rises(side)).count();
        let falling = sides.len() - rising;
        for side in sides.iter().filter(|side| rises(side) == (rising > falling)).take(rising.abs_diff(falling)) {
            let [low, high] = side.ends;
            let area = scene.area_vector(side.face);
            budget.check_if_heavy(scene.corners(side.face).len())?;
            let sign = if is_flipped[side.face] { -1.0 } else { 1.0 };
            edges.push(OpenEdge {
                ends: if rises(side) { [high, low] } else { [low, high] },
                face: side.face,
                normal: scale(area, sign / length(area).max(f64::MIN_POSITIVE)),
                is_free: sides.len() == 1,
            });
            is_on_boundary[low as usize] = true;
            is_on_boundary[high as usize] = true;
        }
    }
    edges.sort_by_key(|edge| edge.ends);
    let chords = all.iter().map(|side| side.ends).filter(|ends| ends.iter().all(|&end| is_on_boundary[end as usize]));
    Ok(Some(SurfaceBoundary { edges, surfaces, chords: chords.collect() }))
}

fn by_edge(sorted: &[FaceSide]) -> impl Iterator<Item = &[FaceSide]> {
    sorted.chunk_by(|a, b| a.ends == b.ends)
}

/// A face that has collapsed runs along an edge and back, which is as if it did not have that edge.
fn sort_and_cancel(sides: &mut Vec<FaceSide>) {
    sides.par_sort_unstable();
    let mut kept = 0;
    for index in 0..sides.len() {
        let side = sides[index];
        if kept > 0 && sides[kept - 1] == (FaceSide { rises: !side.rises, ..side }) {
            kept -= 1;
        } else {
            sides[kept] = side;
            kept += 1;
        }
    }
    sides.truncate(kept);
}

/// Splits each free side where an end of another free side lies on it. Returns whether any was split.
fn split_at_junctions(all: &mut Vec<FaceSide>, points: &[Point], tolerance: f64, budget: &Budget) -> Result<bool> {
    let free: Vec<FaceSide> = by_edge(all).filter(|sides| sides.len() == 1).map(|sides| sides[0]).collect();
    let mut ends: Vec<u32> = free.iter().flat_map(|side| side.ends).collect();
    ends.sort_unstable();
    ends.dedup();
    let tree = BoxTree::new(ends.len(), |end| Bounds::at(points[ends[end] as usize]));
    let count = all.len();
    let mut junctions = Vec::new();
    for (step, side) in free.iter().enumerate() {
        let [from, to] = side.ends.map(|end| points[end as usize]);
        let mut visits = 0;
        tree.visit(&Bounds::of([from, to]).grown(tolerance), |end| {
            let vertex = ends[end as usize];
            let point = points[vertex as usize];
            let share = dot(sub(point, from), sub(to, from)) / squared_distance(from, to);
            let is_between = 0.0 < share && share < 1.0 && !side.ends.contains(&vertex);
            if is_between && length(sub(point, lerp(from, to, share))) <= tolerance {
                junctions.push((share, vertex));
            }
            visits += 1;
        });
        budget.tick(step)?;
        budget.check_if_heavy(visits)?;
        if !junctions.is_empty() {
            junctions.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let mut path = vec![side.ends[0]];
            path.extend(junctions.drain(..).map(|(_, vertex)| vertex).chain([side.ends[1]]));
            if !side.rises {
                path.reverse();
            }
            // The whole side is cancelled by its reverse.
            all.push(FaceSide { rises: !side.rises, ..*side });
            all.extend(path.windows(2).map(|pair| FaceSide::new([pair[0], pair[1]], side.face)));
            budget.admit_cells(all.len() / 4, "the T-junctions")?;
        }
    }
    Ok(all.len() > count)
}

/// Returns the connected surfaces, and per face whether it is flipped: whether it disagrees with most of the area of
/// its surface.
fn orient(scene: &Scene, all: &[FaceSide], budget: &Budget) -> Result<(DisjointSets, Vec<bool>)> {
    let count = scene.faces.len();
    // Face `f` has a front `2 f` and a back `2 f + 1`. Those that lie on the same side of a surface are joined.
    let mut fronts = DisjointSets::new(2 * count);
    let mut surfaces = DisjointSets::new(count);
    for (step, sides) in by_edge(all).enumerate() {
        budget.tick(step)?;
        if let [a, b] = sides
            && surfaces.union(a.face.0, b.face.0)
        {
            let disagree = u32::from(a.rises == b.rises);
            fronts.union(2 * a.face.0, 2 * b.face.0 + disagree);
            fronts.union(2 * a.face.0 + 1, 2 * b.face.0 + 1 - disagree);
        }
    }
    let roots = fronts.into_roots();
    let mut areas = vec![0.0; 2 * count];
    for face in 0..count {
        budget.tick(face)?;
        areas[roots[2 * face] as usize] += scene.facet_measure(FacetId::new(face));
    }
    let rank = |side: usize| (areas[roots[side] as usize], roots[side]);
    Ok((surfaces, (0..count).map(|face| rank(2 * face) < rank(2 * face + 1)).collect()))
}
