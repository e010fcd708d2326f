//! The loose edges and lone points of a shape, chained into the polylines that are buffered.

use crate::base::{Budget, Lists, Result};
use crate::complex::Mesh;
use crate::model::Shape;
use crate::model::welding::weld_points;
use std::sync::Arc;

#[derive(Default)]
pub struct Lines {
    /// Each runs between two ends or junctions, or is closed and repeats its first point.
    pub polylines: Lists<[f64; 2]>,
    pub points: Vec<[f64; 2]>,
}

impl Shape {
    /// The edges and vertices of no face. Members without faces are emptied, so that they enclose nothing.
    pub(super) fn take_lines(&mut self, tolerance: f64, budget: &Budget) -> Result<Lines> {
        let mut edges = Vec::new();
        let mut is_corner = vec![false; self.points.len()];
        let mut first = 0;
        for (step, member) in self.members.iter_mut().enumerate() {
            budget.tick(step)?;
            let mesh = &member.body.mesh;
            let vertex_count = mesh.vertex_count;
            edges.extend(loose_edges(mesh, budget)?.iter().map(|ends| ends.map(|end| first + end)));
            for &corner in mesh.faces.loops.items() {
                is_corner[(first + corner) as usize] = true;
            }
            if mesh.faces.is_empty() {
                member.body = Arc::new(Mesh { vertex_count, ..Mesh::default() }.into());
            }
            first += vertex_count as u32;
        }
        if edges.is_empty() && !is_corner.contains(&false) {
            return Ok(Lines::default());
        }

        let mut points = self.points.clone();
        let numbers = weld_points(&mut points, tolerance, budget)?;
        let welded = |vertex: u32| numbers.as_ref().map_or(vertex, |numbers| numbers[vertex as usize]);
        for ends in &mut edges {
            let [a, b] = ends.map(welded);
            *ends = [a.min(b), a.max(b)];
        }
        edges.retain(|[a, b]| a != b);
        edges.sort_unstable();
        edges.dedup();

        let mut is_lone = vec![true; points.len()];
        let corners = (0..first).filter(|&vertex| is_corner[vertex as usize]).map(welded);
        for vertex in corners.chain(edges.as_flattened().iter().copied()) {
            is_lone[vertex as usize] = false;
        }
        let points = points.as_arrays::<2>();
        let lone = points.iter().zip(is_lone).filter(|(_, is_lone)| *is_lone).map(|(&point, _)| point).collect();
        Ok(Lines { polylines: chained(&edges, points, budget)?, points: lone })
    }
}

fn loose_edges(mesh: &Mesh, budget: &Budget) -> Result<Vec<[u32; 2]>> {
    if mesh.edges.is_empty() || mesh.faces.is_empty() {
        return Ok(mesh.edges.clone());
    }
    let table = mesh.edge_table(budget)?;
    let mut is_side = vec![false; table.edges.len()];
    for side in &table.sides {
        is_side[side.cell()] = true;
    }
    Ok(table.edges.iter().zip(is_side).filter(|(_, is_side)| !is_side).map(|(&ends, _)| ends).collect())
}

/// Joins distinct edges at the vertices where just two meet.
fn chained(edges: &[[u32; 2]], points: &[[f64; 2]], budget: &Budget) -> Result<Lists<[f64; 2]>> {
    // Half-edge `h` leaves `tails[h]`, and `h ^ 1` is its twin.
    let tails = edges.as_flattened();
    let leaving = Lists::grouped(points.len(), tails.iter().copied().zip(0u32..));
    let halves = 0..tails.len();
    let from_ends = halves.clone().filter(|&half| leaving[tails[half] as usize].len() != 2);
    let mut is_used = vec![false; edges.len()];
    let mut polylines = Lists::default();
    // The open polylines are walked first, from their ends. The edges that remain form closed ones.
    for mut half in from_ends.chain(halves) {
        if is_used[half / 2] {
            continue;
        }
        polylines.push_item(points[tails[half] as usize]);
        while !is_used[half / 2] {
            budget.tick(polylines.items().len())?;
            is_used[half / 2] = true;
            let head = tails[half ^ 1] as usize;
            polylines.push_item(points[head]);
            if let [a, b] = leaving[head] {
                half = if a as usize == half ^ 1 { b } else { a } as usize;
            }
        }
        polylines.close();
    }
    Ok(polylines)
}
