//! Turns the figures of a drawing into a shape, and filled figures into valid faces.
//!
//! A figure is one SVG element or GeoJSON geometry. A filled one keeps its loops and its fill rule, which is all that
//! an arrangement needs. Only a route that needs valid cells pays for resolving loops that cross or overlap.

use super::body::{FileElement, Filling, MeshBody};
use super::polygon::{is_cell, is_straight, ring_area, turn_holes_against_outline};
use super::self_intersections::{CrossingPoints, ResolvedFace};
use super::shape::check_coordinates;
use super::{Figure, Fill, Outlines, Shape};
use crate::arrangement::Rule;
use crate::base::{Budget, Result};
use crate::complex::Faces;
use crate::geometry::Points;

impl Shape {
    pub(super) fn from_outlines(outlines: Outlines, y_down: bool) -> Result<Self> {
        let Outlines { paths, heights, figures, crs, warnings } = outlines;
        let (offsets, drawn) = paths.into_parts();
        let mut body = MeshBody::default();
        let mut numbers = [Vec::new(), Vec::new(), Vec::new()];
        let mut points = Vec::with_capacity(drawn.len());
        let mut vertex_heights = Vec::new();
        for (number, figure) in figures.iter().enumerate() {
            let path = |path: u32| &drawn[offsets[path as usize] as usize..offsets[path as usize + 1] as usize];
            body.add_figure(figure.paths.clone().map(path), figure.fill, &mut points);
            if !heights.is_empty() {
                for index in figure.paths.clone() {
                    let first = offsets[index as usize] as usize;
                    let count = path(index).len() - usize::from(is_closed(path(index)));
                    vertex_heights.extend((first..first + count).map(|at| *heights.get(at).unwrap_or(&f64::NAN)));
                }
            }
            numbers[1].resize(body.mesh.edges.len(), number as u32);
            numbers[2].resize(body.mesh.faces.len(), number as u32);
            if numbers[1].is_empty() && numbers[2].is_empty() {
                numbers[0].resize(points.len(), number as u32);
            }
        }
        body.mesh.vertex_count = points.len();
        body.labels.numbers = numbers.into();
        let element = |Figure { index, id, properties, .. }| FileElement { index, id, properties };
        body.labels.figures = figures.into_iter().map(element).collect();
        let points = if heights.is_empty() {
            Points::from_arrays(points)
        } else {
            body.lacks_height = vertex_heights.iter().map(|height| height.is_nan()).collect();
            let raised = |(&[x, y], z): (&[f64; 2], f64)| [x, y, if z.is_nan() { 0.0 } else { z }];
            Points::from_arrays(points.iter().zip(vertex_heights).map(raised).collect())
        };
        check_coordinates(&points, |_, _| String::new())?;
        Ok(Self { warnings, y_down, crs, ..Self::new(points, body) })
    }
}

fn is_closed(path: &[[f64; 2]]) -> bool {
    path.len() > 2 && path.first() == path.last()
}

