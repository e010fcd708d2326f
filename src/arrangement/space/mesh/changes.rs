//! Records where a round of snapping has changed the mesh, so that the next round searches only there.

use super::{TriangleId, TriangleMesh, VertexId};

#[derive(Default)]
pub struct RoundChanges {
    /// Per vertex, whether the triangles at it count as changed in this round. Vertices past the end are unmarked.
    marks: Vec<bool>,
    /// For each of the first triangles, the index that it had when the round began. The later triangles are new.
    survivors: Vec<TriangleId>,
}

impl RoundChanges {
    #[inline]
    pub fn mark(&mut self, vertex: VertexId) {
        self.marks.resize(self.marks.len().max(vertex.index() + 1), false);
        self.marks[vertex] = true;
    }

    #[inline]
    pub fn is_marked(&self, vertex: VertexId) -> bool {
        self.marks.get(vertex.index()) == Some(&true)
    }

    /// Gives each vertex its new number. Several vertices may get the same one.
    pub fn renumber(&mut self, numbers: &[u32]) {
        for (is_marked, &number) in std::mem::take(&mut self.marks).into_iter().zip(numbers) {
            if is_marked {
                self.mark(VertexId(number));
            }
        }
    }
}

impl TriangleMesh {
    pub fn begin_round(&mut self) {
        self.changes.marks.clear();
        self.changes.survivors = self.triangle_ids().collect();
    }

    /// Whether a triangle is new in this round, or has a marked corner.
    #[inline]
    pub fn has_changed(&self, triangle: TriangleId) -> bool {
        self.index_before_round(triangle).is_none()
    }

    /// The index that a triangle had when the round began. `None` if it has changed.
    #[inline]
    pub fn index_before_round(&self, triangle: TriangleId) -> Option<TriangleId> {
        let before = *self.changes.survivors.get(triangle.index())?;
        let is_marked = self.triangles[triangle].corners.iter().any(|&corner| self.changes.is_marked(corner));
        (!is_marked).then_some(before)
    }

    /// Removes the collapsed triangles, and keeps the others in order.
    pub fn drop_collapsed(&mut self) {
        let mut triangles = self.triangles.iter();
        self.changes.survivors.retain(|_| triangles.next().is_some_and(|triangle| !triangle.is_collapsed()));
        self.triangles.retain(|triangle| !triangle.is_collapsed());
    }

    /// Takes `pairs` from before this round, keeps those in which neither triangle has changed, and renumbers them.
    pub fn keep_unchanged(&self, pairs: &mut Vec<[TriangleId; 2]>) {
        let survivors = &self.changes.survivors;
        let mut new_ids = vec![TriangleId::NONE; survivors.last().map_or(0, |last| last.index() + 1)];
        for (triangle, &before) in self.triangle_ids().zip(survivors) {
            if !self.has_changed(triangle) {
                new_ids[before] = triangle;
            }
        }
        pairs.retain_mut(|pair| {
            *pair = pair.map(|before| new_ids.get(before.index()).copied().unwrap_or(TriangleId::NONE));
            !pair.contains(&TriangleId::NONE)
        });
    }
}
