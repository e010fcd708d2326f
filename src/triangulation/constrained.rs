//! The constrained Delaunay triangulation of weighted segments, with the winding number of each triangle.
//!
//! It takes points and constraints that form closed loops. Each missing constraint is inserted by removing the
//! triangles that it crosses and triangulating the `cavity` on either side. Winding numbers are then flooded in from
//! outside. The result, as a chain, has exactly the constraints as its boundary.

use super::cavity::Cavity;
use super::half_edge_mesh::{CdtHalfEdge, CdtVertex, HalfEdgeMesh};
use super::order::shuffle;
use crate::base::{Budget, Result};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::distance_to_segment;

/// The weight of a half-edge that is not constrained.
const FREE: i32 = i32::MIN;

/// A directed edge that the triangles must have.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub ends: [CdtVertex; 2],
    /// The winding number on its left less that on its right: 1 in a loop, and 0 for a breakline.
    pub weight: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnCrossing {
    Refuse,
    /// Reroutes one of the two constraints through the nearest end of the other.
    Reroute,
}

/// Triangles with coefficients. The boundary of both lists together is the sum of the constraints.
pub struct TriangleChain {
    /// These are counter-clockwise, and do not overlap.
    pub triangles: Vec<([CdtVertex; 3], i32)>,
    /// The thin triangles between a constraint and the path that replaced it: through a vertex that lies on it, to
    /// another vertex at the same place, or round a crossing.
    pub slivers: Vec<([CdtVertex; 3], i32)>,
}

/// Returns the triangles whose winding number is not zero, or `None` if crossings are refused or too many to reroute.
pub fn constrained_delaunay(
    corners: &[[f64; 2]],
    sides: &[Constraint],
    crossings: OnCrossing,
    budget: &Budget,
) -> Result<Option<TriangleChain>> {
    let mut mesh = Constrained::new(HalfEdgeMesh::new(corners, budget)?, sides);
    let mut missing = Vec::new();
    for (step, &side) in sides.iter().enumerate() {
        budget.tick(step + 1)?;
        let side = mesh.between_vertices(side);
        if !mesh.constrain_if_present(side) {
            missing.push(side);
        }
    }
    // In their own order, long parallel sides would each undo the work of the one before.
    shuffle(&mut missing);
    let mut reroutes_left = if crossings == OnCrossing::Reroute { 4 * sides.len() } else { 0 };
    while let Some(side) = missing.pop() {
        if let Some(obstacle) = mesh.insert_constraint(side, &mut missing, budget)? {
            if reroutes_left == 0 {
                return Ok(None);
            }
            reroutes_left -= 1;
            mesh.reroute(side, obstacle, &mut missing);
        }
    }
    Ok(Some(TriangleChain { triangles: mesh.wound_triangles(budget)?, slivers: mesh.slivers }))
}

struct Constrained {
    mesh: HalfEdgeMesh,
    /// Per half-edge, the summed weight of the sides on it, or [`FREE`].
    weights: Vec<i32>,
    /// Per vertex, a half-edge that leaves it.
    leaving: Vec<CdtHalfEdge>,
    /// The number of constraints at each vertex. A constraint is traced from its end of lower degree, to avoid circling
    /// a hub once for each of its edges.
    degrees: Vec<u32>,
    slivers: Vec<([CdtVertex; 3], i32)>,
    /// Triangles that are no longer in the mesh, and those that the side at hand passes through.
    spare: Vec<CdtHalfEdge>,
    crossed: Vec<CdtHalfEdge>,
    /// The two chains of half-edges that bound the crossed triangles, right and left of the constraint.
    chains: [Vec<CdtHalfEdge>; 2],
    cavity_corners: Vec<[f64; 2]>,
    work: usize,
}

enum SegmentWalk {
    /// The side starts along this half-edge.
    Along(CdtHalfEdge),
    /// It passes through triangles as far as this vertex.
    Through(CdtVertex),
    /// It crosses this half-edge of another side.
    Blocked(CdtHalfEdge),
}

impl Constrained {
    fn new(mesh: HalfEdgeMesh, sides: &[Constraint]) -> Self {
        let (mut leaving, mut degrees) = (vec![CdtHalfEdge::NONE; mesh.points.len()], vec![0; mesh.points.len()]);
        for triangle in mesh.triangles() {
            triangle.sides().into_iter().for_each(|edge| leaving[mesh.origin(edge)] = edge);
        }
        sides.iter().flat_map(|side| side.ends).for_each(|end| degrees[mesh.vertex_of[end]] += 1);
        let weights = vec![FREE; mesh.edges.len()];
        Self {
            mesh,
            weights,
            leaving,
            degrees,
            slivers: Vec::new(),
            spare: Vec::new(),
            crossed: Vec::new(),
            chains: Default::default(),
            cavity_corners: Vec::new(),
            work: 0,
        }
    }

