//! The definitions that a reference can name.

use super::ids::{NodeId, PlaceId, ScopeId};
use crate::model::Model;
use std::collections::BTreeMap;

/// The definitions of one assembly, which its members and its other definitions see.
pub(super) struct Scope {
    pub outer: Option<ScopeId>,
    pub place: PlaceId,
    pub definitions: BTreeMap<String, Definition>,
}

pub(super) enum Definition {
    Waiting(Model),
    /// It is being added, so a reference to it closes a cycle.
    Open,
    Added(NodeId),
}
