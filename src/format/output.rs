//! The formats of an answer.
//!
//! A new format is a variant of [`Format`] and a module that writes it. The compiler then asks for an arm in
//! [`Format::facts`] and in [`Presentation::prepare`]. The option `format`, `Accept` and the OpenAPI document
//! follow by themselves.

use super::chunks::Chunks;
use super::dxf::DxfFile;
use super::export::{ExportMesh, Grouping, Parts, Precision};
use super::geojson::Features;
use super::glb::Asset;
use super::json;
use super::mesh::{fit_stl, write_obj, write_off, write_stl};
use super::solver::{SolverMesh, write_msh, write_vtu};
use super::svg::{PathDrawing, Picture};
use crate::base::{Budget, Code, Error, Result, Wording, listed_enum, reword_warnings};
use crate::operation::{Answer, Field, Options, Output, Report, UNBOUNDED_WARNING};
use bytes::Bytes;

listed_enum! {
    /// A format in which a complex is written.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub enum Format {
        /// LAR in JSON, which can be read again as a model.
        Json,
        /// A picture of a complex in the plane, with a colour for each cell.
        Svg,
        /// A feature for each cell of a complex in the plane.
        GeoJson,
        /// A Wavefront mesh.
        Obj,
        /// An OFF mesh. Solids that touch become one body.
        Off,
        /// Binary STL. Solids that touch become one body.
        Stl,
        /// Binary glTF, with a node for each cell.
        Glb,
        /// A polyline for each contour of a complex in the plane, with arcs as bulges.
        Dxf,
        /// A VTK grid of triangles or tetrahedra, with parts, boundaries and interfaces as named groups.
        Vtu,
        /// The same mesh and groups in Gmsh's format 4.1.
        Msh,
        /// What JSON holds, with its arrays in NumPy's binary npz. It can be read again as a model.
        Npz,
    }
}

/// All that other modules know of a format.
pub struct FormatFacts {
    /// The value of the option `format`, and the extension of a file.
    pub name: &'static str,
    pub media_type: &'static str,
    pub description: &'static str,
    pub encoding: Encoding,
    /// The fields that its writer reads, beside the vertices, the edges and the loops and edges of the faces.
    needs: &'static [Field],
    /// It writes `parents` if they are asked for.
    pub has_parents: bool,
    /// It holds only the outer surface of solids that touch.
    pub merges_solids: bool,
}

/// What the bytes of a format are.
#[derive(Clone, Copy)]
pub enum Encoding {
    /// The route's own JSON.
    Answer,
    /// Other JSON, by the name of its schema.
    Json(&'static str),
    Text,
    Binary,
}

impl Format {
    /// In the order of [`Self::ALL`].
    pub(crate) const NAMES: [&str; Self::ALL.len()] = {
        let mut names = [""; Self::ALL.len()];
        let mut index = 0;
        while index < names.len() {
            names[index] = Self::ALL[index].name();
            index += 1;
        }
        names
    };

    pub(crate) const fn facts(self) -> FormatFacts {
        const MESH: &[Field] = &[Field::Triangles, Field::Boundary];
        const GROUPS: &[Field] = &[Field::Boundary, Field::Parents, Field::Sources];
        const fn plain(
            name: &'static str,
            media_type: &'static str,
            description: &'static str,
            encoding: Encoding,
            needs: &'static [Field],
        ) -> FormatFacts {
            FormatFacts { name, media_type, description, encoding, needs, has_parents: false, merges_solids: false }
        }
        match self {
            Self::Json => {
                FormatFacts { has_parents: true, ..plain("json", "application/json", "LAR", Encoding::Answer, &[]) }
            }
            Self::Npz => {
                let description = "the JSON answer with binary arrays, as NumPy's npz";
                FormatFacts {
                    has_parents: true,
                    ..plain("npz", "application/x-npz", description, Encoding::Binary, &[])
                }
            }
            Self::Svg => plain("svg", "image/svg+xml", "a picture with a colour for each cell", Encoding::Text, &[]),
            Self::GeoJson => {
                let encoding = Encoding::Json("GeoJsonFeatureCollection");
                let needs = &[Field::Centroids, Field::Measures, Field::Properties];
                FormatFacts {
                    has_parents: true,
                    ..plain("geojson", "application/geo+json", "a feature for each cell", encoding, needs)
                }
            }
            Self::Obj => plain("obj", "model/obj", "a Wavefront mesh", Encoding::Text, MESH),
            Self::Off => {
                FormatFacts { merges_solids: true, ..plain("off", "model/x-off", "an OFF mesh", Encoding::Text, MESH) }
            }
            Self::Stl => {
                FormatFacts { merges_solids: true, ..plain("stl", "model/stl", "binary STL", Encoding::Binary, MESH) }
            }
            Self::Glb => {
                plain("glb", "model/gltf-binary", "binary glTF with a node for each cell", Encoding::Binary, MESH)
            }
            Self::Dxf => plain("dxf", "image/vnd.dxf", "polylines with arcs, to cut or plot", Encoding::Text, &[]),
            Self::Vtu => plain("vtu", "model/x-vtu", "a VTK mesh with named groups", Encoding::Text, GROUPS),
            Self::Msh => plain("msh", "model/x-gmsh", "a Gmsh 4.1 mesh with named groups", Encoding::Text, GROUPS),
        }
    }