    /// Maps a constraint's ends to their vertices in the mesh, and directs it from the end of lower degree.
    fn between_vertices(&mut self, Constraint { ends: [a, b], weight }: Constraint) -> Constraint {
        let (from, to) = (self.mesh.vertex_of[a], self.mesh.vertex_of[b]);
        if [from, to] != [a, b] {
            self.slivers.extend([([a, b, to], weight), ([a, to, from], weight)]);
        }
        if self.degrees[from] <= self.degrees[to] {
            Constraint { ends: [from, to], weight }
        } else {
            Constraint { ends: [to, from], weight: -weight }
        }
    }

    fn constrain_if_present(&mut self, Constraint { ends: [from, to], weight }: Constraint) -> bool {
        let first = self.leaving[from];
        let mut edge = first;
        while self.mesh.origin(edge.next()) != to {
            edge = self.mesh.twin(edge.previous());
            if edge == first {
                return from == to;
            }
        }
        self.constrain(edge, weight);
        true
    }

    fn constrain(&mut self, edge: CdtHalfEdge, weight: i32) {
        let sum = self.weight_of(edge) + weight;
        self.weights[edge] = sum;
        self.weights[self.mesh.twin(edge)] = -sum;
    }

    #[inline]
    fn weight_of(&self, edge: CdtHalfEdge) -> i32 {
        if self.weights[edge] == FREE { 0 } else { self.weights[edge] }
    }

    /// Inserts a constraint as far as the first vertex on it, and leaves the rest in `missing`. If another constraint
    /// is in the way, returns that half-edge instead.
    fn insert_constraint(
        &mut self,
        side: Constraint,
        missing: &mut Vec<Constraint>,
        budget: &Budget,
    ) -> Result<Option<CdtHalfEdge>> {
        let [from, to] = side.ends;
        let walk = self.trace(from, to);
        self.work += self.crossed.len() + 1;
        if self.work > 1024 {
            self.work = 0;
            budget.check()?;
        }
        let (edge, reached) = match walk {
            SegmentWalk::Blocked(obstacle) => return Ok(Some(obstacle)),
            SegmentWalk::Along(edge) => (edge, self.mesh.origin(edge.next())),
            SegmentWalk::Through(reached) => {
                self.chains[1].reverse();
                let (right, left) = (self.fill_cavity(0, budget)?, self.fill_cavity(1, budget)?);
                self.mesh.link(right, left);
                self.spare.append(&mut self.crossed);
                (left, reached)
            }
        };
        self.constrain(edge, side.weight);
        if reached != to {
            self.slivers.push(([from, to, reached], side.weight));
            missing.push(Constraint { ends: [reached, to], ..side });
        }
        Ok(None)
    }

    /// Walks along the segment between two vertices, and records the triangles that it crosses and the chains beside
    /// them.
    fn trace(&mut self, from: CdtVertex, to: CdtVertex) -> SegmentWalk {
        let mesh = &self.mesh;
        let (start, end) = (mesh.point(from), mesh.point(to));
        let side_of =
            |vertex: CdtVertex| if vertex == to { Sign::Zero } else { orient2d(start, end, mesh.point(vertex)) };
        self.crossed.clear();
        let mut edge = self.leaving[from];
        loop {
            let neighbour = mesh.origin(edge.next());
            match side_of(neighbour) {
                Sign::Zero if (start < mesh.point(neighbour)) == (start < end) => return SegmentWalk::Along(edge),
                Sign::Negative if side_of(mesh.origin(edge.previous())) == Sign::Positive => break,
                _ => edge = mesh.twin(edge.previous()),
            }
        }
        for (chain, first) in self.chains.iter_mut().zip([edge, edge.previous()]) {
            chain.clear();
            chain.push(first);
        }
        self.crossed.push(edge.triangle());
        let mut exit = edge.next();
        while self.weights[exit] == FREE {
            let entry = mesh.twin(exit);
            let apex = mesh.origin(entry.previous());
            let onward = [entry.next(), entry.previous()];
            self.crossed.push(entry.triangle());
            let chain = match side_of(apex) {
                Sign::Negative => 0,
                Sign::Positive => 1,
                Sign::Zero => {
                    self.chains.iter_mut().zip(onward).for_each(|(chain, last)| chain.push(last));
                    return SegmentWalk::Through(apex);
                }
            };
            self.chains[chain].push(onward[chain]);
            exit = onward[1 - chain];
        }
        SegmentWalk::Blocked(exit)
    }

