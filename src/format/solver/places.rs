//! Divides a boundary into places that a user can find: the sides of a box, or the mantle and the lids of a cylinder.
//!
//! The faces of the input cannot be the places, since an STL has one for each triangle and an SVG shape has one element
//! for all its sides. So facets are joined into *patches*, which end at creases. A patch, or a large flat piece of one,
//! that lies in a plane across an axis is named after that plane. All this is rounded, and decides only names.

use super::elements::{ElementFacetId, Elements};
use crate::base::{Budget, DisjointSets, Result, approximate};
use crate::geometry::vector::{cross, dot, length, major_axis, normal, scale, sub};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The least turn at a crease. It keeps a round hole of 12 sides whole, and splits off a chamfer of 45°.
const CREASE_DEGREES: f64 = 35.0;
/// The share of a patch that makes a flat piece a place of its own. A side of a rounded box has more, and one strip of
/// a cylinder has less.
const LEAST_FLAT_SHARE: f64 = 0.1;
/// Coordinates that agree in this many digits of the model's size are one plane. An STL has little more than these.
const PLANE_DIGITS: f64 = 6.0;
/// A rough scan has thousands of patches. Only this many places of a boundary get a name, the largest first.
const MOST_PLACES: usize = 64;

pub struct BoundaryPlace {
    /// `x=0`, `side3` or `other`.
    pub text: String,
    pub facets: Vec<ElementFacetId>,
}

/// A plane across an axis, with the side of it that is outside.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct AxisPlane {
    axis: usize,
    /// The coordinate, in units of the last digit that counts.
    level: i64,
    faces_up: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PlaceKind {
    Plane(AxisPlane),
    /// What is left of a patch, by its number.
    Patch(u32),
}

#[derive(Clone, Copy)]
struct FacetShape {
    /// Outwards, and of length 1.
    normal: [f64; 3],
    /// Proportional to the length or area.
    measure: f64,
    plane: Option<AxisPlane>,
}

/// The unit of the last digit that counts in the coordinate of a plane.
pub fn plane_unit(elements: &Elements) -> f64 {
    let size = elements.bounds(elements.corners.items()).longest_side();
    10f64.powf(size.log10().floor() - PLANE_DIGITS)
}

/// The places of one boundary. `unit` is the [`plane_unit`].
pub fn places(
    elements: &Elements,
    facets: &[ElementFacetId],
    unit: f64,
    budget: &Budget,
) -> Result<Vec<BoundaryPlace>> {
    let shapes = budget.map(facets.len(), |index| FacetShape::new(elements, facets[index], unit))?;
    let kinds = kinds(&shapes, patches(elements, facets, &shapes));
    let mut members = BTreeMap::<PlaceKind, (f64, Vec<ElementFacetId>)>::new();
    for (index, &facet) in facets.iter().enumerate() {
        budget.tick(index)?;
        let (measure, list) = members.entry(kinds[index]).or_default();
        *measure += shapes[index].measure;
        list.push(facet);
    }
    let mut by_size: Vec<_> = members.into_iter().collect();
    by_size.sort_by(|(_, (a, _)), (_, (b, _))| b.total_cmp(a));

    let mut planes = BTreeMap::new();
    let mut sides = Vec::new();
    let mut others = Vec::new();
    for (rank, (kind, (_, facets))) in by_size.into_iter().enumerate() {
        match kind {
            _ if rank >= MOST_PLACES => others.extend(facets),
            PlaceKind::Plane(plane) => _ = planes.insert(plane, facets),
            PlaceKind::Patch(_) => sides.push(facets),
        }
    }
    sides.sort_by_cached_key(|facets| elements.box_order(facets.iter().flat_map(|&facet| elements.vertices(facet))));
    let mut places = Vec::new();
    places.extend(planes.into_iter().map(|(plane, facets)| BoundaryPlace { text: plane.text(unit), facets }));
    places.extend((1..).zip(sides).map(|(number, facets)| BoundaryPlace { text: format!("side{number}"), facets }));
    if !others.is_empty() {
        places.push(BoundaryPlace { text: "other".to_owned(), facets: others });
    }
    Ok(places)
}

/// The patch of each facet. Two facets are joined at a ridge that no third one has, unless it is a crease.
fn patches(elements: &Elements, facets: &[ElementFacetId], shapes: &[FacetShape]) -> Vec<u32> {
    let mut uses = Vec::new();
    for (index, &facet) in (0u32..).zip(facets) {
        uses.extend(elements.ridges(facet).iter().map(|&ridge| (ridge, index)));
    }
    uses.sort_unstable();
    let least_cosine = CREASE_DEGREES.to_radians().cos();
    let mut patches = DisjointSets::new(facets.len());
    for at_ridge in uses.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, a), (_, b)] = *at_ridge
            && dot(shapes[a as usize].normal, shapes[b as usize].normal) > least_cosine
        {
            patches.union(a, b);
        }
    }
    patches.into_roots()
}

/// For each facet, its plane if that holds enough of its patch, and otherwise the patch.
fn kinds(shapes: &[FacetShape], patches: Vec<u32>) -> Vec<PlaceKind> {
    let mut of_patches = vec![0.0; shapes.len()];
    let mut of_planes = FxHashMap::<_, f64>::default();
    for (shape, &patch) in shapes.iter().zip(&patches) {
        of_patches[patch as usize] += shape.measure;
        if let Some(plane) = shape.plane {
            *of_planes.entry((patch, plane)).or_default() += shape.measure;
        }
    }
    let kind = |(shape, patch): (&FacetShape, u32)| {
        let is_large = |&plane: &AxisPlane| of_planes[&(patch, plane)] >= LEAST_FLAT_SHARE * of_patches[patch as usize];
        shape.plane.filter(is_large).map_or(PlaceKind::Patch(patch), PlaceKind::Plane)
    };
    shapes.iter().zip(patches).map(kind).collect()
}

impl FacetShape {
    /// All is measured in `unit`, so that nothing underflows or overflows at any size of the model.
    fn new(elements: &Elements, facet: ElementFacetId, unit: f64) -> Self {
        let element = elements.at(facet)[0];
        let corners = elements.facing_out(facet, element);
        let point = |vertex: u32| elements.point(vertex).map(|coordinate| coordinate / unit);
        let normal_of = |triangle: &[u32]| normal([0, 1, 2].map(|corner| point(triangle[corner])));
        let direction = |vector: [f64; 3]| scale(vector, 1.0 / length(vector).max(f64::MIN_POSITIVE));
        let outwards = match corners[..] {
            // The normal of an edge lies in the plane of its triangle.
            [from, to] => cross(sub(point(to), point(from)), direction(normal_of(&elements.corners[element]))),
            _ => normal_of(&corners),
        };
        let plane_across = |axis: usize| {
            let level = |&vertex: &u32| point(vertex)[axis].round() as i64;
            let plane = AxisPlane { axis, level: level(&corners[0]), faces_up: outwards[axis] > 0.0 };
            corners.iter().all(|vertex| level(vertex) == plane.level).then_some(plane)
        };
        Self { normal: direction(outwards), measure: length(outwards), plane: plane_across(major_axis(outwards)) }
    }
}

impl AxisPlane {
    fn text(self, unit: f64) -> String {
        let coordinate = format!("{:?}", approximate(self.level as f64 * unit, 14));
        format!("{}={}", ["x", "y", "z"][self.axis], coordinate.trim_end_matches(".0"))
    }
}
