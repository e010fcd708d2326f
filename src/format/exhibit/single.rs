//! Rounds a mesh to `f32` so that a closed surface stays closed.
//!
//! Readers of STL know vertices by their coordinates alone. Vertices that `f32` cannot tell apart are merged, and the
//! triangles that collapse go. Where merging would pinch the surface, they are moved a step apart instead.

use crate::base::{Budget, Code, Error, Result};
use crate::complex::sides;
use crate::geometry::vector::{dot, major_axis, normal, sub};
use crate::geometry::{Bounds, weld};
use rustc_hash::{FxHashMap, FxHashSet};

/// A mesh that spans fewer steps of `f32` than this is no longer the shape that it was.
const FEWEST_STEPS: f64 = 8.0;
/// How far a vertex is moved in search of a free place.
const MOST_STEPS: usize = 64;
/// Parting the vertices of one pinch can uncover another. After so many rounds all are parted.
const MOST_ROUNDS: usize = 4;

#[derive(Default)]
pub struct SingleMesh {
    pub points: Vec<[f32; 3]>,
    pub corners: Vec<u32>,
}

impl SingleMesh {
    /// Segments and points are only rounded.
    pub fn rounded(points: &[[f64; 3]], corners: &[u32]) -> Result<Self> {
        step(&Bounds::of(points.iter().copied()))?;
        Ok(Self {
            points: points.iter().map(|point| point.map(|x| x as f32 + 0.0)).collect(),
            corners: corners.to_vec(),
        })
    }

    /// `closed` triangles bound a solid, and must hold some volume afterwards.
    pub fn of_triangles(points: &[[f64; 3]], corners: &[u32], closed: bool, budget: &Budget) -> Result<Self> {
        if corners.is_empty() {
            return Ok(Self::default());
        }
        let bounds = Bounds::of(points.iter().copied());
        let step = step(&bounds)?;
        if bounds.longest_side() < FEWEST_STEPS * step {
            return Err(unfit("is too small for its distance from the origin"));
        }
        let Some(leaders) = weld(points, step, budget)? else { return Self::rounded(points, corners) };
        let repair = Repair { points, triangles: corners.as_chunks().0, leaders, step, budget };
        let mut parted = vec![false; points.len()];
        for _ in 0..MOST_ROUNDS {
            if !repair.part_pinches(&mut parted)? {
                let mesh = repair.mesh(&parted)?;
                if !closed || mesh.volume() > 0.5 * volume(corners, |vertex| points[vertex as usize]) {
                    return Ok(mesh);
                }
                break;
            }
        }
        let mesh = repair.mesh(&vec![true; points.len()])?;
        if closed && mesh.volume() <= 0.0 { Err(unfit("is too thin for its size")) } else { Ok(mesh) }
    }

    fn volume(&self) -> f64 {
        volume(&self.corners, |vertex| self.points[vertex as usize].map(f64::from))
    }
}

/// Twice the spacing of `f32` at the largest coordinate: points further apart stay apart, and its multiples are exact.
fn step(bounds: &Bounds<3>) -> Result<f64> {
    let largest = bounds.min.iter().chain(&bounds.max).fold(0.0, |largest: f64, x| largest.max(x.abs())) as f32;
    if largest > f32::MAX / 2.0 {
        return Err(unfit("has coordinates beyond 1e38"));
    }
    Ok(2.0 * f64::from(largest.next_up() - largest))
}

fn unfit(why: &str) -> Error {
    let detail = format!(
        "the shape {why} to be written in this format's 32-bit numbers; ask for obj, off or json, or add normalize=true"
    );
    Error::new(Code::BadCoordinate, detail)
}

/// Six times the volume.
fn volume(corners: &[u32], point: impl Fn(u32) -> [f64; 3]) -> f64 {
    let cones = corners.as_chunks().0.iter().map(|triangle| triangle.map(&point));
    cones.map(|triangle| dot(normal(triangle), sub(triangle[0], point(corners[0])))).sum()
}

struct Repair<'a> {
    points: &'a [[f64; 3]],
    triangles: &'a [[u32; 3]],
    /// Per vertex, the first of those that are too near to tell apart.
    leaders: Vec<u32>,
    step: f64,
    budget: &'a Budget,
}

impl Repair<'_> {
    /// The triangles that are left once each cluster that is not `parted`, by its leader, has become one vertex.
    fn merged<'a>(&'a self, parted: &'a [bool]) -> impl Iterator<Item = [u32; 3]> + 'a {
        let merge =
            |vertex: u32| Some(self.leaders[vertex as usize]).filter(|&to| !parted[to as usize]).unwrap_or(vertex);
        self.triangles.iter().map(move |triangle| triangle.map(merge)).filter(|&[a, b, c]| a != b && b != c && c != a)
    }

    /// Marks the merged clusters at each edge that two triangles run along in one direction. False if there are none.
    fn part_pinches(&self, parted: &mut [bool]) -> Result<bool> {
        let mut is_merged = vec![false; parted.len()];
        for (vertex, &leader) in self.leaders.iter().enumerate() {
            is_merged[leader as usize] |= leader as usize != vertex && !parted[leader as usize];
        }
        let (mut seen, mut pinched) = (FxHashSet::default(), Vec::new());
        for (step, triangle) in self.merged(parted).enumerate() {
            self.budget.tick(step)?;
            let touched = sides(&triangle).filter(|side| side.iter().any(|&end| is_merged[end as usize]));
            pinched.extend(touched.filter(|&side| !seen.insert(side)).flatten());
        }
        pinched.iter().for_each(|&end| parted[end as usize] |= is_merged[end as usize]);
        Ok(!pinched.is_empty())
    }

    fn mesh(&self, parted: &[bool]) -> Result<SingleMesh> {
        let mut places = self.points.to_vec();
        if parted.contains(&true) {
            self.move_apart(parted, &mut places)?;
        }
        let (mut mesh, mut numbers) = (SingleMesh::default(), FxHashMap::default());
        for (step, vertex) in self.merged(parted).flatten().enumerate() {
            self.budget.tick(step)?;
            mesh.corners.push(*numbers.entry(vertex).or_insert_with(|| {
                mesh.points.push(places[vertex as usize].map(|x| x as f32 + 0.0));
                mesh.points.len() as u32 - 1
            }));
        }
        Ok(mesh)
    }

    /// Gives each follower in a parted cluster a point of the grid to itself, on the side of its leader that it was on.
    fn move_apart(&self, parted: &[bool], places: &mut [[f64; 3]]) -> Result<()> {
        let cell = |vertex: usize| self.points[vertex].map(|x| (x / self.step).round() as i32);
        let mut taken = FxHashSet::default();
        for (vertex, _) in self.leaders.iter().enumerate().filter(|&(vertex, &leader)| leader as usize == vertex) {
            self.budget.tick(taken.len())?;
            taken.insert(cell(vertex));
        }
        for (vertex, &leader) in self.leaders.iter().enumerate() {
            self.budget.tick(vertex)?;
            let leader = leader as usize;
            if leader != vertex && parted[leader] {
                let (offset, mut free) = (sub(self.points[vertex], self.points[leader]), cell(vertex));
                let axis = major_axis(offset);
                for _ in 0..MOST_STEPS {
                    if taken.insert(free) {
                        break;
                    }
                    free[axis] += offset[axis].signum() as i32;
                }
                places[vertex] = free.map(|steps| f64::from(steps) * self.step);
                places[leader] = cell(leader).map(|steps| f64::from(steps) * self.step);
            }
        }
        Ok(())
    }
}
