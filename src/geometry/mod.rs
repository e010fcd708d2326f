//! Geometry that knows no cells: exact predicates, implicit points, bounding boxes and their hierarchy, and welding.

pub mod axes;
mod bounds;
mod box_leaf;
mod box_tree;
mod clusters;
mod double_double;
mod exact;
pub mod implicit;
mod integer_sphere;
mod morton;
pub mod planes;
mod points;
pub mod predicates;
#[cfg(test)]
mod rational_tests;
pub mod vector;
mod weld;

pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use clusters::clusters;
pub use double_double::{DoubleDouble, two_product, two_sum};
pub use exact::Exact;
pub use morton::morton_keys;
pub use points::{MAX_COORDINATE, Point, Point2, Points, RELATIVE_TOLERANCE, last_place};
pub use predicates::Sign;
pub use weld::{CLUSTER_RADIUS, thin, weld, wide_clusters};
