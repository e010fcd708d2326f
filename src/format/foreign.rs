//! Formats that are not read, but are sent often enough to be named, with the way to one that is.

use crate::base::{Code, Error, Remedy, quoted};

const SEND: &str = "send JSON, npz, SVG, DXF, GeoJSON, TopoJSON, WKT, OBJ, OFF, STL, PLY or glb";
const MAP: &str = "convert it to GeoJSON, as with ogr2ogr -f GeoJSON out.geojson FILE";
const ZIPPED_MAP: &str = "convert it to GeoJSON, as with ogr2ogr -f GeoJSON out.geojson /vsizip/FILE.zip";
const RASTER: &str = "it holds pixels, so trace its outlines to SVG or GeoJSON";
const DRAWING: &str = "export it as SVG";
const CAD: &str = "export a drawing as DXF or SVG, or a solid as STL, OBJ or glb";
const MESH: &str = "export it as glb, OBJ, PLY or STL";
const CLOUD: &str = r#"export the points as PLY, or send them as {"V": [[x, y, z], …]}"#;
const TABLE: &str = r#"send points as {"V": [[x, y], …]}, or convert a layer to GeoJSON"#;
const ARCHIVE: &str = "unpack it and send the file within; only gzip is unpacked here";

/// Where a signature stands, its bytes, the format's name, and what to do. The first match counts.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\x89PNG", "a PNG image", RASTER),
    (0, b"\xFF\xD8\xFF", "a JPEG image", RASTER),
    (0, b"GIF8", "a GIF image", RASTER),
    (0, b"II*\0", "a TIFF or GeoTIFF image", RASTER),
    (0, b"MM\0*", "a TIFF or GeoTIFF image", RASTER),
    (0, b"II+\0", "a TIFF or GeoTIFF image", RASTER),
    (8, b"WEBPVP8", "a WebP image", RASTER),
    (0, b"%PDF", "a PDF or Illustrator document", DRAWING),
    (0, b"%!PS", "PostScript", DRAWING),
    (0, b"\xC5\xD0\xD3\xC6", "PostScript", DRAWING),
    (0, b"7z\xBC\xAF", "a 7z archive", ARCHIVE),
    (0, b"Rar!\x1A", "a RAR archive", ARCHIVE),
    (0, b"\xFD7zXZ", "an xz archive", ARCHIVE),
    (0, b"\x28\xB5\x2F\xFD", "a Zstandard archive", ARCHIVE),
    (4, b"1AY&SY", "a bzip2 archive", ARCHIVE),
    (257, b"ustar\0", "a tar archive", ARCHIVE),
    (257, b"ustar  \0", "a tar archive", ARCHIVE),
    (0, b"AC10", "a DWG drawing", CAD),
    (0, b"3D Geometry File Format", "a Rhino model", CAD),
    (0, b"\xD0\xCF\x11\xE0", "a compound document, as of Revit, Inventor or Office", CAD),
    (0, b"ISO-10303", "a STEP or IFC file", MESH),
    (0, b"Kaydara FBX", "an FBX scene", MESH),
    (0, b"; FBX", "an FBX scene", MESH),
    (0, b"BLENDER", "a Blender file", MESH),
    (0, b"PXR-USDC", "a USD scene", MESH),
    (0, b"#usda", "a USD scene", MESH),
    (0, b"#VRML", "a VRML scene", MESH),
    (0, b"DRACO", "a Draco mesh", MESH),
    (0, b"# vtk DataFile", "a VTK file", MESH),
    (0, b"$MeshFormat", "a Gmsh mesh", MESH),
    (0, b"LASF", "a LAS or LAZ point cloud", CLOUD),
    (0, b"ASTM-E57", "an E57 point cloud", CLOUD),
    (0, b"# .PCD", "a PCD point cloud", CLOUD),
    (0, b"\0\0\x27\x0A", "a shapefile", MAP),
    (0, b"fgb\x03", "a FlatGeobuf file", MAP),
    (0, b"PAR1", "a Parquet file", MAP),
    (6, b"OSMHeader", "an OpenStreetMap extract", MAP),
    (0, b"\x93NUMPY", "a NumPy array", "save it under its name, as with numpy.savez(file, V=points)"),
    (0, b"MATLAB 5.0", "a MATLAB file", TABLE),
    (0, b"MATLAB 7.3", "a MATLAB file", TABLE),
    (0, b"\x89HDF", "an HDF5 file", TABLE),
];

/// ZIP archives, by a part of the name of a member.
const ZIPPED: [(&[u8], &str, &str); 5] = [
    (b"3dmodel.model", "a 3MF model (a ZIP archive)", MESH),
    (b".shp", "a shapefile in a ZIP archive", ZIPPED_MAP),
    (b"doc.kml", "a KMZ map (a ZIP archive)", MAP),
    (b"GuiDocument.xml", "a FreeCAD document (a ZIP archive)", CAD),
    (b"xl/workbook", "an Excel workbook (a ZIP archive)", TABLE),
];

