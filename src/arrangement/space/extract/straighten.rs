//! Removes the vertices that only a diagonal needed, and the edges that no face has.
//!
//! Such a vertex has two edges left. Each chain of them is simplified by the method of Douglas and Peucker.

use crate::arrangement::bound::add_shortcut;
use crate::arrangement::space::Space;
use crate::base::batches::{gather, in_batches, tabulate};
use crate::base::{Budget, Lists, Marks, NONE, Result};
use crate::complex::{Faces, Signed};
use crate::geometry::vector::{dot, lerp, squared_distance, sub};
use rustc_hash::FxHashSet;

/// Under `simplify` the input's own vertices may go too.
pub fn straighten(
    space: &Space,
    simplify: bool,
    drops_slits: bool,
    edges: &mut Vec<[u32; 2]>,
    faces: &mut Faces<Signed>,
    drift: &mut [f64],
    budget: &Budget,
) -> Result<()> {
    let mut alive = if drops_slits { in_loops(edges.len(), faces, budget)? } else { vec![true; edges.len()] };
    let first_removable = if simplify { 0 } else { space.mesh.input_point_count };
    // A slit is in no loop, but the vertex at its end is real. Counting it as 3 edges keeps that vertex.
    let slit_weight = if simplify { 0 } else { 3 };
    let mut degrees = vec![0u8; space.mesh.points.len()];
    let candidates = gather(edges.len(), budget, |batch, candidates| {
        candidates.extend(
            batch
                .filter(|&edge| edges[edge][0].max(edges[edge][1]) as usize >= first_removable)
                .map(|edge| edge as u32),
        );
    })?;
    for edge in candidates.into_iter().map(|edge| edge as usize) {
        for end in edges[edge].iter().map(|&end| end as usize).filter(|&end| end >= first_removable) {
            degrees[end] = degrees[end].saturating_add(if alive[edge] { 1 } else { slit_weight });
        }
    }
    let removable: Vec<bool> = degrees.iter().map(|&degree| degree == 2).collect();
    if !removable[first_removable..].contains(&true) {
        remove_dead_edges(edges, faces, &alive);
        return Ok(());
    }
    let living = (0..2 * edges.len() as u32).map(Signed).filter(|edge| alive[edge.cell()]);
    let leaving = Lists::grouped(removable.len(), living.map(|edge| (edges.as_flattened()[edge.0 as usize], edge)));
    // A computed vertex only bent the edge that it is on, so to leave it out takes the edge back towards the input.
    let slack = 2.0 * space.slight_warp + if simplify { space.coplanarity } else { space.precision.slack() };
    let drift_before = if simplify { drift.to_vec() } else { Vec::new() };
    let drift = if simplify { drift } else { &mut [] };
    let mut chains = EdgeChains {
        space,
        slack,
        drift,
        drift_before,
        edges,
        leaving: &leaving,
        removable,
        shortcuts: Vec::new(),
        joined: FxHashSet::default(),
    };
    for vertex in first_removable..leaving.len() {
        budget.tick(vertex)?;
        if chains.removable[vertex] {
            let chain = chains.chain_through(vertex as u32);
            chains.shorten(&chain, &mut alive, budget)?;
        }
    }
    for (edge, head) in chains.shortcuts {
        edges.as_flattened_mut()[edge.reversed().0 as usize] = head;
    }
    remove_dead_edges(edges, faces, &alive);
    Ok(())
}

/// Per edge, whether a face has it.
fn in_loops(edge_count: usize, faces: &Faces<Signed>, budget: &Budget) -> Result<Vec<bool>> {
    let marks = Marks::new(edge_count);
    let steps = faces.loops.items();
    in_batches(steps.len(), budget, |batch| steps[batch].iter().for_each(|edge| marks.set(edge.cell() as u32)))?;
    tabulate(edge_count, budget, |edge| marks.has(edge as u32))
}

/// The runs of edges whose inner vertices have no other edge.
struct EdgeChains<'a> {
    space: &'a Space,
    /// How far an edge may stray from the vertices that it leaves out.
    slack: f64,
    /// Per vertex, its drift. Empty if that is not wanted.
    drift: &'a mut [f64],
    drift_before: Vec<f64>,
    edges: &'a [[u32; 2]],
    leaving: &'a Lists<Signed>,
    /// Per vertex, whether it may go and is in no chain yet.
    removable: Vec<bool>,
    /// A directed edge, and its new head.
    shortcuts: Vec<(Signed, u32)>,
    joined: FxHashSet<[u32; 2]>,
}

