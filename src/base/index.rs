//! Typed indices, so that the compiler tells the number of a vertex from that of an edge.

/// An index of any kind, typed or plain, for the containers that serve them all.
pub trait Id: Copy {
    fn from_raw(raw: u32) -> Self;
    fn raw(self) -> u32;
}

impl Id for u32 {
    #[inline(always)]
    fn from_raw(raw: u32) -> Self {
        raw
    }

    #[inline(always)]
    fn raw(self) -> u32 {
        self
    }
}

/// Pairs each item with its index, as `enumerate` does.
#[inline(always)]
pub fn indexed<I: Id, T>(items: impl IntoIterator<Item = T, IntoIter: Clone>) -> impl Iterator<Item = (I, T)> + Clone {
    items.into_iter().enumerate().map(|(index, item)| (I::from_raw(index as u32), item))
}

/// Declares an index of one kind. It is a `u32` in memory, and indexes slices, vectors and [`Lists`](super::Lists).
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        $visibility struct $name(pub u32);

        #[allow(dead_code, reason = "not every kind of index needs every method")]
        impl $name {
            /// Stands for "no such element".
            pub const NONE: Self = Self($crate::base::NONE);

            /// The budget keeps every count below 2³², so nothing is cut off.
            #[inline(always)]
            pub const fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            #[inline(always)]
            pub fn range(
                range: std::ops::Range<usize>,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                range.map(Self::new)
            }
        }

        impl $crate::base::index::Id for $name {
            #[inline(always)]
            fn from_raw(raw: u32) -> Self {
                Self(raw)
            }

            #[inline(always)]
            fn raw(self) -> u32 {
                self.0
            }
        }

        $crate::base::index::index_into!($name, [T], T);
        $crate::base::index::index_into!($name, Vec<T>, T);
        $crate::base::index::index_into!($name, $crate::base::Lists<T>, [T]);
    };
}

macro_rules! index_into {
    ($name:ident, $container:ty, $output:ty) => {
        impl<T> std::ops::Index<$name> for $container {
            type Output = $output;

            #[inline(always)]
            fn index(&self, id: $name) -> &$output {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $container {
            #[inline(always)]
            fn index_mut(&mut self, id: $name) -> &mut $output {
                &mut self[id.index()]
            }
        }
    };
}

pub(crate) use {index_into, index_type};
