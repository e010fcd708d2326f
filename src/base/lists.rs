//! Many short lists in two flat arrays: the compressed sparse row (CSR) layout.

use super::batches::{BATCH, each_job, in_batches, joined, ranges};
use super::index::Id;
use super::{Budget, Result};
use rayon::prelude::*;
use std::convert::Infallible;
use std::mem::take;
use std::ops::{Index, IndexMut, Range};

/// Up to this many lists, it is faster to filter a batch once for each than to sort it by counting.
const FEW_LISTS: usize = 8;
/// A batch reports its items to the budget in lots of this size. Less is within the estimate for its cells.
const COUNTED_BYTES: usize = 32 * BATCH;

/// A list of lists, stored as their items and the offset at which each starts.
#[derive(Clone, Debug, PartialEq)]
pub struct Lists<T> {
    offsets: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { offsets: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut offsets = Vec::with_capacity(lists + 1);
        offsets.push(0);
        Self { offsets, items: Vec::with_capacity(items) }
    }

    /// `offsets` rises from 0 to the number of items.
    pub fn from_parts(offsets: Vec<u32>, items: Vec<T>) -> Self {
        debug_assert!(offsets.first() == Some(&0) && offsets.last() == Some(&(items.len() as u32)));
        Self { offsets, items }
    }

    /// Lists of `width` items each.
    pub fn uniform(width: usize, items: Vec<T>) -> Self {
        Self::from_parts((0..=items.len() / width).map(|list| (list * width) as u32).collect(), items)
    }

    pub fn into_parts(self) -> (Vec<u32>, Vec<T>) {
        (self.offsets, self.items)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the length of every list passes the `test`.
    pub fn all_lengths(&self, test: impl Fn(u32) -> bool + Sync) -> bool {
        all_steps(&self.offsets, test)
    }

    /// The memory that its arrays take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.offsets[..]) + size_of_val(&self.items[..])
    }

