//! Writes a FeatureCollection: a feature for each top cell or group of them, then the edges and vertices that are part
//! of nothing.

use super::paths::{lines, rings};
use crate::base::{Budget, Lists, Result};
use crate::complex::Faces;
use crate::complex::measures::compensated_sum;
use crate::format::chunks::{Buffer, Chunks};
use crate::format::export::ExportMesh;
use crate::format::json::{write_origins, write_properties};
use crate::geometry::vector::{add, drop_axis, scale, sub};
use crate::operation::OriginLists;

/// The properties that the writer adds. One of the input that has such a name is written under another.
const OWN_PROPERTIES: [&str; 5] = ["dimension", "index", "measure", "centroid", "parents"];

/// A feature takes some hundred bytes or more.
const FEATURES_PER_TASK: usize = 512;
/// So many positions are fetched before any is written, so that their cache misses overlap.
const POSITIONS_PER_FETCH: usize = 32;

pub struct Features {
    /// Per feature, its cells. Those of top cells come first, in the order of the `parents` and `properties` of `export`.
    cells: Lists<u32>,
    dimensions: Vec<usize>,
    /// Per feature, the vertices of its rings, its lines or its one point.
    paths: Faces<u32>,
    /// Per ring, whether it starts a polygon.
    is_outer: Vec<bool>,
    export: ExportMesh,
}

impl Features {
    pub fn new(mut export: ExportMesh, is_arranged: bool, budget: &Budget) -> Result<Self> {
        if let Some(properties) = &mut export.properties {
            properties.prefix_names(&OWN_PROPERTIES, budget)?;
        }
        let mut cells = Lists::default();
        // Cells that move apart are features of their own.
        if let Some(groups) = export.groups.take().filter(|_| !export.is_exploded()) {
            export.parents = export.parents.map(|parents| parents.of_groups(&groups, budget)).transpose()?;
            export.properties = export.properties.map(|table| table.of_groups(&groups, budget)).transpose()?;
            cells = groups;
        }
        let is_grouped = !cells.is_empty();
        let mut dimensions = vec![export.dimension; cells.len()];
        let faces = (0..export.faces.len() as u32).collect();
        for (dimension, singles) in [(2, faces), (1, export.loose_edges()), (0, export.loose_vertices())] {
            if !is_grouped || dimension != export.dimension {
                cells.append(&Lists::uniform(1, singles));
                dimensions.resize(cells.len(), dimension);
            }
        }
        let batches = budget.in_batches(cells.len(), |batch| {
            let mut paths = Faces::default();
            let mut is_outer = Vec::new();
            for feature in batch {
                let (dimension, own) = (dimensions[feature], &cells[feature]);
                budget.check_if_heavy(own.len())?;
                let mut add_path = |vertices: &[u32], outer: bool| {
                    paths.loops.push(vertices.iter().copied());
                    is_outer.push(outer);
                };
                match (dimension, own) {
                    (2, faces) => {
                        faces.iter().for_each(|&face| rings(&export, face as usize, is_arranged, &mut add_path))
                    }
                    (1, &[edge]) => add_path(&export.edges[edge as usize], true),
                    (1, edges) => {
                        lines(edges.iter().map(|&edge| export.edges[edge as usize]), |line| add_path(line, true));
                    }
                    (_, vertex) => add_path(vertex, true),
                }
                paths.close();
            }
            Ok((paths, is_outer))
        })?;
        let mut features = Self { cells, dimensions, paths: Faces::default(), is_outer: Vec::new(), export };
        for (paths, is_outer) in batches {
            features.paths.append(&paths);
            features.is_outer.extend(is_outer);
        }
        Ok(features)
    }

    pub fn warnings(&self) -> &[String] {
        &self.export.warnings
    }

