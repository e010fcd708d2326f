//! What an arrangement is made from.

use super::{FacetId, OperandId, RegionId, Tile};
use crate::base::Lists;
use crate::base::index::indexed;
use crate::complex::{Cells, Faces, Signed};
use crate::geometry::Points;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::ops::Range;
use std::sync::Arc;

/// The facets that cut: segments among 2D points, or faces among 3D points. Points and facets may repeat.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub points: Points,
    /// Per point, how far earlier arrangements have taken it, and the facets at it, from the input. Points past the
    /// end of this list have not moved.
    pub drift: Vec<f64>,
    /// A complex extracted from this scene will be arranged again, so it must report its drift.
    pub is_intermediate: bool,
    /// Only the boundary of a union of this scene's atoms will be arranged again, so it does not matter how they
    /// connect.
    pub is_merge: bool,
    /// Every complex extracted from this scene will be simplified and needs no sources, so coplanar faces may be merged
    /// from the start.
    pub may_merge_faces: bool,
    /// A segment has its region on the left.
    pub segments: Vec<[u32; 2]>,
    /// Each face is loops of vertices, and its holes run against its outer loop. A face has its region behind it.
    pub faces: Faces<u32>,
    /// Per facet, the region that it bounds, or `NONE` if it only cuts.
    pub bounded: Vec<RegionId>,
    pub regions: Vec<Region>,
    /// These are sorted by region. Their regions are `Enclosed`, and have no other facets.
    pub open_members: Vec<OpenMember>,
    /// Keep the dangling facets inside what linework or open surfaces enclose. Otherwise they are dropped with a
    /// warning.
    pub keep_dangling: bool,
    /// Only what is within this box is wanted.
    pub tile: Option<Tile>,
    /// The names to use in messages. Empty where there is just one model.
    pub operand_names: Arc<Vec<String>>,
}

impl Scene {
    #[inline]
    pub(super) fn drift_of(&self, point: u32) -> f64 {
        self.drift.get(point as usize).copied().unwrap_or(0.0)
    }

    /// Each facet, after the region that it bounds or `NONE`. The pairs suit [`Lists::grouped`].
    pub fn facets_with_regions(&self) -> impl Iterator<Item = (RegionId, FacetId)> + Clone {
        indexed(&self.bounded).map(|(facet, &region)| (region, facet))
    }

    /// One list of facets for each region, and a last list of the facets that bound none.
    pub(super) fn facets_by_region(&self) -> Lists<FacetId> {
        let last = RegionId::new(self.regions.len());
        Lists::grouped(last.index() + 1, self.facets_with_regions().map(|(region, facet)| (region.min(last), facet)))
    }

    /// The regions of each item. An item is a polygon with all its rings, or any other region alone.
    pub(super) fn items(&self) -> impl Iterator<Item = Range<usize>> {
        let sizes = self.regions.chunk_by(|_, next| next.rule == Rule::Ring).map(<[Region]>::len);
        sizes.scan(0, |start, size| Some(std::mem::replace(start, *start + size)..*start))
    }

    /// Adds points with their drift, and returns the number of the first.
    pub(super) fn append_points(&mut self, points: &Points, drift: &[f64]) -> u32 {
        let first = self.points.len();
        if !drift.is_empty() {
            self.drift.resize(first, 0.0);
            self.drift.extend_from_slice(drift);
        }
        self.points.dimension = points.dimension;
        self.points.coordinates.extend_from_slice(&points.coordinates);
        first as u32
    }

    /// A scene with only the given facets and their points, and with no regions.
    pub(super) fn excerpt(&self, facets: &[FacetId]) -> Self {
        let mut numbers = FxHashMap::with_capacity_and_hasher(facets.len(), FxBuildHasher);
        let mut used = Vec::new();
        let mut excerpt = Self { bounded: vec![RegionId::NONE; facets.len()], ..Self::default() };
        for &facet in facets {
            excerpt.copy_facet(self, facet, |vertex| {
                *numbers.entry(vertex).or_insert_with(|| {
                    used.push(vertex);
                    used.len() as u32 - 1
                })
            });
        }
        let coordinates = used.iter().flat_map(|&vertex| self.points.get(vertex as usize)).copied().collect();
        excerpt.points = Points { dimension: self.points.dimension, coordinates };
        if !self.drift.is_empty() {
            excerpt.drift = used.iter().map(|&vertex| self.drift_of(vertex)).collect();
        }
        excerpt
    }

    /// Appends the outline of a facet of a complex.
    pub(super) fn push_facet(&mut self, cells: &Cells, facet: Signed) {
        if cells.dimension == 2 {
            return self.segments.push([cells.tail(facet), cells.head(facet)]);
        }
        for ring in cells.faces.loops_of(facet.cell()) {
            let vertices = ring.iter().map(|&edge| cells.tail(edge));
            if facet.is_forward() { self.faces.loops.push(vertices) } else { self.faces.loops.push(vertices.rev()) }
        }
        self.faces.close();
    }

    /// Appends the outline of another scene's facet, with its vertices numbered anew.
    pub(super) fn copy_facet(&mut self, from: &Self, facet: FacetId, mut renumber: impl FnMut(u32) -> u32) {
        if from.points.dimension != 3 {
            return self.segments.push(from.segments[facet].map(renumber));
        }
        for ring in from.faces.loops_of(facet.index()) {
            self.faces.loops.push(ring.iter().map(|&vertex| renumber(vertex)));
        }
        self.faces.close();
    }
}

/// A member of an assembly that has loose ends, and so may need its siblings to enclose anything.
#[derive(Clone, Debug)]
pub struct OpenMember {
    pub region: RegionId,
    pub facets: Range<usize>,
    /// How distantly it is related to the member before: the height, in the tree of assemblies, of the innermost one
    /// that holds both.
    pub distance: u32,
}

/// A set of atoms, given by the facets round it. It may be a whole operand, one of its members or rings, or one of its
/// cells.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub operand: OperandId,
    pub rule: Rule,
}

impl Region {
    /// A region of a scene that has only one operand.
    pub fn new(rule: Rule) -> Self {
        Self { operand: OperandId(0), rule }
    }
}

/// How the facets of a region decide which atoms it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The facets are a closed chain, and hold what they wind round.
    NonZero,
    /// The facets are a closed chain, and hold what they wind round an odd number of times.
    EvenOdd,
    /// The facets are a closed chain, and hold what they wind round positively.
    Positive,
    /// The first ring of a polygon in the plane. Once arranged, it holds what the whole polygon does.
    Polygon,
    /// A further ring of the preceding polygon. Once arranged, it holds nothing.
    Ring,
    /// Linework or open surfaces, in any direction. They hold all that they enclose, and nested components are holes.
    Enclosed,
    /// Faces that are `NonZero` if they prove closed and consistently oriented, else `Enclosed`.
    Surface,
}
