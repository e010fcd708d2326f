//! The kinds of index in a plane graph.

use crate::base::index::{Id, index_type};
use crate::base::{Budget, Result, Slots};
use std::marker::PhantomData;

index_type! {
    /// An index into the points of a graph.
    pub struct VertexId;
}

index_type! {
    /// An index into the edges of a graph. Splitting or merging edges renumbers them.
    pub struct EdgeId;
}

index_type! {
    /// An edge with a direction. Half-edge `2 e` runs along edge `e`, and `2 e + 1` against it.
    pub struct HalfEdgeId;
}

index_type! {
    /// A closed walk of half-edges that all have the same atom on their left.
    pub struct CycleId;
}

impl EdgeId {
    #[inline(always)]
    pub fn forward(self) -> HalfEdgeId {
        HalfEdgeId(2 * self.0)
    }

    /// The half-edge along this edge if `forward`, and otherwise the one against it.
    #[inline(always)]
    pub fn directed(self, forward: bool) -> HalfEdgeId {
        HalfEdgeId(2 * self.0 + u32::from(!forward))
    }
}

impl HalfEdgeId {
    #[inline(always)]
    pub fn edge(self) -> EdgeId {
        EdgeId(self.0 >> 1)
    }

    /// The same edge in the other direction.
    #[inline(always)]
    pub fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline(always)]
    pub fn is_forward(self) -> bool {
        self.0 & 1 == 0
    }
}

/// [`Slots`] with a type for its keys and one for its values: a table that the threads of one pass may all write.
pub struct IdSlots<K, V>(Slots, PhantomData<fn(K) -> V>);

impl<K: Id, V: Id> IdSlots<K, V> {
    pub fn new(count: usize, budget: &Budget, value: impl Fn(K) -> V + Sync) -> Result<Self> {
        Ok(Self(Slots::new(count, budget, |key| value(K::from_raw(key as u32)).raw())?, PhantomData))
    }

    pub fn filled(count: usize, value: V, budget: &Budget) -> Result<Self> {
        Ok(Self(Slots::filled(count, value.raw(), budget)?, PhantomData))
    }

    pub fn into_values(self) -> Vec<V> {
        self.0.into_values().into_iter().map(V::from_raw).collect()
    }

    #[inline(always)]
    pub fn get(&self, key: K) -> V {
        V::from_raw(self.0.get(key.raw()))
    }

    #[inline(always)]
    pub fn set(&self, key: K, value: V) {
        self.0.set(key.raw(), value.raw());
    }

    #[inline(always)]
    pub fn swap(&self, key: K, value: V) -> V {
        V::from_raw(self.0.swap(key.raw(), value.raw()))
    }

    /// Stores `value` if it `beats` the one that is there.
    #[inline(always)]
    pub fn improve(&self, key: K, value: V, beats: impl Fn(V) -> bool) {
        self.0.improve(key.raw(), value.raw(), |old| beats(V::from_raw(old)));
    }
}
