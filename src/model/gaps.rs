//! Finds the tolerance that closes the gaps of a shape, for `tolerance=auto`.

use super::{Purpose, SceneBuilder, Shape};
use crate::arrangement::{FacetId, GapSearch, OperandId, Scene};
use crate::base::{Budget, Result};

impl Shape {
    /// `None` unless there are gaps wider than `closed` that stand out from the real features.
    pub fn gap_tolerance(&self, closed: f64, budget: &Budget) -> Result<Option<f64>> {
        if !matches!(self.points.dimension, 2 | 3) {
            return Ok(None);
        }
        let scene = &self.facets(budget)?;
        let facets: Vec<_> = scene.facet_ids().collect();
        let search = GapSearch { scene, facets: &facets, tolerance: closed, thinnest: thinnest(scene, closed), budget };
        Ok(search.everywhere()?.filter(|gaps| gaps.stand_out).map(|gaps| gaps.short_tolerance()))
    }

    /// The facets that an arrangement would get or, if there are none, the linework in space.
    pub(super) fn facets(&self, budget: &Budget) -> Result<Scene> {
        let mut builder = SceneBuilder::default();
        let purpose =
            Purpose { region: false, inner_walls: true, parents: false, named_surfaces: false, sources: false };
        self.clone().add_to_scene(&mut builder, OperandId(0), purpose, budget)?;
        let mut scene = builder.scene;
        let mut shift = 0;
        if scene.facet_count() == 0 {
            for mesh in self.members.iter().map(|member| &member.body.mesh) {
                scene.segments.extend(mesh.edges.iter().map(|ends| ends.map(|end| end + shift)));
                shift += mesh.vertex_count as u32;
            }
        }
        Ok(scene)
    }
}

/// The width of the thinnest closed outline in the plane. The thinnest tenth are ignored, since they may be drawing
/// errors themselves.
fn thinnest(scene: &Scene, closed: f64) -> f64 {
    if scene.points.dimension != 2 {
        return f64::INFINITY;
    }
    let widths = scene.rings().map(|ring| {
        let (area, perimeter) = scene.enclosed_and_boundary(FacetId::range(ring));
        2.0 * area / perimeter
    });
    let mut widths: Vec<_> = widths.filter(|&width| width > closed).collect();
    widths.sort_by(f64::total_cmp);
    widths.get(widths.len() / 10).copied().unwrap_or(f64::INFINITY)
}
