//! What the plane and space have in common once they are cut.

use super::{AtomId, CellId, Dangling, FacetId, RegionMembership, Warning};
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};
use crate::complex::Complex;

/// The unbounded atom.
pub const OUTSIDE: AtomId = AtomId(0);

/// The atoms of a scene and the regions that hold them. Any number of complexes can be extracted from it.
pub trait Subdivision: Send + Sync {
    /// Which regions of the scene hold which atoms.
    fn regions(&self) -> &RegionMembership;

    /// The two atoms at each wall. A pair may repeat, and may be one atom twice.
    fn walls(&self) -> &[[AtomId; 2]];

    /// What the user should know about how the input was read.
    fn warnings(&self) -> &[Warning];

    /// What an extraction drops unless it keeps the dangling facets.
    fn dangling(&self, budget: &Budget) -> Result<Dangling>;

    /// Builds the complex whose top cells are the given unions of atoms.
    fn extract(&self, extraction: &Extraction, budget: &Budget) -> Result<Extract>;
}

/// Groups the atoms into the top cells of a complex.
pub struct CellAssignment {
    /// Per atom, its cell, or `NONE` to leave it out, as `OUTSIDE` always is. A cell's atoms are connected
    /// through walls, and every cell below `cell_count` has one.
    pub cell_of_atom: Vec<CellId>,
    pub cell_count: usize,
}

/// Says which complex to extract from a subdivision.
pub struct Extraction<'a> {
    /// This and `cell_count` are as in a [`CellAssignment`].
    pub cell_of_atom: &'a [CellId],
    pub cell_count: usize,
    /// Keep the facets that have one and the same atom on both sides.
    pub keep_dangling: bool,
    /// Merge coplanar faces and collinear edges that separate nothing.
    pub simplify: bool,
    pub with_sources: bool,
    /// In space, leave a face in triangles if another one touches its interior, which its loops cannot show.
    pub keep_contacts: bool,
}

impl<'a> Extraction<'a> {
    /// An extraction of the given cells, with every option off.
    pub fn of(CellAssignment { cell_of_atom, cell_count }: &'a CellAssignment) -> Self {
        Self {
            cell_of_atom,
            cell_count: *cell_count,
            keep_dangling: false,
            simplify: false,
            with_sources: false,
            keep_contacts: false,
        }
    }
}

/// Makes each bounded atom a cell of its own.
pub fn each_atom_a_cell(subdivision: &dyn Subdivision) -> CellAssignment {
    let cell_count = subdivision.regions().atom_count() - 1;
    CellAssignment {
        cell_of_atom: std::iter::once(CellId::NONE).chain(CellId::range(0..cell_count)).collect(),
        cell_count,
    }
}

/// Makes one cell of each connected set of `chosen` atoms.
pub fn connected_pieces(walls: &[[AtomId; 2]], atom_count: usize, chosen: impl Fn(AtomId) -> bool) -> CellAssignment {
    joined_atoms(walls, atom_count, &chosen, |a, b| chosen(a) && chosen(b))
}

/// Makes one cell of each connected piece of the union of all regions.
pub fn held_pieces(subdivision: &dyn Subdivision) -> CellAssignment {
    let held = subdivision.regions().held();
    connected_pieces(subdivision.walls(), held.len(), |atom| held[atom])
}

/// Puts the two atoms at a wall in one cell if they are `joined`. Atoms that are not `kept`, or that end up joined to
/// the outside, are in no cell.
pub fn joined_atoms(
    walls: &[[AtomId; 2]],
    atom_count: usize,
    kept: impl Fn(AtomId) -> bool,
    joined: impl Fn(AtomId, AtomId) -> bool,
) -> CellAssignment {
    let mut sets = DisjointSets::new(atom_count);
    for &[a, b] in walls {
        if joined(a, b) {
            sets.union(a.0, b.0);
        }
    }
    // A root is the least atom of its set, so it gets its cell before the others look it up.
    let mut cells = sets.into_roots();
    let mut count = 0;
    for atom in 0..cells.len() {
        let root = AtomId(cells[atom]);
        cells[atom] = if root == OUTSIDE || !kept(root) {
            NONE
        } else if root.index() == atom {
            count += 1;
            count - 1
        } else {
            cells[root]
        };
    }
    CellAssignment { cell_of_atom: cells.into_iter().map(CellId).collect(), cell_count: count as usize }
}

/// An extracted complex, and how it relates to the scene.
pub struct Extract {
    pub complex: Complex,
    /// Per facet of the complex, the facets of the scene that it lies on, in rising order. Empty unless asked for.
    pub sources: Lists<FacetId>,
    /// Per vertex, as [`Scene::drift`](super::Scene::drift). Empty unless the scene is intermediate.
    pub drift: Vec<f64>,
}

/// Composes the sources of two arrangements in a row: each entry of `sources` is replaced by its own `earlier` sources.
/// Each list comes out in rising order.
pub fn traced_back(sources: &Lists<FacetId>, earlier: &Lists<FacetId>, budget: &Budget) -> Result<Lists<FacetId>> {
    Lists::par_build_within(sources.len(), budget, |facet, list| {
        list.extend(sources[facet].iter().flat_map(|&source| &earlier[source]));
        list.sort_unstable();
        list.dedup();
    })
}
