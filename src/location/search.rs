//! Parts the points and the pieces together, and walks from point to point.

use super::contact::{holds, misses, passage, side_of_wall};
use super::cut::choose;
use super::pieces::Pieces;
use super::{Location, padded};
use crate::base::{Budget, Result};
use crate::geometry::{Bounds, MAX_COORDINATE, Points, Sign};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// So few points are each tested against all the pieces that they have left.
const FEW_POINTS: usize = 8;
/// Up to this many pieces are told apart by their boxes alone, since the exact test costs far more.
const FEW_PIECES: usize = 48;
/// Less work than this, in points and pieces, is not worth a task or a look at the clock.
const LARGE: usize = 4096;

struct Query<const D: usize> {
    point: [f64; D],
    index: u32,
    found: Option<Location>,
}

#[derive(Clone)]
struct Walker<const D: usize> {
    position: [f64; D],
    /// The cells of full dimension that wind round it, and how often.
    windings: BTreeMap<u32, i32>,
}

struct Search<'a, const D: usize> {
    pieces: &'a Pieces<D>,
    budget: &'a Budget,
}

pub fn locate<const D: usize>(pieces: &Pieces<D>, points: &Points, budget: &Budget) -> Result<Vec<Option<Location>>> {
    let query = |(point, index)| Query { point: padded(point), index, found: None };
    let mut queries: Vec<Query<D>> = points.iter().zip(0..).map(query).collect();
    let mut outside = queries[0].point;
    outside[0] = -2.0 * MAX_COORDINATE;
    let mut walker = Walker { position: outside, windings: BTreeMap::new() };
    let all: Vec<u32> = (0..pieces.all.len() as u32).collect();
    Search { pieces, budget }.visit(&mut queries, &all, &mut walker)?;
    let mut locations = vec![None; queries.len()];
    queries.iter().for_each(|query| locations[query.index as usize] = query.found);
    Ok(locations)
}

