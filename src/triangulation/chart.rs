//! Plane coordinates for a face in space.

use crate::geometry::vector::{add, cross, dot, drop_axis, length, major_axis, normal, scale, sub};

/// A map from a plane in space to the plane that keeps lengths, so that Delaunay triangles and angles carry over.
#[derive(Clone, Copy, Debug)]
pub enum Chart {
    /// The plane is square to an axis, and the map exact.
    Level {
        axis: usize,
    },
    Tilted {
        origin: [f64; 3],
        axes: [[f64; 3]; 2],
    },
}

impl Chart {
    /// The chart of the plane that fits a ring best.
    pub fn of(ring: impl Iterator<Item = [f64; 3]> + Clone) -> Self {
        let origin = ring.clone().next().unwrap_or_default();
        let fan = ring.clone().zip(ring.skip(1)).map(|(a, b)| normal([origin, a, b]));
        let area = fan.fold([0.0; 3], add);
        let axis = major_axis(area);
        if drop_axis(area, axis) == [0.0; 2] {
            return Self::Level { axis };
        }
        // Dividing first keeps the squares from overflow and underflow.
        let up = area.map(|x| x / area[axis].abs());
        let unit = |vector: [f64; 3]| scale(vector, 1.0 / length(vector));
        let across = unit(cross(std::array::from_fn(|other| f64::from(other == (axis + 1) % 3)), up));
        Self::Tilted { origin, axes: [across, unit(cross(up, across))] }
    }

    #[inline]
    pub fn flatten(&self, point: [f64; 3]) -> [f64; 2] {
        match *self {
            Self::Level { axis } => drop_axis(point, axis),
            Self::Tilted { origin, axes } => axes.map(|axis| dot(sub(point, origin), axis)),
        }
    }
}
