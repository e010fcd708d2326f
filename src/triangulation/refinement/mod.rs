//! Delaunay refinement: points are added until no triangle is too large or too thin.
//!
//! This is Ruppert's algorithm on spade's constrained triangulation. Spade's own `refine` cannot be stopped, takes
//! every inner wall for the edge of a hole, and cannot keep two faces in space joined, so the loop is here.

mod atlas;
mod goal;
mod sheet;
mod skeleton;

use super::Triangles;
use super::magnified::{Magnified, Node};
use crate::base::{Budget, Code, Error, Lists, Result};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{add, length, scale, sub};
use crate::geometry::{Points, Sign};
use atlas::{Added, Atlas};
use goal::{Form, Goal};
use sheet::{TriangleHandle, Way};
use skeleton::Skeleton;
use std::collections::{BTreeMap, VecDeque};

/// With its two triangles and three edges.
const CELLS_PER_VERTEX: usize = 6;
/// Three cells a triangle, and refined triangles have less than three quarters of the largest area on average.
const CELLS_PER_MAX_AREA: f64 = 4.0;
/// As a share of the largest coordinate, the shortest edge worth making: a few times the default tolerance.
const RESOLUTION: f64 = 4e-12;
/// Refinement that ends makes no edge this many times shorter than the finest feature of its input.
const RUNAWAY: f64 = 64.0;
/// In radians, a tenth of a degree. A sharper wedge would take thousands of triangles, and still have a bad one.
const NEEDLE: f64 = 0.001_745;

#[derive(Clone, Copy, Debug)]
pub struct Quality {
    /// In degrees.
    pub min_angle: Option<f64>,
    pub max_area: Option<f64>,
}

/// `max_area` always holds in the result. Where `min_angle` does not, a warning says so.
pub fn refine(input: Triangles, quality: Quality, warnings: &mut Vec<String>, budget: &Budget) -> Result<Triangles> {
    if input.faces.items().is_empty() {
        return Ok(input);
    }
    let Magnified { points, factor, size } = Magnified::new(&input.points);
    let max_area = quality.max_area.map_or(f64::INFINITY, |area| area * factor * factor);
    let goal = Goal::new(quality.min_angle.unwrap_or(0.0).to_radians(), max_area);
    let forms = input.faces.items().iter().map(|triangle| Form::of(triangle.map(|corner| points[corner as usize])));
    let (area, finest) =
        forms.fold((0.0, max_area.sqrt()), |(area, finest), form| (area + form.area, finest.min(form.height())));
    budget.admit_cells((CELLS_PER_MAX_AREA * area / max_area) as usize, "the refinement to this `max_area`")?;

    let (dimension, edge_count) = (input.points.dimension, input.edges.len());
    let (skeleton, resolution) = (Skeleton::new(points, input.edges.into_parts().1), RESOLUTION * size);
    let atlas = match dimension {
        2 => Atlas::of_plane(skeleton, &input.faces, budget)?,
        _ => Atlas::of_space(skeleton, &input.faces, resolution, budget)?,
    };
    let (floor, patience) = (resolution.max(finest / RUNAWAY), 4096 + 16 * input.points.len());
    let mut refiner = Refiner { atlas, goal, queue: BTreeMap::new(), floor, patience };
    refiner.run(budget)?;

    let (skeleton, triangles) = (&refiner.atlas.skeleton, refiner.atlas.triangles(budget)?);
    let coordinates = skeleton.points.iter().flat_map(|point| point[..dimension].iter().map(|x| x / factor)).collect();
    let points = Points { dimension, coordinates };
    warnings.extend(refiner.audit(&triangles, &points, budget)?);
    let faces = Lists::grouped(input.faces.len(), triangles.iter().copied());
    Ok(Triangles { points, faces, edges: skeleton.pieces(edge_count) })
}

