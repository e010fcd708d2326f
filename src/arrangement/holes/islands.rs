//! Finds the rims that bound one hole together: a hole and its islands, or the two sides of a missing band.

use super::rims::Rim;
use crate::arrangement::{FacetId, Scene};
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};
use crate::complex::Faces;
use crate::geometry::BoxTree;
use crate::geometry::vector::{add, dot, length, nearest_on_segment, scale, sub};

/// A rim whose [`Rim::alignment`] is above this is a hole of its own. One whose alignment is below the negative of this
/// is the outline of a flat surface.
const CLEAR_ALIGNMENT: f64 = 0.5;
/// The widest missing band between two rims, in widths of the smaller.
const BAND: f64 = 0.25;
/// The most that one rim may lie behind the other, in widths of the smaller.
const SETBACK: f64 = 0.02;
/// Two surfaces whose rims are this near, in widths of the smaller, were one surface, whatever their shape.
const CRACK: f64 = 0.05;
/// How far an island may stand above the rim of its hole, as on a ball, in widths of the hole.
const BULGE: f64 = 0.4;
/// A rim is tested at about so many of its vertices.
const SAMPLES: usize = 8;

pub struct Hole {
    /// A face on the first loop.
    pub face: FacetId,
    /// Its rims, the largest first.
    pub loops: Lists<u32>,
}

/// The `rims` come largest first, and so do the holes. The `surfaces` that share a hole are joined.
pub fn group(scene: &Scene, rims: Vec<Rim>, surfaces: &mut DisjointSets, budget: &Budget) -> Result<Vec<Hole>> {
    let faces = Faces::from_rings(rims.iter().map(|rim| rim.vertices.iter().copied()).collect());
    let discs = Scene { points: scene.points.clone(), faces, ..Scene::default() };
    let tree = BoxTree::new(rims.len(), |rim| discs.facet_bounds(FacetId::new(rim)).grown(BULGE * width(&rims[rim])));
    let surface_of: Vec<_> = rims.iter().map(|rim| surfaces.find(rim.face.0)).collect();

    let mut holes: Vec<Hole> = Vec::new();
    let mut hole_of = vec![NONE; rims.len()];
    for (index, rim) in rims.iter().enumerate() {
        budget.tick(index)?;
        let mut larger = Vec::new();
        tree.visit(&discs.facet_bounds(FacetId::new(index)), |host| larger.push(host as usize));
        budget.check_if_heavy(larger.iter().map(|&host| rims[host].vertices.len()).sum())?;
        larger.retain(|&host| host < index);
        let fits = |&host: &usize| lies_in(&discs, &rims, index, host, surface_of[host] != surface_of[index]);
        // If the innermost rim that holds this one is an island, this one is a hole in that island.
        if let Some(host) = larger.into_iter().filter(fits).max().filter(|&host| hole_of[host] != NONE) {
            let loops = &mut holes[hole_of[host] as usize].loops;
            let vertices = rim.vertices.iter().copied();
            if dot(rim.area, rims[host].area) < 0.0 {
                loops.push(vertices)
            } else {
                loops.push(vertices.rev())
            }
            surfaces.union(rim.face.0, rims[host].face.0);
        } else {
            hole_of[index] = holes.len() as u32;
            holes.push(Hole { face: rim.face, loops: [rim.vertices.iter().copied()].into_iter().collect() });
        }
    }
    Ok(holes)
}

fn width(rim: &Rim) -> f64 {
    length(rim.area).sqrt()
}

/// Whether the `inner` rim faces the larger `outer` one and is near its disc, which is the face that it bounds.
/// `is_detached` says that the two are on different surfaces.
fn lies_in(discs: &Scene, rims: &[Rim], inner: usize, outer: usize, is_detached: bool) -> bool {
    let (rim, host) = (&rims[inner], &rims[outer]);
    let samples = || rim.vertices.iter().step_by(rim.vertices.len().div_ceil(SAMPLES)).map(|&at| discs.point(at));
    let is_by_rim = |point, share: f64| {
        let distance = |side| length(sub(point, nearest_on_segment(point, side)));
        discs.face_sides(FacetId::new(outer)).any(|side| distance(side) <= share * width(rim))
    };
    let faces_it = dot(rim.area, host.area) < 0.0;
    if is_detached && faces_it && samples().all(|point| is_by_rim(point, CRACK)) {
        return true;
    }
    // A detached flat surface has no neighbour to say which way it should face.
    let is_flat_island = is_detached && rim.alignment < -CLEAR_ALIGNMENT;
    if host.alignment < -CLEAR_ALIGNMENT || rim.alignment > CLEAR_ALIGNMENT || !(faces_it || is_flat_island) {
        return false;
    }
    let is_by_disc = |point| {
        let offset = sub(point, discs.nearest_point(FacetId::new(outer), point));
        let is_above = dot(offset, host.area).abs() >= 0.9 * length(offset) * length(host.area);
        length(offset) <= if is_flat_island && is_above { BULGE * width(host) } else { BAND * width(rim) }
    };
    let centre = |rim: &Rim| {
        let sum = rim.vertices.iter().fold([0.0; 3], |sum, &vertex| add(sum, discs.point(vertex)));
        scale(sum, 1.0 / rim.vertices.len() as f64)
    };
    // The two ends of a short tube are near each other too, but with the tube between them.
    let is_behind = || dot(sub(centre(rim), centre(host)), host.ahead) < -SETBACK * width(rim);
    samples().all(|point| is_by_rim(point, BAND) || is_by_disc(point)) && (is_detached || !is_behind())
}