impl MeshBody {
    fn add_figure<'a>(
        &mut self,
        paths: impl Iterator<Item = &'a [[f64; 2]]> + Clone,
        fill: Fill,
        points: &mut Vec<[f64; 2]>,
    ) {
        // SVG fills by default, so a straight stroke is often nominally filled. It has no area, and counts as a line.
        let filled = fill == Fill::Polygon || (fill != Fill::None && !paths.clone().all(is_straight));
        let unclosed = filled && fill != Fill::Polygon && !paths.clone().all(is_closed);
        for path in paths.filter(|path| !path.is_empty()) {
            let start = points.len() as u32;
            let closed = is_closed(path);
            points.extend_from_slice(&path[..path.len() - usize::from(closed)]);
            let end = points.len() as u32;
            if filled {
                self.mesh.faces.loops.push(start..end);
            }
            if !filled || unclosed {
                self.mesh.edges.extend((start + 1..end).map(|vertex| [vertex - 1, vertex]));
                if closed {
                    self.mesh.edges.push([end - 1, start]);
                }
            }
        }
        if filled {
            self.mesh.faces.close();
            let faces = &mut self.mesh.faces;
            let face = self.fillings.len();
            let mut rule = if fill == Fill::EvenOdd { Rule::EvenOdd } else { Rule::NonZero };
            if fill == Fill::Polygon {
                turn_holes_against_outline(faces, face, points);
                rule = Rule::Polygon;
            }
            self.fillings.push(Filling { rule, unclosed });
        }
    }

    /// Replaces each filled figure by the faces that it covers. A figure whose loops cross gains vertices, and so do the
    /// edges and faces that have those sides.
    pub(super) fn make_cells(&mut self, points: &mut Points, budget: &Budget) -> Result<()> {
        // Polygons with heights are faces in space as they stand.
        if self.fillings.is_empty() || points.dimension != 2 {
            self.fillings.clear();
            return Ok(());
        }
        let (figures, fillings) = (std::mem::take(&mut self.mesh.faces), std::mem::take(&mut self.fillings));
        let resolved = |face: usize| covered(&figures, face, fillings[face].rule, points, budget);
        let resolutions = budget.in_batches(figures.len(), |batch| batch.map(resolved).collect::<Result<Vec<_>>>())?;
        let mut numbers = Vec::new();
        let mut unused = vec![false; points.len()];
        let mut crossings = CrossingPoints::new(2);
        for (figure, resolved) in resolutions.into_iter().flatten().enumerate() {
            if let Some(resolved) = resolved {
                budget.check()?;
                figures.items_of(figure).iter().for_each(|&vertex| unused[vertex as usize] = true);
                self.mesh.faces.append(&crossings.adopt(&resolved, figures.items_of(figure), points));
                self.repairs.extend(resolved.warnings);
            } else {
                figures.loops_of(figure).for_each(|ring| self.mesh.faces.loops.push(ring.iter().copied()));
                self.mesh.faces.close();
                let face = self.mesh.faces.len() - 1;
                turn_holes_against_outline(&mut self.mesh.faces, face, points.as_arrays());
            }
            numbers.resize(self.mesh.faces.len(), self.labels.number(2, figure));
        }
        self.labels.set(2, numbers);
        self.dangling.clear();
        let splits = crossings.finish(&mut self.mesh.faces, points, budget)?;
        self.split_sides_at(&splits, budget)?;
        unused.resize(points.len(), false);
        self.drop_vertices(unused, points);
        Ok(())
    }

    /// Drops those of the `marked` vertices that no cell has.
    pub(super) fn drop_vertices(&mut self, mut marked: Vec<bool>, points: &mut Points) {
        let mesh = &mut self.mesh;
        mesh.edges
            .as_flattened()
            .iter()
            .chain(mesh.faces.loops.items())
            .for_each(|&vertex| marked[vertex as usize] = false);
        let mut kept = Vec::new();
        let mut renumbered = Vec::with_capacity(marked.len());
        let dimension = points.dimension;
        for (point, dropped) in points.iter().zip(marked) {
            renumbered.push((kept.len() / dimension) as u32);
            if !dropped {
                kept.extend_from_slice(point);
            }
        }
        points.coordinates = kept;
        mesh.renumber_vertices(&renumbered, points.len());
    }
}

/// The faces that a figure covers, or `None` if it is one face as it stands.
fn covered(
    figures: &Faces<u32>,
    figure: usize,
    rule: Rule,
    points: &Points,
    budget: &Budget,
) -> Result<Option<ResolvedFace>> {
    budget.check()?;
    let mut turns = figures.loops_of(figure).map(|ring| ring_area(ring, points.as_arrays()) > 0.0);
    let outer_turn = turns.next();
    let holes_are_empty = rule == Rule::EvenOdd || turns.all(|turn| Some(turn) != outer_turn);
    if holes_are_empty && is_cell(figures, figure, points.as_arrays(), budget)? {
        return Ok(None);
    }
    let corners = figures.items_of(figure).iter().map(|&vertex| points.as_arrays::<2>()[vertex as usize]);
    ResolvedFace::new(figures, figure, corners.collect(), rule, budget).map(Some)
}