const EXTENSIONS: [&str; 10] = [".npz", ".svg", ".wkt", ".dxf", "json", ".obj", ".off", ".stl", ".ply", ".glb"];
/// The bytes at either end of a body that are searched for signs of its format.
const SAMPLE: usize = 4096;

fn refusal(what: &str, advice: &str) -> Error {
    Error::new(Code::UnknownFormat, format!("the body is {what}; {advice}"))
}

/// The error for bytes that have the signature of such a format.
pub fn by_signature(bytes: &[u8]) -> Option<Error> {
    let has = |offset: usize, signature: &[u8]| bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    if has(0, b"SQLite format 3\0") {
        // The application id is `GPKG`, or `GP10` or `GP11` in the first versions.
        return Some(refusal(if has(68, b"GP") { "a GeoPackage" } else { "an SQLite database" }, MAP));
    }
    if has(0, b"PK\x03\x04") {
        let directory = &bytes[bytes.len().saturating_sub(SAMPLE)..];
        let known = ZIPPED.iter().find(|(member, ..)| memchr::memmem::find(directory, member).is_some());
        return Some(
            known.map_or_else(|| refusal("a ZIP archive", ARCHIVE), |(_, what, advice)| refusal(what, advice)),
        );
    }
    if has(0, b"BM") && has(6, &[0; 4]) && has(15, &[0; 3]) && !has(14, &[0]) {
        return Some(refusal("a BMP image", RASTER));
    }
    let (.., what, advice) = SIGNATURES.iter().find(|(offset, signature, ..)| has(*offset, signature))?;
    Some(refusal(what, advice))
}

pub fn binary() -> Error {
    refusal("binary data of an unknown kind", SEND)
}

/// The error for XML whose `root` is not `svg`.
pub fn markup(root: &str) -> Error {
    let (what, advice) = match root {
        "kml" => ("KML", MAP),
        "gpx" => ("GPX", MAP),
        "osm" => ("OpenStreetMap XML", MAP),
        "FeatureCollection" | "CityModel" => ("GML", MAP),
        "COLLADA" => ("COLLADA", MESH),
        "X3D" => ("X3D", MESH),
        "amf" => ("AMF", MESH),
        "VTKFile" => ("a VTK file", MESH),
        _ => return refusal(&format!("markup whose root is {}", quoted(root)), "send an svg element"),
    };
    refusal(what, advice)
}

/// The error for JSON that could not be read as a model.
pub fn json(text: &str) -> Option<Error> {
    let has = |part: &str| memchr::memmem::find(text.as_bytes(), part.as_bytes()).is_some();
    if has(r#""asset""#) && has(r#""accessors""#) {
        Some(refusal("glTF as text", "export it as one binary file, glb"))
    } else {
        None
    }
}

/// The error for WKT whose geometry, of the type `keyword`, may have circular arcs.
pub fn curved_wkt(keyword: &str) -> Error {
    let advice = "turn them into chords with ST_CurveToLine, or with ogr2ogr -nlt CONVERT_TO_LINEAR";
    Error::new(Code::UnknownFormat, format!("the curves of a {keyword} are not read; {advice}"))
}

pub fn xyz() -> Error {
    refusal("a list of XYZ points", CLOUD)
}

/// The error for text that no reader takes. `first` is its first word that is in no comment.
pub fn text(text: &str, first: &str) -> Error {
    let sample = &text[..text.floor_char_boundary(SAMPLE)];
    let lines = sample.split(['\n', '\r']).filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
    // The first line may be a heading or a count, and the last may be cut short.
    let lines: Vec<_> = lines.take(8).collect();
    let row = lines.get(1).or(lines.first()).copied().unwrap_or_default();
    let is_table = |separator: char| {
        let is_split = |line: &&str| line.contains(separator);
        lines.len() > 1 && lines.iter().take(2).all(is_split) && row.contains(|c: char| c.is_ascii_digit())
    };
    if lines.iter().any(|line| line.trim() == "SECTION") {
        refusal("a DXF drawing that does not start with the group 0, SECTION", "send the whole file")
    } else if lines.first().is_some_and(|line| line.len() == 80 && line.as_bytes()[72] == b'S' && line.ends_with('1')) {
        refusal("an IGES file", MESH)
    } else if first.len() >= 18 && first.starts_with('0') && first.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        refusal("WKB in hexadecimal", "send WKT, as from ST_AsEWKT in PostGIS")
    } else if first.eq_ignore_ascii_case("ncols") {
        refusal("an ASCII grid", RASTER)
    } else if row.split_whitespace().count() > 1 && row.split_whitespace().all(|word| word.parse::<f64>().is_ok()) {
        xyz()
    } else if [',', ';', '\t'].into_iter().any(is_table) && !lines[0].contains(['(', '{', '=']) {
        refusal(&format!("a CSV table that starts with {}", quoted(first)), TABLE)
    } else if text.len() < 256 && EXTENSIONS.iter().any(|end| text.ends_with(end)) {
        refusal("the name of a file", &Remedy::SendContent.to_string()).naming(Remedy::SendContent)
    } else {
        refusal(&format!("text that starts with {}", quoted(first)), SEND)
    }
}
