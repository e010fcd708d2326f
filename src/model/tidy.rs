//! Makes valid cells of a mesh: welds its vertices, drops what has no measure and orients the rest.

use super::body::{Body, Filling};
use super::figures::{polygon_rule, ring_area, turn_holes_against_outline};
use super::lar::is_cell;
use super::slivers::absorb_flat_faces;
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};
use crate::complex::measures::signed_volume;
use crate::complex::{Blades, Merged, Mesh};
use crate::geometry::{Points, weld};
use std::mem::take;

pub(super) fn default_tolerance(points: &Points) -> f64 {
    1e-12 * points.largest_coordinate()
}

/// Welds and merges. The numbers that come back say what became of the vertices too.
pub(super) fn tidy(points: &mut Points, mut mesh: Mesh, tolerance: f64, budget: &Budget) -> Result<Merged> {
    let space = points.dimension;
    let vertex_numbers = weld_points(points, tolerance, budget)?;
    if let Some(numbers) = &vertex_numbers {
        mesh.renumber_vertices(numbers, points.len());
    }
    mesh.solids.truncate(space.saturating_sub(2));
    absorb_flat_faces(&mut mesh, points, budget)?;
    if space == 2 {
        orient_faces(&mut mesh, points.as_arrays(), budget)?;
    }
    let mut merged = mesh.merged(budget)?;
    merged.numbers[0] = vertex_numbers.unwrap_or_else(|| (0..points.len() as u32).collect());
    if space > 2 && merged.cells.dimension == space {
        orient_solids(&mut merged, points, budget)?;
    }
    Ok(merged)
}

impl Body {
    /// Turns the faces left, and gives them a filling if any is no cell.
    pub(super) fn orient_in_plane(&mut self, points: &Points, budget: &Budget) -> Result<()> {
        orient_faces(&mut self.mesh, points.as_arrays(), budget)?;
        let faces = &self.mesh.faces;
        let all_cells = |mut batch: std::ops::Range<usize>| {
            batch.try_fold(true, |all, face| Ok(all && is_cell(faces, face, points.as_arrays(), budget)?))
        };
        if budget.in_batches(faces.len(), all_cells)?.contains(&false) {
            let filling = |face| Filling { rule: polygon_rule(faces, face, points.as_arrays()), unclosed: false };
            self.fillings = budget.map(faces.len(), filling)?;
        }
        Ok(())
    }

    /// Makes valid cells again after the points have moved in any way.
    pub(super) fn refit(&mut self, points: &mut Points, tolerance: f64, budget: &Budget) -> Result<()> {
        let merged = tidy(points, take(&mut self.mesh), tolerance, budget)?;
        self.adopt(merged);
        if points.dimension == 2 { self.orient_in_plane(points, budget) } else { Ok(()) }
    }

    pub(super) fn merge_equal_cells(&mut self, budget: &Budget) -> Result<()> {
        let merged = take(&mut self.mesh).merged(budget)?;
        self.adopt(merged);
        Ok(())
    }

    fn adopt(&mut self, Merged { cells, numbers }: Merged) {
        self.mesh = cells.into();
        self.dangling.clear();
        let listed = numbers[1].iter().filter(|&&edge| edge != NONE).max().map_or(0, |&edge| edge as usize + 1);
        self.mesh.edges.truncate(listed);
        numbers.iter().enumerate().for_each(|(k, numbers)| self.labels.follow(k, numbers));
    }
}

fn orient_faces(mesh: &mut Mesh, points: &[[f64; 2]], budget: &Budget) -> Result<()> {
    let faces = &mesh.faces;
    let wrong_way = |(position, ring): (usize, &[u32])| (ring_area(ring, points) > 0.0) != (position == 0);
    let wrong = budget.map(faces.len(), |face| faces.loops_of(face).enumerate().any(wrong_way))?;
    for face in (0..wrong.len()).filter(|&face| wrong[face]) {
        budget.tick(face + 1)?;
        turn_holes_against_outline(&mut mesh.faces, face, points);
    }
    Ok(())
}