struct Refiner {
    atlas: Atlas,
    goal: Goal,
    /// Bad triangles by sheet and handle. Thin ones come first, by the exponent of their shortest side, which takes
    /// the fewest points. A handle may have passed to another triangle by the time that it comes up.
    queue: BTreeMap<u64, VecDeque<(u32, TriangleHandle)>>,
    /// No shorter edge is mended or split for the sake of an angle.
    floor: f64,
    /// How many more times the floor may be met before the refinement counts as endless.
    patience: usize,
}

impl Refiner {
    fn run(&mut self, budget: &Budget) -> Result<()> {
        self.survey(budget)?;
        let mut steps = 0;
        while let Some(mut first) = self.queue.first_entry() {
            let Some((sheet, triangle)) = first.get_mut().pop_front() else {
                first.remove();
                continue;
            };
            steps += 1;
            budget.tick(steps)?;
            budget.admit_cells(CELLS_PER_VERTEX * self.atlas.skeleton.points.len(), "the refinement")?;
            self.mend(sheet, triangle)?;
        }
        Ok(())
    }

    /// Queues the bad triangles, and refuses channels so narrow that good triangles along them would be too many.
    fn survey(&mut self, budget: &Budget) -> Result<()> {
        let mut needed = 0.0;
        for sheet in 0..self.atlas.sheets.len() {
            let triangles: Vec<_> = self.atlas.sheets[sheet].triangles().map(|(_, triangle)| triangle).collect();
            for (step, triangle) in triangles.into_iter().enumerate() {
                budget.tick(step)?;
                self.enqueue(sheet as u32, triangle);
                let own = &self.atlas.sheets[sheet];
                for (edge, _) in own.constraints_of(triangle).filter(|_| !self.is_in_needle(sheet as u32, triangle)) {
                    let channels = own.facing_constraints(edge).map(|sides| self.goal.triangles_in_channel(sides));
                    needed += channels.fold(0.0, f64::max);
                }
            }
        }
        budget.admit_cells((3.0 * needed) as usize, "the refinement of narrow parts to this `min_angle`")
    }

    fn form(&self, [a, b, c]: [Node; 3]) -> Form {
        let skeleton = &self.atlas.skeleton;
        Form::of([skeleton.point(a.vertex), skeleton.point(b.vertex), skeleton.point(c.vertex)])
    }

    fn enqueue(&mut self, sheet: u32, triangle: TriangleHandle) {
        let Some(corners) = self.atlas.sheets[sheet as usize].corners(triangle) else { return };
        let form = self.form(corners);
        let rank = if self.goal.is_too_thin(&form) { form.lengths[0].to_bits() >> 51 } else { u64::MAX };
        if rank < u64::MAX || self.goal.is_too_large(&form) {
            self.queue.entry(rank).or_default().push_back((sheet, triangle));
        }
    }

    fn enqueue_star(&mut self, (sheet, vertex): Added) {
        self.atlas.sheets[sheet as usize].star(vertex).into_iter().for_each(|triangle| self.enqueue(sheet, triangle));
    }

    fn mend(&mut self, sheet: u32, triangle: TriangleHandle) -> Result<()> {
        let Some(mut corners) = self.atlas.sheets[sheet as usize].corners(triangle) else { return Ok(()) };
        let form = self.form(corners);
        corners.rotate_left(form.tip);
        let too_large = self.goal.is_too_large(&form);
        if !too_large && !self.is_thin_for_no_reason(sheet, triangle, [corners[1].vertex, corners[2].vertex], &form)? {
            return Ok(());
        }
        let places = corners.map(|corner| corner.place());
        let own = &self.atlas.sheets[sheet as usize];
        let target = Node::new(self.goal.mending_point(places), 0).place();
        let added = match own.way_to(triangle, target) {
            Way::Open => smallvec::smallvec![self.atlas.insert(sheet, triangle, target)?],
            Way::Encroaching(edge) if too_large || self.span(own.ends(edge)) > self.floor => {
                self.atlas.split(sheet, edge)?
            }
            _ => smallvec::smallvec![],
        };
        if !added.is_empty() {
            added.into_iter().for_each(|vertex| self.enqueue_star(vertex));
            self.enqueue(sheet, triangle);
        } else if too_large {
            self.trisect(sheet, triangle, places)?;
        }
        Ok(())
    }

