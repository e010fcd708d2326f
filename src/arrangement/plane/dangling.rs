//! Tallies the edges that have the same atom on both sides.

use super::Plane;
use crate::arrangement::{Dangling, Loss};
use crate::base::batches::in_batches;
use crate::base::{Budget, Result};
use crate::geometry::vector::squared_distance;

/// The place is on the longest edge, at its free end if it has one.
pub fn dangling(Plane { graph, rings, atoms, .. }: &Plane, budget: &Budget) -> Result<Dangling> {
    let sides = atoms.sides.as_chunks::<2>().0;
    let batches = in_batches(graph.edges.len(), budget, |edges| {
        let (mut found, mut longest) = (Dangling::default(), (0.0, 0));
        for edge in edges.filter(|&edge| sides[edge][0] == sides[edge][1]) {
            let [from, to] = graph.segment(edge as u32);
            let length = squared_distance(from, to).sqrt();
            found.loss.count += 1;
            found.loss.measure += length;
            found.sources.extend(graph.segments_along(graph.edges[edge].strand).next().map(|own| own.cell() as u32));
            if length >= longest.0 {
                longest = (length, edge as u32);
            }
        }
        (found, longest)
    })?;
    let longest = batches.iter().filter(|(found, _)| !found.loss.is_empty()).map(|&(_, longest)| longest);
    let Some((_, edge)) = longest.max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(Dangling::default()) };
    let [from, to] = graph.ends(edge);
    let end = if rings.round(from).count() <= rings.round(to).count() { from } else { to };
    let mut all = Dangling { loss: Loss { place: graph.point(end).to_vec(), ..Loss::none(1) }, sources: Vec::new() };
    for (found, _) in batches {
        all.loss.count += found.loss.count;
        all.loss.measure += found.loss.measure;
        all.sources.extend(found.sources);
    }
    Ok(all)
}