    pub fn offsets(&self) -> &[u32] {
        &self.offsets
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Where a list stands among [`Self::items`].
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.offsets[list] as usize..self.offsets[list + 1] as usize
    }

    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.close();
    }

    /// Adds to the list under construction, which [`Self::close`] ends.
    #[inline]
    pub fn push_item(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub fn close(&mut self) {
        self.offsets.push(self.items.len() as u32);
    }

    pub fn clear(&mut self) {
        self.offsets.truncate(1);
        self.items.clear();
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + DoubleEndedIterator + Clone {
        self.offsets.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Lists<U> {
        Lists { offsets: self.offsets.clone(), items: self.items.iter().map(convert).collect() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn append(&mut self, other: &Self) {
        let shift = self.items.len() as u32;
        self.offsets.extend(other.offsets[1..].iter().map(|offset| offset + shift));
        self.items.extend_from_slice(&other.items);
    }

    /// Sorts `(list, item)` pairs into `count` lists by counting, keeping their order.
    pub fn grouped<I: Id>(count: usize, pairs: impl Iterator<Item = (I, T)> + Clone) -> Self {
        let mut offsets = vec![0u32; count + 2];
        pairs.clone().for_each(|(list, _)| offsets[list.raw() as usize + 2] += 1);
        for list in 2..offsets.len() {
            offsets[list] += offsets[list - 1];
        }
        let total = offsets[count + 1] as usize;
        let mut items = pairs.clone().next().map_or(Vec::new(), |(_, filler)| vec![filler; total]);
        pairs.for_each(|(list, item)| {
            let cursor = &mut offsets[list.raw() as usize + 1];
            items[*cursor as usize] = item;
            *cursor += 1;
        });
        offsets.pop();
        Self { offsets, items }
    }
}

impl<T: Copy + Send + Sync> Lists<T> {
    /// Builds `count` lists in parallel. `fill` is handed an empty vector for each.
    pub fn par_build(count: usize, fill: impl Fn(usize, &mut Vec<T>) + Sync) -> Self {
        let fill = |index, list: &mut Vec<T>| {
            fill(index, list);
            Ok::<_, Infallible>(())
        };
        Self::joined(each_job(ranges(count, 2 * BATCH), |batch| {
            let Ok(lists) = Self::build(batch, fill);
            lists
        }))
    }

    /// As [`Self::par_build`], for lists that take long enough to pass a deadline. It is checked after each long one.
    pub fn par_build_within(count: usize, budget: &Budget, fill: impl Fn(usize, &mut Vec<T>) + Sync) -> Result<Self> {
        Self::try_par_build(count, budget, |index, list| {
            fill(index, list);
            budget.check_if_heavy(list.len())
        })
    }

    /// As [`Self::par_build_within`], where a list's length does not show its cost and `fill` consults the budget.
    pub fn try_par_build(
        count: usize,
        budget: &Budget,
        fill: impl Fn(usize, &mut Vec<T>) -> Result<()> + Sync,
    ) -> Result<Self> {
        // Many lists may each name many things, so their items are admitted as they come.
        let tally = budget.tally("the lists of incidences, sources or parents");
        let build = |batch| {
            let mut uncounted = 0;
            Self::build(batch, |index, list| {
                fill(index, list)?;
                uncounted += size_of_val(&list[..]);
                if uncounted < COUNTED_BYTES { Ok(()) } else { tally.add(Budget::cells_for(take(&mut uncounted))) }
            })
        };
        budget.in_batches(count, build).map(Self::joined)
    }

    /// As [`Self::grouped`], with the pairs that `fill` appends for each batch of `0..steps`.
    pub fn par_grouped(
        count: usize,
        steps: usize,
        budget: &Budget,
        fill: impl Fn(Range<usize>, &mut Vec<(u32, T)>) + Sync,
    ) -> Result<Self> {
        let pairs = |batch: Range<usize>| {
            let mut pairs = Vec::with_capacity(batch.len());
            fill(batch, &mut pairs);
            pairs
        };
        if count > FEW_LISTS {
            return Ok(Self::grouped(count, in_batches(steps, budget, pairs)?.iter().flatten().copied()));
        }
        let mut parts = in_batches(steps, budget, |batch| {
            let pairs = pairs(batch);
            let items_of = |list: u32| pairs.iter().filter(|pair| pair.0 == list).map(|pair| pair.1).collect();
            (0..count as u32).map(items_of).collect::<Vec<Vec<T>>>()
        })?;
        let (mut offsets, mut pieces) = (vec![0], Vec::new());
        for list in 0..count {
            offsets.push(offsets[list] + parts.iter().map(|part| part[list].len() as u32).sum::<u32>());
            pieces.extend(parts.iter_mut().map(|part| take(&mut part[list])));
        }
        Ok(Self { offsets, items: joined(pieces, budget)? })
    }

    fn build<E>(batch: Range<usize>, mut fill: impl FnMut(usize, &mut Vec<T>) -> Result<(), E>) -> Result<Self, E> {
        let (mut lists, mut list) = (Self::with_capacity(batch.len(), 4 * batch.len()), Vec::new());
        for index in batch {
            fill(index, &mut list)?;
            // Most lists are too short to repay a call of `memcpy`.
            list.drain(..).for_each(|item| lists.push_item(item));
            lists.close();
        }
        Ok(lists)
    }

    fn joined(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::concatenated(&parts) }
    }

    pub fn concatenated(parts: &[Self]) -> Self {
        let items = parts.iter().map(|part| part.items.len()).sum();
        let mut whole = Self::with_capacity(parts.iter().map(Self::len).sum(), items);
        parts.iter().for_each(|part| whole.append(part));
        whole
    }
}

/// Whether each step from one offset to the next passes the `test`.
pub fn all_steps(offsets: &[u32], test: impl Fn(u32) -> bool + Sync) -> bool {
    const CHUNK: usize = 16 * BATCH;
    // Without an early end the loop is vectorised.
    let passes = |(ends, starts): (&[u32], &[u32])| {
        ends.iter().zip(starts).fold(true, |all, (end, start)| all & test(end - start))
    };
    if offsets.len() <= CHUNK {
        passes((&offsets[1..], offsets))
    } else {
        offsets[1..].par_chunks(CHUNK).zip(offsets.par_chunks(CHUNK)).all(passes)
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

impl<T> IndexMut<usize> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        let range = self.range(list);
        &mut self.items[range]
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(source: I) -> Self {
        let mut lists = Self::default();
        source.into_iter().for_each(|list| lists.push(list));
        lists
    }
}
