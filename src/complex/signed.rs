//! An oriented cell.

/// A cell's index with a direction: a term of a boundary. As a directed edge it is also a half-edge number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signed(pub u32);

impl Signed {
    #[inline]
    pub fn new(cell: u32, forward: bool) -> Self {
        Self(cell << 1 | u32::from(!forward))
    }

    #[inline]
    pub fn cell(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_forward(self) -> bool {
        self.0 & 1 == 0
    }

    /// 1 or -1.
    #[inline]
    pub fn coefficient(self) -> i8 {
        1 - 2 * (self.0 & 1) as i8
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}