    fn span(&self, [a, b]: [u32; 2]) -> f64 {
        length(sub(self.atlas.skeleton.point(a), self.atlas.skeleton.point(b)))
    }

    /// Whether a triangle is too thin, and neither a sharp corner nor the floor accounts for it.
    fn is_thin_for_no_reason(
        &mut self,
        sheet: u32,
        triangle: TriangleHandle,
        base: [u32; 2],
        form: &Form,
    ) -> Result<bool> {
        if !self.goal.is_too_thin(form) || self.spans_sharp_corner(base) || self.is_in_needle(sheet, triangle) {
            return Ok(false);
        }
        let skeleton = &self.atlas.skeleton;
        let is_free = |&end: &u32| !skeleton.is_given(end) && skeleton.edge_under(end).is_none();
        if form.lengths[0] < self.floor && base.iter().any(is_free) {
            let detail = "the refinement does not end at this `min_angle`; ask for 33 degrees or less";
            self.patience = self.patience.checked_sub(1).ok_or_else(|| Error::new(Code::TooComplex, detail))?;
        }
        Ok(form.lengths[0] >= self.floor)
    }

    /// Whether an edge joins two sides of a sharp corner on one shell. To mend it would only make a smaller one:
    /// Miller, Pav and Walkington, "When and why Delaunay refinement algorithms work".
    fn spans_sharp_corner(&self, [a, b]: [u32; 2]) -> bool {
        let skeleton = &self.atlas.skeleton;
        let corner = skeleton.edge_under(a.max(b)).and_then(|edge| skeleton.corner(edge, a.min(b)));
        corner.is_some_and(|corner| {
            let [one, other] = [a, b].map(|end| length(sub(skeleton.point(end), corner.apex)));
            corner.angle < self.goal.min_angle && (one - other).abs() < 1e-3 * one
        })
    }

    fn is_in_needle(&self, sheet: u32, triangle: TriangleHandle) -> bool {
        let (own, skeleton) = (&self.atlas.sheets[sheet as usize], &self.atlas.skeleton);
        let corner = |(edge, apex)| skeleton.corner(skeleton.edge_of_piece(own.ends(edge))?, apex);
        own.constraints_of(triangle).filter_map(corner).any(|corner| corner.angle < NEEDLE)
    }

    /// The last resort for a triangle that is too large. If even this fails, the audit finds it.
    fn trisect(&mut self, sheet: u32, triangle: TriangleHandle, [a, b, c]: [[f64; 2]; 3]) -> Result<()> {
        let centre = Node::new(scale(add(add(a, b), c), 1.0 / 3.0), 0).place();
        if [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| orient2d(from, to, centre) == Sign::Positive) {
            let added = self.atlas.insert(sheet, triangle, centre)?;
            self.enqueue_star(added);
        }
        Ok(())
    }

    /// Fails if a triangle is still too large, and returns a warning if some are still too thin.
    fn audit(&self, triangles: &[(u32, [u32; 3])], points: &Points, budget: &Budget) -> Result<Option<String>> {
        let (mut thin, mut least_sine, mut place) = (0, 1.0, &[][..]);
        for (step, (_, triangle)) in triangles.iter().enumerate() {
            budget.tick(step)?;
            let form = Form::of(triangle.map(|corner| self.atlas.skeleton.point(corner)));
            let tip = points.get(triangle[form.tip] as usize);
            if self.goal.is_too_large(&form) {
                let detail = "the coordinates are too coarse here for triangles within `max_area`; raise it";
                return Err(Error::new(Code::TooComplex, detail).at_point(tip));
            }
            thin += usize::from(self.goal.is_too_thin(&form));
            if form.sine() < least_sine {
                (least_sine, place) = (form.sine(), tip);
            }
        }
        let least = f64::asin(least_sine).to_degrees();
        Ok((thin > 0).then(|| {
            format!(
                "sharp corners or tiny features of the input leave {thin} of the triangles under `min_angle`; \
                 the smallest angle is {least:.3} degrees, at {place:?}"
            )
        }))
    }
}
