//! Turns shapes into a [`Scene`], which is the input of an arrangement.
//!
//! A scene holds facets: segments in the plane, and faces in space. Each facet is oriented, and names the region that
//! it bounds, or none if it only cuts. The builder also records the input element behind each facet and region.

use super::Shape;
use super::body::{MeshBody, Origin};
use super::properties::Properties;
use super::shape::Member;
use crate::arrangement::{OpenMember, OperandId, Region, RegionId, Rule, Scene};
use crate::base::batches::fill_to;
use crate::base::{BATCH, Budget, Code, Error, InShares, Result};
use crate::complex::{Mesh, Signed, sides};
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::sync::Arc;

/// What a shape's facets are wanted for.
#[derive(Clone, Copy, Debug)]
pub struct Purpose {
    /// The model's region must be labelled (Booleans, triangulations). Otherwise every facet only cuts.
    pub region: bool,
    /// Inner walls are wanted. Otherwise those that are cheap to find may be left out.
    pub inner_walls: bool,
    /// Each input cell must be a region of its own, with an origin.
    pub parents: bool,
    /// With `parents`, what a named surface encloses has that member as its origin.
    pub named_surfaces: bool,
    /// Each facet must have an origin.
    pub sources: bool,
}

/// A scene, and where in the input its parts came from.
#[derive(Debug, Default)]
pub struct SceneBuilder {
    pub scene: Scene,
    /// Per facet, if `sources` are wanted.
    pub facet_origins: Vec<Origin>,
    /// Per region, if `parents` are wanted: the input cell that it is.
    pub region_origins: Vec<Option<Origin>>,
}

impl SceneBuilder {
    /// Reserves room for all the shapes at once. A single shape needs none, since its arrays are moved in whole.
    pub fn with_room_for(shapes: &[Shape]) -> Self {
        let mut builder = Self::default();
        if let [first, _, ..] = shapes {
            let scene = &mut builder.scene;
            let coordinates = shapes.iter().map(|shape| shape.points.coordinates.len()).sum();
            scene.points.coordinates.reserve_exact(coordinates);
            if first.points.dimension == 2 {
                scene.segments.reserve(coordinates / 2);
                scene.bounded.reserve(coordinates / 2);
            } else {
                scene.bounded.reserve(
                    shapes.iter().flat_map(|shape| &shape.members).map(|member| member.body.mesh.faces.len()).sum(),
                );
            }
        }
        builder
    }
}

impl Shape {
    /// Adds the facets of a shape in the plane or in space to the scene, as those of an `operand`.
    pub fn add_to_scene(
        self,
        builder: &mut SceneBuilder,
        operand: OperandId,
        purpose: Purpose,
        budget: &Budget,
    ) -> Result<()> {
        let dimension = self.points.dimension;
        let shift = builder.scene.points.len() as u32;
        if self.points.is_empty() {
            return Ok(());
        }
        if !matches!(dimension, 2 | 3) || (shift > 0 && builder.scene.points.dimension != dimension) {
            let hint = if self.points.len() < dimension { ", or transpose V if its rows are coordinates" } else { "" };
            let detail =
                format!("points with {dimension} coordinates cannot be cut here; change them with `embed`{hint}");
            return Err(Error::new(Code::DimensionMismatch, detail));
        }
        if builder.scene.points.coordinates.capacity() == 0 {
            builder.scene.points = self.points;
        } else {
            builder.scene.points.dimension = dimension;
            builder.scene.points.coordinates.par_extend(self.points.coordinates.par_iter().in_shares(16 * BATCH));
        }
        let purpose = Purpose { inner_walls: purpose.inner_walls || !purpose.region, ..purpose };
        let hypersurfaces = self.members.iter().filter(|member| member.body.mesh.dimension() + 1 == dimension).count();
        let mut writer = FacetWriter {
            builder,
            operand,
            purpose,
            budget,
            dimension,
            shift,
            name: None,
            open_region: None,
            distance: 0,
        };
        for (step, Member { name, body, distance }) in self.members.into_iter().enumerate() {
            budget.tick(step + 1)?;
            let vertex_count = body.mesh.vertex_count as u32;
            (writer.name, writer.distance) = (name, writer.distance.max(distance));
            match dimension - body.mesh.dimension().min(dimension) {
                0 if !body.fillings.is_empty() => writer.filled_faces(&body),
                0 => writer.cells(&body)?,
                1 => writer.hypersurface(body, hypersurfaces > 1)?,
                _ => {}
            }
            writer.shift += vertex_count;
        }
        Ok(())
    }
}

/// Writes the facets of one shape into the scene.
struct FacetWriter<'a> {
    builder: &'a mut SceneBuilder,
    operand: OperandId,
    purpose: Purpose,
    budget: &'a Budget,
    dimension: usize,
    /// The number in the scene of the present member's first vertex.
    shift: u32,
    name: Option<Arc<str>>,
    /// The one region of all members with loose ends. They may enclose something together, as a tube does with two
    /// lids.
    open_region: Option<RegionId>,
    /// The [`Member::distance`] from the last member with loose ends to the present one.
    distance: u32,
}

