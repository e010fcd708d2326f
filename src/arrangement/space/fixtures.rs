//! Small inputs for the tests of the stages.

use super::broad_phase::BroadPhase;
use super::mesh::{Point, RadialEdges, RoundChanges, SourceFaces, Triangle, TriangleMesh};
use super::mesh::{VertexDrift, VertexId, triangulate_faces};
use super::{Outcome, subdivide};
use crate::arrangement::{OperandId, Region, RegionId, Rule, Scene, Subdivision};
use crate::base::Budget;
use crate::geometry::Points;
use crate::geometry::vector::{length, normal};

/// Each triangle is an input face of its own, and the drift is limited to 1.
pub fn mesh_of(points: &[Point], triangles: &[[u32; 3]]) -> TriangleMesh {
    let triangle = |(source, corners): (u32, &[u32; 3])| Triangle { corners: corners.map(VertexId), source };
    TriangleMesh {
        points: points.to_vec(),
        input_point_count: points.len(),
        triangles: (0..).zip(triangles).map(triangle).collect(),
        source_faces: SourceFaces::new(triangles.len()),
        drift: VertexDrift::new(1.0, Vec::new()),
        changes: RoundChanges::default(),
    }
}

/// Axis-aligned boxes by their least and greatest corners. Each is a region and an operand.
pub fn boxes(boxes: &[[Point; 2]]) -> Scene {
    const FACES: [[u32; 4]; 6] = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let mut scene = Scene::default();
    let mut points = Vec::new();
    for (region, ends) in (0..).zip(boxes) {
        points.extend((0..8).map(|corner| [0, 1, 2].map(|axis| ends[corner >> axis & 1][axis])));
        for face in FACES {
            scene.faces.loops.push(face.map(|corner| 8 * region + corner));
            scene.faces.close();
            scene.bounded.push(RegionId(region));
        }
        scene.regions.push(Region { operand: OperandId(region), rule: Rule::NonZero });
    }
    Scene { points: Points::from_arrays(points), ..scene }
}

pub fn triangulated(scene: &Scene) -> TriangleMesh {
    triangulate_faces(scene, VertexDrift::new(1.0, Vec::new()), 0.0, &Budget::default()).unwrap().0
}

pub fn broad_phase_of(mesh: &TriangleMesh, tolerance: f64) -> BroadPhase {
    let budget = Budget::default();
    BroadPhase::new(mesh, &RadialEdges::new(mesh, &budget).unwrap(), tolerance, &budget).unwrap()
}

pub fn arranged(scene: &Scene, tolerance: f64) -> Box<dyn Subdivision> {
    let Outcome::Cut(subdivision) = subdivide(scene, tolerance, &Budget::default()).unwrap() else {
        panic!("a region is open")
    };
    subdivision
}

/// The area of the triangles on which an input face lies.
pub fn area_of_face(mesh: &TriangleMesh, face: u32) -> f64 {
    let has_face = |triangle: &&Triangle| mesh.source_faces.unoriented(triangle.source).any(|own| own == face);
    mesh.triangles.iter().filter(has_face).map(|triangle| length(normal(mesh.positions(triangle.corners))) / 2.0).sum()
}
