//! Binary glTF 2.0, with a node for each cell.

use super::chunks::{Buffer, Chunks};
use super::exhibit::{Parts, SingleMesh, colour};
use super::mesh::FAR;
use crate::base::{Budget, Code, Error, Lists, Result};
use crate::geometry::Bounds;
use crate::geometry::vector::{length, sub};

const MATERIALS: usize = 36;

struct Node {
    name: String,
    translation: [f64; 3],
    bounds: Bounds<3>,
    /// Points, lines or triangles, by glTF's number.
    mode: u8,
}

#[derive(Default)]
pub struct Asset {
    nodes: Vec<Node>,
    points: Lists<[f32; 3]>,
    corners: Lists<u32>,
    /// Whether there are sheets, which can be seen from behind.
    has_sheets: bool,
    warnings: Vec<String>,
}

impl Asset {
    pub fn new(parts: Parts, budget: &Budget) -> Result<Self> {
        let batches = budget.in_batches(parts.len(), |batch| {
            let mut scene = Self::default();
            batch.into_iter().try_for_each(|part| scene.add(&parts, part, budget)).map(|()| scene)
        })?;
        let mut scene = Self { has_sheets: parts.closed.contains(&false), warnings: parts.warnings, ..Self::default() };
        for batch in batches {
            scene.nodes.extend(batch.nodes);
            scene.points.append(&batch.points);
            scene.corners.append(&batch.corners);
        }
        Ok(scene)
    }

    fn add(&mut self, parts: &Parts, part: usize, budget: &Budget) -> Result<()> {
        let bounds = Bounds::of(parts.points[part].iter().copied());
        // A far cell gets an origin of its own. Nearer cells keep their coordinates, and so share their vertices exactly.
        let translation =
            if length(bounds.centre()) > FAR * bounds.longest_side() { bounds.centre() } else { [0.0; 3] };
        let points: Vec<_> = parts.points[part].iter().map(|&point| sub(point, translation)).collect();
        let (corners, mode) = (parts.elements.items_of(part), [0, 1, 4][parts.width(part) - 1]);
        let rounded = || SingleMesh::rounded(&points, corners);
        let mesh = match mode {
            // One sliver that is beyond repair must not cost the user all the other cells.
            4 => match SingleMesh::of_triangles(&points, corners, parts.closed[part], budget) {
                Err(error) if error.code() == Code::BadCoordinate => rounded()?,
                Ok(mesh) if mesh.corners.is_empty() => rounded()?,
                outcome => outcome?,
            },
            _ => rounded()?,
        };
        let bounds = Bounds::of(mesh.points.iter().map(|point| point.map(f64::from)));
        self.nodes.push(Node { name: parts.name(part), translation, bounds, mode });
        self.points.push(mesh.points);
        self.corners.push(mesh.corners);
        Ok(())
    }

    pub fn write(&self, out: &mut Chunks) -> Result<()> {
        let (points, corners) = (self.points.items(), self.corners.items());
        let sizes = [size_of_val(points), size_of_val(corners)];
        self.describe(sizes, out)?;
        let padding = out.len().next_multiple_of(4) - out.len();
        out.text(&"   "[..padding]);
        let description = out.len();
        if !self.nodes.is_empty() {
            out.bytes(&((sizes[0] + sizes[1]) as u32).to_le_bytes()).text("BIN\0");
            out.rows(points.len(), "", |out, row| out.singles(&points[row]))?;
            out.rows(corners.len(), "", |out, row| out.bytes(&corners[row].to_le_bytes()))?;
        }
        let total = u32::try_from(20 + out.len())
            .map_err(|_| Error::new(Code::TooComplex, "a glb file holds at most 4 GiB; ask for obj or json"))?;
        let header = [*b"glTF", 2u32.to_le_bytes(), total.to_le_bytes(), (description as u32).to_le_bytes(), *b"JSON"];
        out.prepend(header.concat());
        Ok(())
    }

    /// The JSON chunk. glTF allows no empty array, so an empty scene has none.
    fn describe(&self, [points, corners]: [usize; 2], out: &mut Chunks) -> Result<()> {
        let count = self.nodes.len();
        out.text(r#"{"asset":{"version":"2.0","generator":"larchain"},"extras":{"warnings":"#);
        out.array(&self.warnings, |out, warning| out.string(warning)).text(r#"},"scene":0,"scenes":[{"#);
        if count == 0 {
            out.text("}]}");
            return Ok(());
        }
        out.text(r#""nodes":"#);
        out.long_array(count, |out, node| out.integer(node))?.text(r#"}],"nodes":"#);
        out.long_array(count, |out, node| self.node(node, out))?.text(r#","meshes":"#);
        out.long_array(count, |out, node| self.mesh(node, out))?.text(r#","accessors":"#);
        out.long_array(count, |out, node| self.accessors(node, out))?.text(r#","materials":"#);
        out.array(0..count.min(MATERIALS), |out, index| self.material(index, out));
        out.text(r#","bufferViews":[{"buffer":0,"target":34962,"byteStride":12,"byteLength":"#).integer(points);
        out.text(r#"},{"buffer":0,"target":34963,"byteOffset":"#).integer(points);
        out.text(r#","byteLength":"#).integer(corners);
        out.text(r#"}],"buffers":[{"byteLength":"#).integer(points + corners).text("}]}");
        Ok(())
    }

    fn node<'a>(&self, index: usize, out: &'a mut Buffer) -> &'a mut Buffer {
        let node = &self.nodes[index];
        out.text(r#"{"name":"#).string(&node.name).text(r#","mesh":"#).integer(index);
        if node.translation != [0.0; 3] {
            out.text(r#","translation":"#).array(node.translation, Buffer::float);
        }
        out.text("}")
    }

    fn mesh<'a>(&self, index: usize, out: &'a mut Buffer) -> &'a mut Buffer {
        out.text(r#"{"name":"#).string(&self.nodes[index].name);
        out.text(r#","primitives":[{"attributes":{"POSITION":"#).integer(2 * index);
        out.text(r#"},"indices":"#).integer(2 * index + 1).text(r#","mode":"#).integer(self.nodes[index].mode);
        out.text(r#","material":"#).integer(index % MATERIALS).text("}]}")
    }

    /// One for the points, and one for the corners.
    fn accessors<'a>(&self, index: usize, out: &'a mut Buffer) -> &'a mut Buffer {
        let (points, corners, bounds) = (self.points.range(index), self.corners.range(index), self.nodes[index].bounds);
        out.text(r#"{"bufferView":0,"componentType":5126,"type":"VEC3","byteOffset":"#).integer(12 * points.start);
        out.text(r#","count":"#).integer(points.len());
        out.text(r#","min":"#).array(bounds.min, Buffer::float).text(r#","max":"#).array(bounds.max, Buffer::float);
        out.text(r#"},{"bufferView":1,"componentType":5125,"type":"SCALAR","byteOffset":"#).integer(4 * corners.start);
        out.text(r#","count":"#).integer(corners.len()).text("}")
    }

    fn material<'a>(&self, index: usize, out: &'a mut Buffer) -> &'a mut Buffer {
        // glTF's colours are linear, to which squaring brings sRGB near enough.
        let linear = colour(index).map(|channel| (f64::from(channel).powi(2) / 65.025).round() / 1000.0);
        out.text(r#"{"pbrMetallicRoughness":{"metallicFactor":0,"roughnessFactor":0.7,"baseColorFactor":"#);
        out.array(linear.into_iter().chain([1.0]), Buffer::float);
        out.text(if self.has_sheets { r#"},"doubleSided":true}"# } else { "}}" })
    }
}
