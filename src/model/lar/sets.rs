//! Cells as sets of vertices or edges, whatever the order in which they were listed.

use crate::base::Lists;

/// Finds the cells whose vertices are all in a set. Each is filed under that one of its vertices which the fewest
/// cells have, so that a vertex of high degree costs nothing.
pub(super) struct CellsAmong(Lists<u32>);

impl CellsAmong {
    pub fn new<'a>(vertex_count: usize, cells: impl Iterator<Item = &'a [u32]> + Clone) -> Self {
        let mut degrees = vec![0u32; vertex_count];
        cells.clone().flatten().for_each(|&vertex| degrees[vertex as usize] += 1);
        let rarest = |cell: &[u32]| cell.iter().copied().min_by_key(|&vertex| degrees[vertex as usize]);
        let filed: Vec<_> = cells.zip(0..).filter_map(|(cell, number)| Some((rarest(cell)?, number))).collect();
        Self(Lists::grouped(vertex_count, filed.iter().copied()))
    }

    /// In rising order. `set` is sorted and has no repeats.
    pub fn find<'a>(&self, set: &[u32], vertices_of: impl Fn(usize) -> &'a [u32]) -> Vec<u32> {
        let filed = set.iter().flat_map(|&vertex| &self.0[vertex as usize]).copied();
        let within = |cell: &u32| vertices_of(*cell as usize).iter().all(|vertex| set.binary_search(vertex).is_ok());
        let mut cells: Vec<_> = filed.filter(within).collect();
        cells.sort_unstable();
        cells
    }
}

pub(super) fn sorted_set(list: &[u32]) -> Vec<u32> {
    let mut set = list.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}

/// The distinct edges that join two vertices, sorted, each with its lesser vertex first.
pub(super) fn undirected(edges: impl Iterator<Item = [u32; 2]>) -> Vec<[u32; 2]> {
    let mut edges: Vec<_> = edges.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}
