//! Puts a scattered mesh in an order that keeps neighbours together in memory.

use super::{Mesh, Triangle};
use crate::base::batches::tabulate;
use crate::base::numbering::number_as_reached;
use crate::base::{BATCH, Budget, Result};
use crate::geometry::keys_along_curve;

/// How many triangles are looked at, and how many after each.
const SAMPLES: usize = 128;
const WINDOW: usize = 4;

impl Mesh {
    /// Whether most triangles share no corner with those that follow them. Fewer stay in the cache in any order.
    pub fn is_scattered(&self) -> bool {
        let is_alone = |row: &&[Triangle]| {
            !row[1..].iter().flat_map(|later| later.corners).any(|corner| row[0].corners.contains(&corner))
        };
        let count = self.triangles.len();
        count > BATCH && self.triangles.windows(WINDOW).step_by(count / SAMPLES).filter(is_alone).count() > SAMPLES / 2
    }

    /// For a mesh with no computed point yet.
    pub fn sort_in_space(&mut self, budget: &Budget) -> Result<()> {
        let places = tabulate(self.triangles.len(), budget, |at| self.points[self.triangles[at].corners[0] as usize])?;
        let keys = keys_along_curve(places.len(), |triangle| places[triangle]);
        drop(places);
        self.triangles = tabulate(keys.len(), budget, |place| self.triangles[keys[place] as u32 as usize])?;
        let corners = self.triangles.iter_mut().flat_map(|triangle| &mut triangle.corners);
        let order = number_as_reached(corners, self.points.len(), budget)?;
        self.points = tabulate(order.len(), budget, |point| self.points[order[point] as usize])?;
        self.given = order.len();
        Ok(())
    }
}