    pub(crate) const fn name(self) -> &'static str {
        self.facts().name
    }

    /// Whether it is a mesh for finite elements, whose cells must stay joined.
    pub(crate) fn is_for_solvers(self) -> bool {
        matches!(self, Self::Vtu | Self::Msh)
    }

    /// Whether it holds the whole answer of any route. The other formats show one complex.
    pub(crate) fn is_lar(self) -> bool {
        matches!(self, Self::Json | Self::Npz)
    }

    pub(crate) fn media_type(self) -> &'static str {
        self.facts().media_type
    }
}

/// The kinds of cell that a picture numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumberedCells {
    pub vertices: bool,
    pub edges: bool,
    pub faces: bool,
}

/// How an answer is shown.
#[derive(Clone, Copy, Debug)]
pub struct Presentation {
    pub format: Format,
    /// The factor by which the cells' centres move away from the middle.
    pub explode: f64,
    pub labels: NumberedCells,
    /// An SVG is a drawing to use, and not a picture.
    pub as_paths: bool,
    /// A glb is turned so that the z axis of the model becomes its y axis.
    pub glb_y_up: bool,
    /// The words for the remedies in warnings.
    pub wording: Wording,
}

/// An answer with all its geometry done, which only remains to be encoded.
pub struct PreparedAnswer {
    /// The answer's own warnings, and then those about what the format could not keep.
    pub warnings: Vec<String>,
    writer: Box<Writer>,
}

type Writer = dyn FnOnce(&mut Chunks) -> Result<()>;

impl Presentation {
    /// With nothing moved or numbered, and warnings in general words.
    pub fn plain(format: Format) -> Self {
        Self {
            format,
            explode: 1.0,
            labels: NumberedCells::default(),
            as_paths: false,
            glb_y_up: false,
            wording: |_| None,
        }
    }

    /// Asks the computation for what the format needs, and no more. `may_simplify` holds for a Boolean whose query does
    /// not name `simplify`.
    pub fn adapt(&self, options: &mut Options, may_simplify: bool) {
        if self.format.is_lar() {
            return;
        }
        let facts = self.format.facts();
        let mut fields = vec![Field::Points, Field::EDGES, Field::Incidence(2, 1), Field::Loops];
        fields.extend(facts.needs);
        let optional = [
            (Field::Centroids, self.explode != 1.0 || self.labels.faces),
            (Field::Triangles, self.labels.faces),
            (Field::Parents, facts.has_parents && options.wants(Field::Parents)),
        ];
        for (field, is_needed) in optional {
            if is_needed && !fields.contains(&field) {
                fields.push(field);
            }
        }
        // STL is often fed back for the next step, and would otherwise keep the seams of all the steps before.
        options.simplify |= may_simplify && self.format == Format::Stl;
        options.keep_curves = self.format == Format::Dxf || (self.format == Format::Svg && self.as_paths);
        options.outward_faces = self.format.is_for_solvers();
        options.output = Output::Models;
        options.implied_properties = !options.wants(Field::Properties);
        options.implied_sources = true;
        options.fields = fields;
    }