impl FacetWriter<'_> {
    /// Adds a member with one dimension less than its space: linework in the plane, or a surface in space.
    fn hypersurface(&mut self, body: Arc<MeshBody>, among_others: bool) -> Result<()> {
        let rule = if self.dimension == 2 { Rule::Enclosed } else { Rule::Surface };
        let region = if !self.purpose.region || body.only_cuts {
            RegionId::NONE
        } else if among_others && self.has_loose_ends(&body.mesh) {
            let region = self.open_region.unwrap_or_else(|| self.region(Rule::Enclosed, None));
            *self.open_region.insert(region)
        } else {
            let is_part = self.purpose.parents && self.purpose.named_surfaces && self.name.is_some();
            let member = self.name.clone();
            let whole =
                Origin { operand: self.operand.0, member, index: 0, id: None, properties: Properties::default() };
            self.region(rule, is_part.then_some(whole))
        };
        let faces = &body.mesh.faces;
        let first = self.builder.scene.bounded.len();
        if self.dimension == 2 {
            self.edges(&body, region);
        } else if self.purpose.sources || faces.has_one_without_loops() {
            (0..faces.len() as u32).for_each(|face| self.face(&body, Signed::new(face, true), region));
        } else {
            let scene = &mut self.builder.scene;
            if self.shift == 0 {
                scene.faces = Arc::unwrap_or_clone(body).mesh.faces;
            } else {
                scene.faces.append_shifted(faces, self.shift);
            }
            fill_to(&mut scene.bounded, scene.faces.len(), region, self.budget)?;
        }
        if self.open_region == Some(region) {
            let scene = &mut self.builder.scene;
            let distance = std::mem::take(&mut self.distance);
            scene.open_members.push(OpenMember { region, facets: first..scene.bounded.len(), distance });
        }
        Ok(())
    }

    /// Whether some end of an edge, or side of a face, is at a place where there is no other.
    fn has_loose_ends(&self, mesh: &Mesh) -> bool {
        let place = |vertex: u32| {
            let point = self.builder.scene.points.get((vertex + self.shift) as usize);
            FxBuildHasher
                .hash_one([0, 1, 2].map(|axis| point.get(axis).map_or(0, |x| (x + 0.0).to_bits().swap_bytes())))
        };
        let mut ends: Vec<_> = if self.dimension == 2 {
            mesh.edges.as_flattened().iter().map(|&vertex| [place(vertex); 2]).collect()
        } else {
            let sides = mesh.faces.loops.iter().flat_map(sides).map(|side| side.map(place));
            sides.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]).collect()
        };
        ends.sort_unstable();
        ends.chunk_by(|a, b| a == b).any(|equals| equals.len() == 1)
    }

    /// Adds faces that have a fill rule. Each is a region of its own, so that a clockwise lobe of one cancels no other.
    fn filled_faces(&mut self, body: &MeshBody) {
        let Purpose { region, parents, sources, inner_walls, .. } = self.purpose;
        self.builder.scene.segments.reserve(body.mesh.faces.loops.items().len());
        for (face, filling) in body.fillings.iter().enumerate().filter(|(_, filling)| region || !filling.unclosed) {
            let origin = (parents || sources).then(|| self.origin(body, 2, face));
            let mut bounded =
                if region || parents { self.region(filling.rule, origin.clone()) } else { RegionId::NONE };
            for (position, ring) in body.mesh.faces.loops_of(face).enumerate() {
                if position > 0 && bounded != RegionId::NONE && filling.rule == Rule::Polygon {
                    bounded = self.region(Rule::Ring, None);
                }
                let scene = &mut self.builder.scene;
                let shift = self.shift;
                scene.segments.extend(sides(ring).map(|[a, b]| [a + shift, b + shift]));
                scene.bounded.resize(scene.segments.len(), bounded);
            }
            if let Some(origin) = origin.filter(|_| sources) {
                self.builder.facet_origins.resize(self.builder.scene.segments.len(), origin);
            }
        }
        if inner_walls {
            self.edges(body, RegionId::NONE);
        }
    }

    /// Adds the facets of cells of full dimension.
    fn cells(&mut self, body: &MeshBody) -> Result<()> {
        let mesh = &body.mesh;
        if self.dimension == 3 {
            let face = |writer: &mut Self, face, region, _| writer.face(body, face, region);
            return self.walls(body, mesh.solids[0].iter(), mesh.faces.len(), face);
        }
        let table = mesh.edge_table(self.budget)?;
        let mut listed_as = vec![None; if self.purpose.sources { table.edges.len() } else { 0 }];
        if self.purpose.sources {
            table.listed.iter().enumerate().rev().for_each(|(listed, &edge)| listed_as[edge as usize] = Some(listed));
        }
        let corner = |face: usize| mesh.faces.loops.offsets()[mesh.faces.starts[face] as usize] as usize;
        let faces = (0..mesh.faces.len()).map(|face| &table.sides[corner(face)..corner(face + 1)]);
        self.walls(body, faces, table.edges.len(), |writer, edge, region, face| {
            let [a, b] = table.edges[edge.cell()].map(|vertex| vertex + writer.shift);
            writer.builder.scene.segments.push(if edge.is_forward() { [a, b] } else { [b, a] });
            writer.builder.scene.bounded.push(region);
            if writer.purpose.sources {
                let (k, cell) = listed_as[edge.cell()].map_or((2, face), |listed| (1, listed));
                writer.builder.facet_origins.push(writer.origin(body, k, cell));
            }
        })
    }

    /// Adds the facets of positively oriented cells. Their sum is the boundary of their union, since shared walls
    /// cancel. `add` is called with a facet, its region and, if sources are wanted in the plane, its cell.
    fn walls<'c>(
        &mut self,
        body: &MeshBody,
        cells: impl Iterator<Item = &'c [Signed]> + Clone,
        facet_count: usize,
        add: impl Fn(&mut Self, Signed, RegionId, usize),
    ) -> Result<()> {
        let Purpose { region, inner_walls, parents, sources, .. } = self.purpose;
        let (mut sums, mut added) = (vec![0i32; facet_count], vec![false; facet_count]);
        cells.clone().flatten().for_each(|facet| sums[facet.cell()] += i32::from(facet.coefficient()));
        let whole = if region && !parents { self.region(Rule::NonZero, None) } else { RegionId::NONE };
        if parents || (sources && self.dimension == 2) {
            for (cell, facets) in cells.enumerate().filter(|(_, facets)| !facets.is_empty()) {
                self.budget.tick(cell + 1)?;
                let origin = parents.then(|| self.origin(body, self.dimension, cell));
                let bounded = if parents { self.region(Rule::NonZero, origin) } else { whole };
                for &facet in facets.iter().filter(|facet| parents || inner_walls || sums[facet.cell()] != 0) {
                    added[facet.cell()] = true;
                    add(self, facet, bounded, cell);
                }
                if parents && body.labels.inherited.is_some() {
                    // A region has one origin, so a computed cell is entered again for each further one.
                    let name = self.name.clone();
                    for origin in body.labels.inherited_origins(self.operand.0, &name, self.dimension, cell).skip(1) {
                        let bounded = self.region(Rule::NonZero, Some(origin));
                        facets.iter().for_each(|&facet| add(self, facet, bounded, cell));
                        self.budget.admit_cells(self.builder.scene.bounded.len(), "the `parents`")?;
                    }
                }
            }
        }
        for (facet, &sum) in sums.iter().enumerate().filter(|&(facet, _)| !added[facet]) {
            self.budget.tick(facet + 1)?;
            if whole != RegionId::NONE && sum != 0 {
                (0..sum.abs()).for_each(|_| add(self, Signed::new(facet as u32, sum > 0), whole, 0));
            } else if inner_walls {
                add(self, Signed::new(facet as u32, sum >= 0), RegionId::NONE, 0);
            }
        }
        Ok(())
    }

    fn edges(&mut self, body: &MeshBody, region: RegionId) {
        let scene = &mut self.builder.scene;
        let shift = self.shift;
        scene.segments.extend(body.mesh.edges.iter().map(|&[a, b]| [a + shift, b + shift]));
        scene.bounded.resize(scene.segments.len(), region);
        if self.purpose.sources {
            (0..body.mesh.edges.len()).for_each(|edge| self.builder.facet_origins.push(self.origin(body, 1, edge)));
        }
    }

    fn face(&mut self, body: &MeshBody, face: Signed, region: RegionId) {
        let scene = &mut self.builder.scene;
        let shift = self.shift;
        if body.mesh.faces.loop_range(face.cell()).is_empty() {
            return;
        }
        for ring in body.mesh.faces.loops_of(face.cell()) {
            let corner = |at: usize| if face.is_forward() || at == 0 { ring[at] } else { ring[ring.len() - at] };
            scene.faces.loops.push((0..ring.len()).map(|at| corner(at) + shift));
        }
        scene.faces.close();
        scene.bounded.push(region);
        if self.purpose.sources {
            self.builder.facet_origins.push(self.origin(body, 2, face.cell()));
        }
    }

    fn region(&mut self, rule: Rule, origin: Option<Origin>) -> RegionId {
        self.builder.scene.regions.push(Region { operand: self.operand, rule });
        if self.purpose.parents {
            self.builder.region_origins.push(origin);
        }
        RegionId::new(self.builder.scene.regions.len() - 1)
    }

    fn origin(&self, body: &MeshBody, k: usize, cell: usize) -> Origin {
        body.labels.origin(self.operand.0, &self.name, k, cell)
    }
}
