//! The heights of a terrain's vertices, once it has been triangulated in the plane.
//!
//! A vertex takes its height from the input points and lines that pass through it. Any other vertex is interpolated
//! linearly in a triangulation of those that have one.

use crate::arrangement::{BOUND, Loss, effective_tolerance};
use crate::base::{Budget, Code, Error, Result, approximate, counted};
use crate::complex::Complex;
use crate::geometry::vector::{distance_to_segment, dot, length, squared_distance, sub, wedge};
use crate::geometry::{Bounds, BoxTree, Points};
use crate::location::{Location, locate};
use crate::triangulation::{Triangles, delaunay};

/// The input's points and lines, each as a segment in space.
pub struct InputHeights {
    segments: Vec<[[f64; 3]; 2]>,
    /// What is this near to a vertex passes through it. It covers rounding too.
    tolerance: f64,
}

/// What the input says of the height of one vertex.
#[derive(Clone, Copy)]
struct Readings {
    /// The distance of the nearest point or line.
    distance: f64,
    /// The least and the greatest height among the readings at that distance.
    nearest: [f64; 2],
    /// The same among all that pass through the vertex.
    all: [f64; 2],
    /// The most by which snapping may have changed a reading.
    slack: f64,
}

impl Readings {
    const EMPTY_RANGE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];
    const NONE: Self = Self { distance: f64::INFINITY, nearest: Self::EMPTY_RANGE, all: Self::EMPTY_RANGE, slack: 0.0 };

    fn add(&mut self, height: f64, distance: f64) {
        if distance < self.distance {
            self.distance = distance;
            self.nearest = Self::EMPTY_RANGE;
        }
        if distance == self.distance {
            self.nearest = widened(self.nearest, height);
        }
    }

    fn compare(&mut self, height: f64, slack: f64) {
        self.all = widened(self.all, height);
        self.slack = self.slack.max(slack);
    }

    fn height(&self) -> Option<f64> {
        let [low, high] = self.nearest;
        (low <= high).then_some(low + (high - low) / 2.0)
    }

    fn spread(&self) -> f64 {
        self.all[1] - self.all[0]
    }
}

fn widened([low, high]: [f64; 2], height: f64) -> [f64; 2] {
    [low.min(height), high.max(height)]
}

impl InputHeights {
    pub fn new(segments: Vec<[[f64; 3]; 2]>, tolerance: f64, largest_coordinate: f64) -> Self {
        Self { segments, tolerance: effective_tolerance(tolerance, largest_coordinate) }
    }

    /// The height of each vertex of a triangulation of the input.
    pub fn at_vertices(&self, vertices: &[[f64; 2]], warnings: &mut Vec<String>, budget: &Budget) -> Result<Vec<f64>> {
        let readings = self.readings(vertices, budget)?;
        warnings.extend(disagreement(vertices, &readings));
        let mut heights: Vec<_> = readings.iter().map(|readings| readings.height().unwrap_or(0.0)).collect();
        let missing: Vec<_> = (0..vertices.len()).filter(|&vertex| readings[vertex].height().is_none()).collect();
        if missing.is_empty() {
            return Ok(heights);
        }
        let places: Vec<_> = missing.iter().map(|&vertex| vertices[vertex]).collect();
        let mut guessed = Loss::none(0);
        places.iter().for_each(|place| guessed.add(0.0, place));
        warnings.push(format!("points without a height took it from those round them: {}", guessed.describe()));
        for (vertex, height) in missing.into_iter().zip(self.surface(budget)?.heights_at(&places, budget)?) {
            heights[vertex] = height;
        }
        Ok(heights)
    }