    /// Does the geometry that the format needs. An answer `is_arranged` if it was cut from an arrangement, so that its
    /// cells do not cross.
    pub fn prepare(&self, mut answer: Answer, is_arranged: bool, budget: &Budget) -> Result<PreparedAnswer> {
        answer.reword(self.wording);
        let export = |answer, axes| ExportMesh::new(shown(answer)?, self.explode, self.format.name(), axes, budget);
        let parts = |answer, grouping, most_corners| Parts::new(&export(answer, 3)?, grouping, most_corners, budget);
        let as_text = |parts: Parts| parts.rounded(Precision::Double, is_arranged, budget);
        Ok(match self.format {
            Format::Json => PreparedAnswer::new(answer.warnings().to_vec(), move |out| json::write(answer, out)),
            Format::Npz => PreparedAnswer::new(answer.warnings().to_vec(), move |out| json::write_npz(answer, out)),
            Format::Svg if self.as_paths => {
                let drawing = PathDrawing::new(&export(answer, 2)?, budget)?;
                PreparedAnswer::new(drawing.warnings().to_vec(), move |out| drawing.write(out))
            }
            Format::Dxf => {
                let file = DxfFile::new(&export(answer, 2)?, budget)?;
                PreparedAnswer::new(file.warnings().to_vec(), move |out| file.write(out))
            }
            Format::Svg => {
                let picture = Picture::new(&export(answer, 2)?, self.labels, budget)?;
                PreparedAnswer::new(picture.warnings.clone(), move |out| picture.write(out))
            }
            Format::GeoJson => {
                let features = Features::new(export(answer, 2)?, is_arranged, budget)?;
                PreparedAnswer::new(features.warnings().to_vec(), move |out| features.write(out))
            }
            Format::Obj => self.mesh_file(as_text(parts(answer, Grouping::Solids, usize::MAX)?)?, write_obj),
            // Some readers of OFF, such as trimesh, fail on a face of five corners or more.
            Format::Off => self.mesh_file(as_text(parts(answer, Grouping::Skin, 4)?)?, write_off),
            Format::Stl => self.mesh_file(fit_stl(parts(answer, Grouping::Skin, 3)?, is_arranged, budget)?, write_stl),
            Format::Glb => {
                let parts = parts(answer, Grouping::SolidsAndFaces, 3)?.with_own_origins();
                let parts = parts.rounded(Precision::Single, is_arranged, budget)?;
                let parts = if self.glb_y_up { parts.with_y_up() } else { parts };
                self.mesh_file(parts, |parts, out| Asset::new(parts).write(out))
            }
            Format::Vtu => self.solver_file(answer, write_vtu, budget)?,
            Format::Msh => self.solver_file(answer, write_msh, budget)?,
        })
    }

    fn mesh_file(&self, mut parts: Parts, write: fn(&Parts, &mut Chunks) -> Result<()>) -> PreparedAnswer {
        // Rounding to the file's numbers has added warnings of its own.
        reword_warnings(&mut parts.warnings, self.wording);
        PreparedAnswer::new(parts.warnings.clone(), move |out| write(&parts, out))
    }

    fn solver_file(
        &self,
        answer: Answer,
        write: fn(&SolverMesh, &mut Chunks) -> Result<()>,
        budget: &Budget,
    ) -> Result<PreparedAnswer> {
        let mesh = SolverMesh::new(shown(answer)?, self.format.name(), budget)?;
        Ok(PreparedAnswer::new(mesh.warnings.clone(), move |out| write(&mesh, out)))
    }
}

/// The complex that a file shows: the answer's only one, or the first result of a Boolean.
fn shown(answer: Answer) -> Result<Report> {
    let report = match answer {
        Answer::Complex(report) => Some(report),
        Answer::Booleans(booleans) => booleans.results.into_iter().next().and_then(|result| {
            let mut model = result.model?;
            if result.unbounded {
                model.warnings.push(UNBOUNDED_WARNING.to_owned());
            }
            Some(model)
        }),
        Answer::Chain(_) | Answer::Locations(_) => None,
    };
    report.ok_or_else(|| Error::new(Code::Malformed, "this format shows the first result; give an expression"))
}

impl PreparedAnswer {
    fn new(warnings: Vec<String>, writer: impl FnOnce(&mut Chunks) -> Result<()> + 'static) -> Self {
        Self { warnings, writer: Box::new(writer) }
    }

    pub fn write(self, budget: &Budget) -> Result<Vec<Bytes>> {
        let mut out = Chunks::new(budget);
        (self.writer)(&mut out)?;
        out.finish()
    }
}
