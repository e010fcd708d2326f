//! Tallies the edges that have the same atom on both sides.

use super::PlanarSubdivision;
use super::ids::EdgeId;
use crate::arrangement::{Dangling, FacetId, Loss};
use crate::base::batches::in_batches;
use crate::base::{Budget, Result};
use crate::geometry::vector::squared_distance;

/// The place that is reported is an end of the longest dangling edge: its loose end, if it has one.
pub fn dangling(plane: &PlanarSubdivision, budget: &Budget) -> Result<Dangling> {
    let PlanarSubdivision { graph, stars, atoms, .. } = plane;
    let batches = in_batches(graph.edges.len(), budget, |edges| {
        let mut found = Dangling::default();
        let mut longest = (0.0, EdgeId(0));
        for edge in EdgeId::range(edges).filter(|&edge| atoms.dangles(edge)) {
            let [from, to] = graph.segment(edge);
            let length = squared_distance(from, to).sqrt();
            found.loss.count += 1;
            found.loss.measure += length;
            if let Some(segment) = graph.segments_along(edge).next() {
                found.sources.push(FacetId::of(segment));
            }
            if length >= longest.0 {
                longest = (length, edge);
            }
        }
        (found, longest)
    })?;
    let longest = batches.iter().filter(|(found, _)| !found.loss.is_empty()).map(|&(_, longest)| longest);
    let Some((_, edge)) = longest.max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(Dangling::default()) };
    let [from, to] = graph.ends(edge);
    let end = if stars.outgoing(from).count() <= stars.outgoing(to).count() { from } else { to };
    let mut all = Dangling { loss: Loss { place: graph.point(end).to_vec(), ..Loss::none(1) }, sources: Vec::new() };
    for (found, _) in batches {
        all.loss.count += found.loss.count;
        all.loss.measure += found.loss.measure;
        all.sources.extend(found.sources);
    }
    Ok(all)
}