    fn readings(&self, vertices: &[[f64; 2]], budget: &Budget) -> Result<Vec<Readings>> {
        let tree = BoxTree::new(vertices.len(), |vertex| Bounds::at(vertices[vertex]));
        let mut readings = vec![Readings::NONE; vertices.len()];
        let reach = BOUND * self.tolerance;
        for (step, segment) in self.segments.iter().enumerate() {
            let ends = segment.map(|[x, y, _]| [x, y]);
            let heights = segment.map(|[_, _, z]| z);
            let run = length(sub(ends[1], ends[0]));
            let slope = if run > self.tolerance { (heights[1] - heights[0]).abs() / run } else { 0.0 };
            let slack = self.tolerance * (1.0 + slope);
            let mut visited = 0;
            tree.visit(&Bounds::of(ends).grown(reach), |vertex| {
                visited += 1;
                let place = vertices[vertex as usize];
                let readings = &mut readings[vertex as usize];
                let distances = ends.map(|end| length(sub(end, place)));
                let mut read = |height: f64, distance: f64| {
                    if distance <= reach {
                        readings.add(height, distance);
                    }
                    if distance <= self.tolerance {
                        readings.compare(height, slack);
                    }
                };
                read(heights[0], distances[0]);
                read(heights[1], distances[1]);
                if distances[0].min(distances[1]) > self.tolerance {
                    // All lines that pass through a vertex count as equally near, and as further than a point at it.
                    let distance = distance_to_segment(place, ends).max(self.tolerance);
                    read(height_on_segment(place, ends, heights), distance);
                }
            });
            budget.tick(step)?;
            budget.check_if_heavy(visited)?;
        }
        Ok(readings)
    }

    /// The Delaunay triangulation of the input's vertices, those outside the region too.
    fn surface(&self, budget: &Budget) -> Result<TerrainSurface> {
        let mut points = self.segments.as_flattened().to_vec();
        points.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        points.dedup_by(|a, b| a[..2] == b[..2]);
        let complex = delaunay(Points::from_arrays(points.iter().map(|&[x, y, _]| [x, y]).collect()), budget)?;
        Ok(TerrainSurface { complex, heights: points.iter().map(|&[_, _, z]| z).collect() })
    }
}

/// A warning about the vertices at which the input has several heights. It gives the place of the largest difference.
fn disagreement(vertices: &[[f64; 2]], readings: &[Readings]) -> Option<String> {
    let conflicts = || vertices.iter().zip(readings).filter(|(_, readings)| readings.spread() > 2.0 * readings.slack);
    let (place, worst) = conflicts().max_by(|a, b| a.1.spread().total_cmp(&b.1.spread()))?;
    let [low, high] = worst.all.map(|height| approximate(height, 9));
    Some(format!(
        "lines or points meet at different heights in {}, most at {place:?}: {low:?} and {high:?}, where {:?} was \
         taken; a terrain has one height at each place",
        counted(conflicts().count(), "place"),
        approximate(worst.height()?, 9)
    ))
}

/// Triangles in the plane, or just edges or a point, with a height at each vertex.
pub struct TerrainSurface {
    pub complex: Complex,
    pub heights: Vec<f64>,
}

impl TerrainSurface {
    /// The heights of the vertices of a refinement, whose first vertices are those of this surface.
    pub fn heights_of_refinement(&self, refined: &Triangles, budget: &Budget) -> Result<Vec<f64>> {
        let points = refined.points.as_arrays::<2>();
        let mut heights: Vec<_> = self.heights.iter().copied().map(Some).collect();
        heights.resize(points.len(), None);
        // Rounding may have put a vertex beside the edge that it splits, and so outside the surface.
        for pieces in refined.edges.iter() {
            if let [[start, _], .., [_, end]] = *pieces {
                for &[vertex, _] in &pieces[1..] {
                    heights[vertex as usize] = Some(self.on_edge(points[vertex as usize], [start, end]));
                }
            }
        }
        let free: Vec<_> = (0..points.len()).filter(|&vertex| heights[vertex].is_none()).collect();
        let places: Vec<_> = free.iter().map(|&vertex| points[vertex]).collect();
        for (vertex, height) in free.into_iter().zip(self.heights_at(&places, budget)?) {
            heights[vertex] = Some(height);
        }
        Ok(heights.into_iter().flatten().collect())
    }

