//! The kinds of index that both cores share with the code before and after them.
//!
//! The vertices of a scene or a complex stay plain `u32`, because their arrays are moved in and out without a copy.

use crate::base::index::index_type;
use crate::complex::Signed;

index_type! {
    /// A segment or a face of a [`Scene`](super::Scene).
    pub struct FacetId;
}

index_type! {
    /// An index into the regions of a scene.
    pub struct RegionId;
}

index_type! {
    /// An operand of a Boolean, in the order in which they were given. A lone model is operand 0.
    pub struct OperandId;
}

index_type! {
    /// An atom of a [`Subdivision`](super::Subdivision).
    pub struct AtomId;
}

index_type! {
    /// A top cell of a complex that is extracted from a subdivision.
    pub struct CellId;
}

impl FacetId {
    /// The facet that a term of a chain refers to.
    #[inline(always)]
    pub fn of(term: Signed) -> Self {
        Self::new(term.cell())
    }

    #[inline(always)]
    pub fn directed(self, forward: bool) -> Signed {
        Signed::new(self.0, forward)
    }
}
