//! What the property tests share: asking a route, making inputs, and the one check of a Complex.

mod areas;
mod ask;
mod random;
mod shapes;
mod validity;

pub use areas::{Point, Ring, area_where, sides};
pub use ask::{ask, ask_bytes, assert_close, measure, read, try_ask};
pub use random::{Random, seeds};
pub use shapes::{cuboid, polygon, rectangle, star};
pub use validity::{Expect, FIELDS, assert_valid};
