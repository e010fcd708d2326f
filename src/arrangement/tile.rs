//! Restricts an arrangement to a box, so that a large job can be computed in tiles.
//!
//! The sides of the box are no ordinary facets, since those would attract snaps and bend the input. Each core first
//! snaps and cuts the scene without them, and then cuts along them exactly. They bound one more region, and the atoms
//! outside that region are given to the outside.

use super::{
    AtomId, CellId, Dangling, Extract, Extraction, OUTSIDE, OperandId, Region, RegionId, RegionMembership, Rule, Scene,
    Subdivision, Warning, magnified,
};
use crate::base::index::indexed;
use crate::base::numbering::Numbering;
use crate::base::{Budget, Code, Error, Lists, Result};
use crate::complex::{Complex, Faces, Signed};
use crate::geometry::{MAX_COORDINATE, Points};

/// The sides of a rectangle, with its inside on their left. Bit `k` of a corner's number says that it is high on axis `k`.
const RECTANGLE_SIDES: [[u32; 2]; 4] = [[0, 1], [1, 3], [3, 2], [2, 0]];
/// The sides of a box in space, which face outwards.
const BOX_SIDES: [[u32; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// A box with a positive extent on each axis.
#[derive(Clone, Debug)]
pub struct Tile {
    /// The least corner and the greatest.
    corners: Points,
}

impl Tile {
    /// `numbers` are the coordinates of the least corner, and then those of the greatest.
    pub fn new(numbers: &[f64]) -> Result<Self> {
        let (low, high) = numbers.split_at(numbers.len() / 2);
        let is_span = |(&low, &high): (&f64, &f64)| {
            -MAX_COORDINATE <= low && high - low >= magnified::TINY && high <= MAX_COORDINATE
        };
        if !matches!(numbers.len(), 4 | 6) || !low.iter().zip(high).all(is_span) {
            let detail = "the option tile must be the least corner of a box and then its greatest, as in 0,0,4,3 or \
                          0,0,0,4,3,2, within ±1e40 and at least 1e-20 apart on each axis";
            return Err(Error::new(Code::Malformed, detail));
        }
        // Adding zero turns -0 into 0.
        Ok(Self { corners: Points { dimension: low.len(), coordinates: numbers.iter().map(|x| x + 0.0).collect() } })
    }

    fn contains(&self, point: &[f64]) -> bool {
        let (low, high) = (self.corners.get(0), self.corners.get(1));
        point.iter().enumerate().all(|(axis, &x)| low[axis] <= x && x <= high[axis])
    }
}

impl Scene {
    /// Restricts the scene's arrangement to a tile, which must be in the same space.
    pub fn set_tile(&mut self, tile: Tile) -> Result<()> {
        let (own, wanted) = (self.points.dimension, tile.corners.dimension);
        if own != wanted && !self.points.is_empty() {
            let detail = format!("the model's points have {own} coordinates, and the corners of `tile` have {wanted}");
            return Err(Error::new(Code::DimensionMismatch, detail));
        }
        if self.points.is_smaller_than(magnified::TINY) {
            let detail = "`tile` needs a model with a coordinate of at least 1e-20; scale it up";
            return Err(Error::new(Code::BadCoordinate, detail));
        }
        self.points.dimension = wanted;
        self.tile = Some(tile);
        Ok(())
    }

    /// The number of facets that [`Self::with_tile_sides`] adds.
    pub(super) fn tile_side_count(&self) -> usize {
        self.tile.as_ref().map_or(0, |tile| 2 * tile.corners.dimension)
    }

    /// If there is a tile: this scene with the tile's corners as its last points, its sides as the last facets, and its
    /// inside as the last region.
    pub(super) fn with_tile_sides(&self) -> Option<Self> {
        let corners = &self.tile.as_ref()?.corners;
        let mut scene = Self { tile: None, ..self.clone() };
        let first = scene.points.len() as u32;
        for corner in 0..1 << corners.dimension {
            let point = (0..corners.dimension).map(|axis| corners.get(corner >> axis & 1)[axis]);
            scene.points.coordinates.extend(point);
        }
        if corners.dimension == 2 {
            scene.segments.extend(RECTANGLE_SIDES.map(|side| side.map(|corner| first + corner)));
        } else {
            for side in BOX_SIDES {
                scene.faces.loops.push(side.map(|corner| first + corner));
                scene.faces.close();
            }
        }
        scene.bounded.resize(self.bounded.len() + self.tile_side_count(), RegionId::new(self.regions.len()));
        scene.regions.push(Region { operand: OperandId::NONE, rule: Rule::NonZero });
        Some(scene)
    }
}

/// The atoms within a tile. It hides the region and the sources that stand for the tile.
pub struct TiledSubdivision {
    inner: Box<dyn Subdivision>,
    tile: Tile,
    /// The facets of the scene, without the tile's sides.
    facet_count: usize,
    /// Per atom of `inner`, its number here. That is `OUTSIDE` for all beyond the tile.
    atoms: Vec<AtomId>,
    walls: Vec<[AtomId; 2]>,
    regions: RegionMembership,
}

impl TiledSubdivision {
    /// `inner` is what a core made of the scene, whose `tile` this is.
    pub fn new(inner: Box<dyn Subdivision>, scene: &Scene, tile: &Tile) -> Self {
        let mut regions = inner.regions().clone();
        let mut kept = vec![OUTSIDE];
        kept.extend(regions.atoms_of(RegionId::new(scene.regions.len())));
        kept.sort_unstable();
        let mut atoms = vec![OUTSIDE; regions.atom_count()];
        for (number, &atom) in indexed(&kept) {
            atoms[atom] = number;
        }
        regions.keep(&kept);
        regions.set_ranges(regions.ranges().iter().take(scene.regions.len()).map(|own| own.iter().copied()).collect());
        let walls = inner.walls().iter().map(|wall| wall.map(|atom| atoms[atom])).collect();
        Self { inner, tile: tile.clone(), facet_count: scene.bounded.len(), atoms, walls, regions }
    }
}

impl Subdivision for TiledSubdivision {
    fn regions(&self) -> &RegionMembership {
        &self.regions
    }

    fn walls(&self) -> &[[AtomId; 2]] {
        &self.walls
    }

    fn warnings(&self) -> &[Warning] {
        self.inner.warnings()
    }

    fn dangling(&self, budget: &Budget) -> Result<Dangling> {
        self.inner.dangling(budget)
    }

    fn extract(&self, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
        let cell_of_atom: Vec<CellId> = self.atoms.iter().map(|&atom| extraction.cell_of_atom[atom]).collect();
        let mut extract = self.inner.extract(&Extraction { cell_of_atom: &cell_of_atom, ..*extraction }, budget)?;
        if extraction.keep_dangling {
            drop_beyond(&self.tile, &mut extract, budget)?;
        }
        extract.sources = Lists::par_build_within(extract.sources.len(), budget, |facet, list| {
            list.extend(extract.sources[facet].iter().copied().filter(|source| source.index() < self.facet_count));
        })?;
        Ok(extract)
    }
}

/// Removes the vertices beyond the tile, with the edges and faces that dangle from them.
fn drop_beyond(tile: &Tile, extract: &mut Extract, budget: &Budget) -> Result<()> {
    let Extract { complex: Complex { points, cells }, sources, drift } = extract;
    let vertices = Numbering::new(points.len(), budget, |vertex| tile.contains(points.get(vertex as usize)))?;
    let has_both_ends = |edge: u32| cells.edges[edge as usize].iter().all(|&end| vertices.keeps(end));
    let edges = Numbering::new(cells.edges.len(), budget, has_both_ends)?;
    let facets = Numbering::new(cells.count(cells.dimension - 1), budget, |facet| match cells.dimension {
        2 => edges.keeps(facet),
        _ => cells.faces.items_of(facet as usize).iter().all(|edge| edges.keeps(edge.cell() as u32)),
    })?;
    let kept_facets = facets.select(budget, |facet| facet as usize)?;
    let kept_vertices = vertices.select(budget, |vertex| vertex as usize)?;
    cells.vertex_count = vertices.count();
    cells.edges = edges.select(budget, |edge| cells.edges[edge as usize].map(|end| vertices.number(end)))?;
    points.coordinates = kept_vertices.iter().flat_map(|&vertex| points.get(vertex)).copied().collect();
    if !drift.is_empty() {
        *drift = kept_vertices.iter().map(|&vertex| drift[vertex]).collect();
    }

    let renumber = |terms: &mut [Signed], numbering: &Numbering| {
        for term in terms {
            *term = Signed::new(numbering.number(term.cell() as u32), term.is_forward());
        }
    };
    if cells.dimension == 3 {
        let mut faces = Faces::default();
        for &face in &kept_facets {
            cells.faces.loops_of(face).for_each(|ring| faces.loops.push(ring.iter().copied()));
            faces.close();
        }
        cells.faces = faces;
        renumber(cells.solids[0].items_mut(), &facets);
    }
    renumber(cells.faces.loops.items_mut(), &edges);
    cells.dangling.iter_mut().for_each(|[_, facet]| *facet = facets.number(*facet));
    if !sources.is_empty() {
        *sources = kept_facets.iter().map(|&facet| sources[facet].iter().copied()).collect();
    }
    Ok(())
}
