//! Finds the rims that bound one hole together: a hole and its islands, or the two sides of a missing band.

use super::rims::Rim;
use crate::arrangement::Scene;
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};
use crate::complex::Faces;
use crate::geometry::BoxTree;
use crate::geometry::vector::nearest_on_segment;
use crate::geometry::vector::{add, dot, length, scale, sub};

/// A rim that flares more than this is a hole of its own. One that flares less than its negative is an outline.
const FLARE: f64 = 0.5;
/// The widest band between two rims, and the most that one may lie behind the other, in widths of the smaller.
const BAND: f64 = 0.25;
const SETBACK: f64 = 0.02;
/// Two surfaces whose rims are this near were one, whatever their shape.
const CRACK: f64 = 0.05;
/// How far an island may stand above the rim of its hole, as on a ball, in widths of the hole.
const BULGE: f64 = 0.4;
/// So many vertices of a rim stand for it.
const SAMPLES: usize = 8;

pub struct Hole {
    /// A face on the first loop.
    pub face: u32,
    /// The largest first.
    pub loops: Lists<u32>,
}

/// The `rims` come largest first, and so do the holes. The `surfaces` that share a hole are joined.
pub fn group(scene: &Scene, rims: Vec<Rim>, surfaces: &mut DisjointSets, budget: &Budget) -> Result<Vec<Hole>> {
    let faces = Faces::from_rings(rims.iter().map(|rim| rim.vertices.iter().copied()).collect());
    let discs = Scene { points: scene.points.clone(), faces, ..Scene::default() };
    let tree = BoxTree::new(rims.len(), |rim| discs.facet_bounds(rim as u32).grown(BULGE * width(&rims[rim])));
    let surface_of: Vec<_> = rims.iter().map(|rim| surfaces.find(rim.face)).collect();

    let (mut holes, mut hole_of) = (Vec::<Hole>::new(), vec![NONE; rims.len()]);
    for (index, rim) in rims.iter().enumerate() {
        budget.tick(index)?;
        let mut larger = Vec::new();
        tree.visit(&discs.facet_bounds(index as u32), |host| larger.push(host as usize));
        budget.check_if_heavy(larger.iter().map(|&host| rims[host].vertices.len()).sum())?;
        larger.retain(|&host| host < index);
        let fits = |&host: &usize| lies_in(&discs, &rims, [index, host], surface_of[host] != surface_of[index]);
        // If the innermost rim that holds this one is an island, this one is a hole in that island.
        if let Some(host) = larger.into_iter().filter(fits).max().filter(|&host| hole_of[host] != NONE) {
            let (loops, vertices) = (&mut holes[hole_of[host] as usize].loops, rim.vertices.iter().copied());
            if dot(rim.area, rims[host].area) < 0.0 {
                loops.push(vertices)
            } else {
                loops.push(vertices.rev())
            }
            surfaces.union(rim.face, rims[host].face);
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

/// Whether a rim faces a larger one and is near its disc. One that `is_detached` is on another surface.
fn lies_in(discs: &Scene, rims: &[Rim], [inner, outer]: [usize; 2], is_detached: bool) -> bool {
    let (rim, host) = (&rims[inner], &rims[outer]);
    let samples = || rim.vertices.iter().step_by(rim.vertices.len().div_ceil(SAMPLES)).map(|&at| discs.point(at));
    let is_by_rim = |point, share: f64| {
        let distance = |side| length(sub(point, nearest_on_segment(point, side)));
        discs.face_sides(outer as u32).any(|side| distance(side) <= share * width(rim))
    };
    let faces_it = dot(rim.area, host.area) < 0.0;
    if is_detached && faces_it && samples().all(|point| is_by_rim(point, CRACK)) {
        return true;
    }
    // A detached sheet has no neighbour to say which way it should face.
    let is_sheet = is_detached && rim.flare < -FLARE;
    if host.flare < -FLARE || rim.flare > FLARE || !(faces_it || is_sheet) {
        return false;
    }
    let is_by_disc = |point| {
        let offset = sub(point, discs.nearest_point(outer as u32, point));
        let is_above = dot(offset, host.area).abs() >= 0.9 * length(offset) * length(host.area);
        length(offset) <= if is_sheet && is_above { BULGE * width(host) } else { BAND * width(rim) }
    };
    let centre = |rim: &Rim| {
        let sum = rim.vertices.iter().fold([0.0; 3], |sum, &vertex| add(sum, discs.point(vertex)));
        scale(sum, 1.0 / rim.vertices.len() as f64)
    };
    // The two ends of a short tube are near each other too, but with the tube between them.
    let is_behind = || dot(sub(centre(rim), centre(host)), host.ahead) < -SETBACK * width(rim);
    samples().all(|point| is_by_rim(point, BAND) || is_by_disc(point)) && (is_detached || !is_behind())
}