    pub fn write(&self, out: &mut Chunks) -> Result<()> {
        out.text(r#"{"type":"FeatureCollection","#);
        if let Some(crs) = &self.export.crs {
            out.text(r#""crs":"#).text(crs.json()).text(",");
        }
        out.text(r#""warnings":"#);
        out.array(&self.export.warnings, |out, warning| out.string(warning)).text(",\"features\":[\n");
        out.long_rows(FEATURES_PER_TASK, self.cells.len(), ",\n", |out, feature| {
            out.text(r#"{"type":"Feature","id":"#).integer(feature).text(r#","properties":{"#);
            self.properties(feature, out).text(r#"},"geometry":{"type":"#);
            self.geometry(feature, out).text("}}")
        })?;
        out.text("\n]}\n");
        Ok(())
    }

    fn properties<'a>(&self, feature: usize, out: &'a mut Buffer) -> &'a mut Buffer {
        let (export, dimension, cells) = (&self.export, self.dimensions[feature], &self.cells[feature]);
        out.text(r#""dimension":"#).integer(dimension).text(r#","index":"#).integer(cells[0]);
        if dimension != export.dimension {
            return out;
        }
        if dimension > 0 {
            let (measure, centroid) = self.measure_and_centroid(cells);
            out.text(r#","measure":"#).float(measure);
            out.text(r#","centroid":"#).array(&centroid[..2], |out, &x| out.float(x));
            if let Some(OriginLists { lists, origins, operands }) = &export.parents {
                write_origins(&lists[feature], origins, operands, out.text(r#","parents":"#));
            }
        }
        if let Some(table) = export.properties.as_ref().filter(|table| table.of(feature).next().is_some()) {
            write_properties(table.of(feature), out.text(","));
        }
        out
    }

    fn measure_and_centroid(&self, cells: &[u32]) -> (f64, [f64; 3]) {
        let ExportMesh { measures, centroids, .. } = &self.export;
        let measure = compensated_sum(cells.iter().map(|&cell| measures[cell as usize]));
        // Offsets from one of the centroids keep their digits far from the origin.
        let first = centroids[cells[0] as usize];
        let offset = |&cell: &u32| scale(sub(centroids[cell as usize], first), measures[cell as usize] / measure);
        (measure, cells[1..].iter().map(offset).fold(first, add))
    }

    fn geometry<'a>(&self, feature: usize, out: &'a mut Buffer) -> &'a mut Buffer {
        let dimension = self.dimensions[feature];
        let shift = self.export.shift(dimension, self.cells[feature][0] as usize);
        let paths = self.paths.loop_range(feature);
        let is_multiple = self.is_outer[paths.clone()].iter().skip(1).any(|&outer| outer);
        match dimension {
            0 => write_position(out.text(r#""Point","coordinates":"#), self.position(self.cells[feature][0], shift)),
            1 if is_multiple => {
                out.text(r#""MultiLineString","coordinates":"#).array(paths, |out, line| self.line(line, shift, out))
            }
            1 => self.line(paths.start, shift, out.text(r#""LineString","coordinates":"#)),
            _ if is_multiple => {
                out.text(r#""MultiPolygon","coordinates":[["#);
                for ring in paths.clone() {
                    let separator = if self.is_outer[ring] { "],[" } else { "," };
                    self.ring(ring, shift, out.text(if ring == paths.start { "" } else { separator }));
                }
                out.text("]]")
            }
            _ => out.text(r#""Polygon","coordinates":"#).array(paths, |out, ring| self.ring(ring, shift, out)),
        }
    }

    fn ring<'a>(&self, path: usize, shift: [f64; 3], out: &'a mut Buffer) -> &'a mut Buffer {
        let vertices = &self.paths.loops[path];
        self.positions(vertices, shift, out.text("["));
        if let Some(&first) = vertices.first() {
            write_position(out.text(","), self.position(first, shift));
        }
        out.text("]")
    }

    fn line<'a>(&self, path: usize, shift: [f64; 3], out: &'a mut Buffer) -> &'a mut Buffer {
        self.positions(&self.paths.loops[path], shift, out.text("[")).text("]")
    }

    fn positions<'a>(&self, vertices: &[u32], shift: [f64; 3], out: &'a mut Buffer) -> &'a mut Buffer {
        let mut fetched = [[0.0; 2]; POSITIONS_PER_FETCH];
        out.separated(",", vertices.chunks(POSITIONS_PER_FETCH), |out, vertices| {
            fetched.iter_mut().zip(vertices).for_each(|(position, &vertex)| *position = self.position(vertex, shift));
            out.separated(",", &fetched[..vertices.len()], |out, &position| write_position(out, position))
        })
    }

    #[inline]
    fn position(&self, vertex: u32, shift: [f64; 3]) -> [f64; 2] {
        drop_axis(add(self.export.points[vertex as usize], shift), 2)
    }
}

#[inline]
fn write_position(out: &mut Buffer, [x, y]: [f64; 2]) -> &mut Buffer {
    out.text("[").float(x).text(",").float(y).text("]")
}
