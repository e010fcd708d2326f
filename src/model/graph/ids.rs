//! The kinds of index in a model's graph.

use crate::base::index::index_type;

index_type! {
    /// An index into the nodes of the graph.
    pub struct NodeId;
}

index_type! {
    /// A place in the request, which stands for its JSON pointer.
    pub struct PlaceId;
}

index_type! {
    /// The definitions of one assembly.
    pub struct ScopeId;
}