    /// Triangulates the cavity between a chain and the constraint, and returns the half-edge along the constraint. The
    /// crossed triangles are kept until then, because an edge with the cavity on both sides finds its new twin through
    /// them.
    fn fill_cavity(&mut self, chain: usize, budget: &Budget) -> Result<CdtHalfEdge> {
        let chain = &self.chains[chain];
        let mesh = &mut self.mesh;
        let last = mesh.origin(chain[chain.len() - 1].next());
        let vertex = |mesh: &HalfEdgeMesh, corner: usize| chain.get(corner).map_or(last, |&edge| mesh.origin(edge));
        self.cavity_corners.clear();
        self.cavity_corners.extend((0..=chain.len()).map(|corner| mesh.point(vertex(mesh, corner))));
        let cavity = Cavity::new(&self.cavity_corners, budget)?;
        let mut base = CdtHalfEdge::NONE;
        let mut pending = smallvec::SmallVec::<[_; 16]>::from_elem((0, chain.len(), CdtHalfEdge::NONE), 1);
        while let Some((low, high, outer)) = pending.pop() {
            if high == low + 1 {
                self.weights[outer] = self.weights[chain[low]];
                mesh.link(outer, mesh.twin(chain[low]));
                continue;
            }
            let apex = cavity.apex(low, high, budget)?;
            let triangle = self.spare.pop().unwrap_or_else(|| mesh.grow());
            self.weights.resize(mesh.edges.len(), FREE);
            for (edge, corner) in triangle.sides().into_iter().zip([high, low, apex]) {
                let origin = vertex(mesh, corner);
                mesh.edges[edge].origin = origin;
                (self.weights[edge], self.leaving[origin]) = (FREE, edge);
            }
            if outer == CdtHalfEdge::NONE {
                base = triangle
            } else {
                mesh.link(triangle, outer)
            }
            pending.extend([(low, apex, triangle.sides()[1]), (apex, high, triangle.sides()[2])]);
        }
        Ok(base)
    }

    fn reroute(&mut self, side: Constraint, obstacle: CdtHalfEdge, missing: &mut Vec<Constraint>) {
        let mesh = &self.mesh;
        let other = Constraint {
            ends: [mesh.origin(obstacle), mesh.origin(obstacle.next())],
            weight: self.weight_of(obstacle),
        };
        let gap = |(rerouted, via): &(Constraint, CdtVertex)| {
            distance_to_segment(mesh.point(*via), rerouted.ends.map(|end| mesh.point(end)))
        };
        let choices = [(side, other.ends[0]), (side, other.ends[1]), (other, side.ends[0]), (other, side.ends[1])];
        let (rerouted, via) =
            choices.into_iter().fold(choices[0], |best, one| if gap(&one) < gap(&best) { one } else { best });
        if rerouted.ends == other.ends {
            (self.weights[obstacle], self.weights[mesh.twin(obstacle)]) = (FREE, FREE);
            missing.push(side);
        }
        let [from, to] = rerouted.ends;
        self.slivers.push(([from, to, via], rerouted.weight));
        missing.extend([[from, via], [via, to]].map(|ends| Constraint { ends, ..rerouted }));
    }

    /// Floods winding numbers inwards from the super-triangle.
    fn wound_triangles(&self, budget: &Budget) -> Result<Vec<([CdtVertex; 3], i32)>> {
        let mut reached = vec![false; self.mesh.triangle_count()];
        let mut wound = Vec::with_capacity(self.leaving.len());
        let mut pending = Vec::with_capacity(32);
        let first = self.mesh.twin(CdtHalfEdge::OUTSIDE).triangle();
        reached[CdtHalfEdge::OUTSIDE.triangle_number()] = true;
        reached[first.triangle_number()] = true;
        pending.push((first, 0));
        let mut steps = 0;
        while let Some((triangle, winding)) = pending.pop() {
            steps += 1;
            budget.tick(steps)?;
            if winding != 0 {
                wound.push((self.mesh.corners(triangle), winding));
            }
            for edge in triangle.sides() {
                let neighbour = self.mesh.twin(edge).triangle();
                if !std::mem::replace(&mut reached[neighbour.triangle_number()], true) {
                    pending.push((neighbour, winding - self.weight_of(edge)));
                }
            }
        }
        Ok(wound)
    }
}