    /// A place outside the surface gets the height of the nearest point of its outline.
    fn heights_at(&self, places: &[[f64; 2]], budget: &Budget) -> Result<Vec<f64>> {
        let cells = &self.complex.cells;
        let locations = locate(&self.complex, &Points::from_arrays(places.to_vec()), budget)?;
        let outline = if locations.contains(&None) { self.outline() } else { Vec::new() };
        let height = |(&place, location): (&[f64; 2], Option<Location>)| match location {
            Some(Location { dimension: 0, index }) => Ok(self.heights[index as usize]),
            Some(Location { dimension: 1, index }) => Ok(self.on_edge(place, cells.edges[index as usize])),
            Some(Location { index, .. }) => {
                let sides = cells.faces.items_of(index as usize);
                Ok(self.in_triangle(place, [0, 1, 2].map(|side| cells.tail(sides[side]))))
            }
            None => {
                budget.check()?;
                let nearest = self.nearest_edge(place, outline.iter().copied());
                nearest.map(|ends| self.on_edge(place, ends)).ok_or_else(no_heights)
            }
        };
        places.iter().zip(locations).map(height).collect()
    }

    /// The edges that do not have a triangle on both sides. A single point counts as an edge.
    fn outline(&self) -> Vec<[u32; 2]> {
        let cells = &self.complex.cells;
        if self.heights.len() == 1 {
            return vec![[0, 0]];
        }
        let mut uses = vec![0u8; cells.edges.len()];
        cells.faces.loops.items().iter().for_each(|side| uses[side.cell()] += 1);
        cells.edges.iter().zip(uses).filter(|&(_, uses)| uses < 2).map(|(&ends, _)| ends).collect()
    }

    fn place(&self, vertex: u32) -> [f64; 2] {
        self.complex.points.as_arrays()[vertex as usize]
    }

    fn nearest_edge(&self, place: [f64; 2], edges: impl Iterator<Item = [u32; 2]>) -> Option<[u32; 2]> {
        let measured = edges.map(|ends| (distance_to_segment(place, ends.map(|end| self.place(end))), ends));
        measured.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, ends)| ends)
    }

    fn on_edge(&self, place: [f64; 2], ends: [u32; 2]) -> f64 {
        height_on_segment(place, ends.map(|end| self.place(end)), ends.map(|end| self.heights[end as usize]))
    }

    fn in_triangle(&self, place: [f64; 2], corners: [u32; 3]) -> f64 {
        let [a, b, c] = corners.map(|corner| sub(self.place(corner), place));
        // No weight is negative, so the height stays among those of the corners however thin the triangle is.
        let weights = [wedge(b, c), wedge(c, a), wedge(a, b)].map(f64::abs);
        let total: f64 = weights.iter().sum();
        if total == 0.0 {
            let sides = [0, 1, 2].map(|side| [corners[side], corners[(side + 1) % 3]]);
            return self.on_edge(place, self.nearest_edge(place, sides.into_iter()).unwrap_or(sides[0]));
        }
        let [first, second, third] = corners.map(|corner| self.heights[corner as usize]);
        first + weights[1] / total * (second - first) + weights[2] / total * (third - first)
    }
}

/// The height at the point of a segment that is nearest to `place`.
fn height_on_segment(place: [f64; 2], [a, b]: [[f64; 2]; 2], [at_a, at_b]: [f64; 2]) -> f64 {
    let squared = squared_distance(a, b);
    let share = if squared > 0.0 { dot(sub(place, a), sub(b, a)) / squared } else { 0.0 };
    at_a + share.clamp(0.0, 1.0) * (at_b - at_a)
}

pub fn no_heights() -> Error {
    let detail = "`heights=true` needs points with three coordinates, as [x, y, height], which this model lacks";
    Error::new(Code::DimensionMismatch, detail)
}