impl EdgeChains<'_> {
    fn tail(&self, edge: Signed) -> u32 {
        self.edges.as_flattened()[edge.0 as usize]
    }

    fn head(&self, edge: Signed) -> u32 {
        self.tail(edge.reversed())
    }

    /// The edges from `edge` on, up to a vertex that is fixed or taken.
    fn follow(&mut self, mut edge: Signed) -> Vec<Signed> {
        let mut run = vec![edge];
        loop {
            let head = self.head(edge) as usize;
            if !std::mem::take(&mut self.removable[head]) {
                return run;
            }
            edge = self.leaving[head][usize::from(self.leaving[head][0] == edge.reversed())];
            run.push(edge);
        }
    }

    /// The whole chain through a vertex.
    fn chain_through(&mut self, vertex: u32) -> Vec<Signed> {
        self.removable[vertex as usize] = false;
        let mut chain = self.follow(self.leaving[vertex as usize][0]);
        if self.head(chain[chain.len() - 1]) != vertex {
            let back = self.follow(self.leaving[vertex as usize][1]);
            return back.into_iter().rev().map(Signed::reversed).chain(chain).collect();
        }
        // A closed chain must start at a true corner, and the vertex furthest from any of its points is one.
        let point = |edge: Signed| self.space.mesh.points[self.tail(edge) as usize];
        let reach = |at: &usize| squared_distance(point(chain[*at]), point(chain[0]));
        let corner = (0..chain.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
        chain.rotate_left(corner);
        chain
    }

    /// Replaces parts of a chain by single edges. A part is also split if its shortcut would duplicate an edge.
    fn shorten(&mut self, chain: &[Signed], alive: &mut [bool], budget: &Budget) -> Result<()> {
        let points = &self.space.mesh.points;
        let slack = self.slack;
        let mut pending = vec![chain];
        while let Some(part) = pending.pop() {
            let [first, .., last] = *part else { continue };
            if part.len() > 64 {
                budget.check()?;
            }
            let (tail, head) = (self.tail(first), self.head(last));
            let (from, to) = (points[tail as usize], points[head as usize]);
            let stray = |at: usize| {
                let point = points[self.tail(part[at]) as usize];
                let share =
                    if tail == head { 0.0 } else { dot(sub(point, from), sub(to, from)) / squared_distance(from, to) };
                (squared_distance(point, lerp(from, to, share.clamp(0.0, 1.0))), at)
            };
            let (furthest, at) =
                (1..part.len()).map(stray).fold((0.0, 1), |best, next| if next.0 > best.0 { next } else { best });
            if furthest <= slack * slack && self.can_join(tail, head) {
                self.shortcuts.push((first, head));
                let path = part.iter().map(|edge| self.edges.as_flattened()[edge.0 as usize]).chain([head]);
                add_shortcut(self.drift, &self.drift_before, path, furthest.sqrt());
                part[1..].iter().for_each(|edge| alive[edge.cell()] = false);
            } else {
                pending.extend([&part[..at], &part[at..]]);
            }
        }
        Ok(())
    }

    fn can_join(&mut self, a: u32, b: u32) -> bool {
        let (few, other) =
            if self.leaving[a as usize].len() < self.leaving[b as usize].len() { (a, b) } else { (b, a) };
        a != b
            && self.leaving[few as usize].iter().all(|&edge| self.head(edge) != other)
            && self.joined.insert([a.min(b), a.max(b)])
    }
}

fn remove_dead_edges(edges: &mut Vec<[u32; 2]>, faces: &mut Faces<Signed>, alive: &[bool]) {
    if alive.iter().fold(true, |all, &alive| all & alive) {
        return;
    }
    let mut numbers = vec![NONE; edges.len()];
    let mut count = 0;
    for edge in (0..alive.len()).filter(|&edge| alive[edge]) {
        numbers[edge] = count;
        edges[count as usize] = edges[edge];
        count += 1;
    }
    edges.truncate(count as usize);
    faces.loops = Lists::par_build(faces.loops.len(), |ring, kept| {
        let steps = faces.loops[ring].iter().filter(|edge| alive[edge.cell()]);
        kept.extend(steps.map(|edge| Signed::new(numbers[edge.cell()], edge.is_forward())));
    });
}