impl<const D: usize> Search<'_, D> {
    /// `around` has every piece that meets the hull of the queries and the walker. No part has more than 7/8 of the
    /// queries, so the depth is logarithmic.
    fn visit(&self, queries: &mut [Query<D>], around: &[u32], walker: &mut Walker<D>) -> Result<()> {
        let is_large = queries.len() + around.len() >= LARGE;
        if is_large {
            self.budget.check()?;
        }
        let bounds = Bounds::of(queries.iter().map(|query| query.point));
        let near = self.meeting(&bounds, around)?;
        self.walk(walker, queries[0].point, around)?;
        if bounds.min == bounds.max || near.is_empty() {
            let found = self.classify(walker, &near);
            queries.iter_mut().for_each(|query| query.found = found);
        } else if queries.len() <= FEW_POINTS && near.len() <= 4 * FEW_PIECES {
            for query in queries {
                self.walk(walker, query.point, &near)?;
                query.found = self.classify(walker, &near);
            }
        } else {
            return self.divide(queries, &bounds, &near, walker);
        }
        Ok(())
    }

    fn divide(&self, queries: &mut [Query<D>], bounds: &Bounds<D>, near: &[u32], walker: &mut Walker<D>) -> Result<()> {
        let cut = choose(queries, |query| query.point, bounds, near, self.pieces);
        let by_wall = cut.wall.and_then(|wall| Some((wall, part_by_wall(queries, wall)?)));
        let middle = by_wall.map_or_else(|| halve(queries, cut.axis), |(_, middle)| middle);
        let descend = |part: &mut [Query<D>], side: Sign, walker: &mut Walker<D>| {
            let Some((wall, _)) = by_wall else { return self.visit(part, near, walker) };
            self.walk(walker, part[0].point, near)?;
            let touches = part.iter().any(|query| side_of_wall(wall, query.point) == Sign::Zero);
            self.visit(part, &self.reaching(wall, side, touches, near)?, walker)
        };
        let is_large = queries.len() >= LARGE / 4;
        let (first, second) = queries.split_at_mut(middle);
        if is_large {
            let mut twin = walker.clone();
            let (one, other) =
                rayon::join(|| descend(first, Sign::Positive, walker), || descend(second, Sign::Negative, &mut twin));
            return one.and(other);
        }
        descend(first, Sign::Positive, walker)?;
        descend(second, Sign::Negative, walker)
    }

    /// The pieces that reach to one side of a wall's line or plane, or onto it if that is `closed`.
    fn reaching(&self, wall: [[f64; D]; 3], side: Sign, closed: bool, around: &[u32]) -> Result<Vec<u32>> {
        let least = if closed { Sign::Zero } else { Sign::Positive };
        let mut near = Vec::with_capacity(around.len());
        for (step, &piece) in around.iter().enumerate() {
            self.budget.tick(step + 1)?;
            let own = &self.pieces.all[piece as usize];
            let corners = &self.pieces.corners(own)[..=own.cell.dimension as usize];
            near.extend(corners.iter().any(|&corner| side_of_wall(wall, corner) * side >= least).then_some(piece));
        }
        Ok(near)
    }

    /// The pieces that meet a box, and perhaps a few more.
    fn meeting(&self, bounds: &Bounds<D>, around: &[u32]) -> Result<Vec<u32>> {
        let (mut near, mut count) = (vec![0; around.len()], 0);
        for &piece in around {
            near[count] = piece;
            count += usize::from(self.pieces.bounds[piece as usize].overlaps(bounds));
        }
        near.truncate(count);
        if count > FEW_PIECES {
            // Only a piece much longer than the box is likely to pass it by.
            let reach = 2.0 * bounds.longest_side();
            count = 0;
            for place in 0..near.len() {
                self.budget.tick(place + 1)?;
                let (piece, is_long) = (near[place], self.pieces.bounds[near[place] as usize].longest_side() > reach);
                let passes_by = is_long && {
                    let piece = &self.pieces.all[piece as usize];
                    misses(piece.cell.dimension, self.pieces.corners(piece), bounds)
                };
                near[count] = piece;
                count += usize::from(!passes_by);
            }
            near.truncate(count);
        }
        Ok(near)
    }

    fn walk(&self, walker: &mut Walker<D>, to: [f64; D], around: &[u32]) -> Result<()> {
        let step = [std::mem::replace(&mut walker.position, to), to];
        if step[0] == to {
            return Ok(());
        }
        let bounds = Bounds::of(step);
        let walls = self.pieces.walls_among(around);
        for (count, &wall) in
            walls.iter().filter(|&&wall| self.pieces.bounds[wall as usize].overlaps(&bounds)).enumerate()
        {
            self.budget.tick(count + 1)?;
            let wall = &self.pieces.all[wall as usize];
            let passage = passage(self.pieces.corners(wall), step);
            if passage != Sign::Zero {
                for cell in &self.pieces.bounded[wall.cell.index as usize] {
                    walker.wind(cell.cell() as u32, i32::from(passage as i8 * cell.coefficient()));
                }
            }
        }
        Ok(())
    }

    /// The first piece that holds the walker's position, or else the first cell round it.
    fn classify(&self, walker: &Walker<D>, near: &[u32]) -> Option<Location> {
        let spot = Bounds::at(walker.position);
        let boxed = near.iter().filter(|&&piece| self.pieces.bounds[piece as usize].overlaps(&spot));
        let mut candidates = boxed.map(|&piece| &self.pieces.all[piece as usize]);
        let touched = candidates.find(|piece| holds(piece.cell.dimension, self.pieces.corners(piece), walker.position));
        let inside = || walker.windings.keys().next().map(|&index| Location { dimension: D as u32, index });
        touched.map(|piece| piece.cell).or_else(inside)
    }
}

impl<const D: usize> Walker<D> {
    fn wind(&mut self, cell: u32, turns: i32) {
        match self.windings.entry(cell) {
            Entry::Occupied(winding) if *winding.get() == -turns => drop(winding.remove()),
            winding => *winding.or_default() += turns,
        }
    }
}

/// Parts the queries at their median along an axis, and returns its place.
fn halve<const D: usize>(queries: &mut [Query<D>], axis: usize) -> usize {
    let middle = queries.len() / 2;
    queries.select_nth_unstable_by(middle, |a, b| a.point[axis].total_cmp(&b.point[axis]));
    middle
}

/// Puts the queries on a wall's positive side first, and returns their number if the two parts are fairly even.
fn part_by_wall<const D: usize>(queries: &mut [Query<D>], wall: [[f64; D]; 3]) -> Option<usize> {
    let mut count = 0;
    for place in 0..queries.len() {
        if side_of_wall(wall, queries[place].point) == Sign::Positive {
            queries.swap(count, place);
            count += 1;
        }
    }
    (8 * count.min(queries.len() - count) >= queries.len()).then_some(count)
}