/// Makes the top cells positive, and drops the flat ones.
fn orient_solids(Merged { cells, numbers }: &mut Merged, points: &Points, budget: &Budget) -> Result<()> {
    let k = cells.dimension;
    let measures = if k == 3 {
        let faces = cells.vertex_loops();
        budget.map(cells.count(k), |solid| signed_volume(cells.facets(k, solid), &faces, points.as_arrays()))?
    } else {
        let blades = Blades::new(points, cells, k, budget)?;
        budget.map(cells.count(k), |cell| blades.signed_measure(cell))?
    };
    let (mut kept, mut renumbered) = (Vec::new(), vec![NONE; measures.len()]);
    for (cell, &measure) in measures.iter().enumerate().filter(|(_, measure)| **measure != 0.0) {
        if measure < 0.0 {
            cells.solids[k - 3][cell].iter_mut().for_each(|facet| *facet = facet.reversed());
        }
        renumbered[cell] = kept.len() as u32;
        kept.push(cell as u32);
    }
    numbers[k].iter_mut().filter(|number| **number != NONE).for_each(|number| *number = renumbered[*number as usize]);
    cells.keep(k, &kept);
    cells.drop_empty_dimensions();
    Ok(())
}

/// For each point the first of those that are welded to it, unless every point is alone.
pub(super) fn clusters(points: &Points, tolerance: f64, budget: &Budget) -> Result<Option<Vec<u32>>> {
    match points.dimension {
        0 => Ok(None),
        1 => weld::<1>(points.as_arrays(), tolerance, budget),
        2 => weld::<2>(points.as_arrays(), tolerance, budget),
        3 => weld::<3>(points.as_arrays(), tolerance, budget),
        _ => weld_by_shadows(points, tolerance, budget),
    }
}

/// Keeps the first point of each cluster, and says where each point went, unless all stayed.
fn weld_points(points: &mut Points, tolerance: f64, budget: &Budget) -> Result<Option<Vec<u32>>> {
    let Some(mut numbers) = clusters(points, tolerance, budget)? else { return Ok(None) };
    let (width, mut count) = (points.dimension, 0);
    for point in 0..numbers.len() {
        if numbers[point] as usize == point {
            points.coordinates.copy_within(point * width..(point + 1) * width, count * width);
            numbers[point] = count as u32;
            count += 1;
        } else {
            numbers[point] = numbers[numbers[point] as usize];
        }
    }
    points.coordinates.truncate(count * width);
    Ok(Some(numbers))
}

/// Welds in any dimension: points that are close have close shadows in space, and only those are compared.
fn weld_by_shadows(points: &Points, tolerance: f64, budget: &Budget) -> Result<Option<Vec<u32>>> {
    // No weight is above the reciprocal of the dimension, so the projection stretches nothing.
    let weight = |row: usize, axis: usize| (((3 * axis + row + 2) as f64).powi(2)).sin() / points.dimension as f64;
    let rows = [0, 1, 2].map(|row| (0..points.dimension).map(|axis| weight(row, axis)).collect::<Vec<_>>());
    let shadow = |point: usize| rows.each_ref().map(|row| row.iter().zip(points.get(point)).map(|(w, x)| w * x).sum());
    let reach = tolerance + 64.0 * f64::EPSILON * points.largest_coordinate();
    let Some(firsts) = weld::<3>(&budget.map(points.len(), shadow)?, reach, budget)? else { return Ok(None) };
    let distance = |a: u32, b: u32| {
        points.get(a as usize).iter().zip(points.get(b as usize)).fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b))
    };
    let (mut clusters, mut distinct) = (DisjointSets::new(points.len()), Vec::new());
    for crowd in Lists::grouped(points.len(), firsts.iter().copied().zip(0u32..)).iter().filter(|crowd| crowd.len() > 1)
    {
        distinct.clear();
        for &point in crowd {
            budget.check()?;
            let mut repeats = false;
            for &other in distinct.iter().filter(|&&other| distance(point, other) <= tolerance) {
                clusters.union(point, other);
                repeats |= distance(point, other) == 0.0;
            }
            distinct.extend((!repeats).then_some(point));
        }
    }
    Ok(Some(clusters.into_roots()))
}
