//! The kinds of geometry that GeoJSON and TopoJSON share.

#[derive(Clone, Copy, PartialEq)]
pub enum GeometryKind {
    Point,
    MultiPoint,
    LineString,
    MultiLineString,
    Polygon,
    MultiPolygon,
    GeometryCollection,
}

/// Each kind with its value of the key `type`.
pub const GEOMETRY_KINDS: [(&str, GeometryKind); 7] = [
    ("Point", GeometryKind::Point),
    ("MultiPoint", GeometryKind::MultiPoint),
    ("LineString", GeometryKind::LineString),
    ("MultiLineString", GeometryKind::MultiLineString),
    ("Polygon", GeometryKind::Polygon),
    ("MultiPolygon", GeometryKind::MultiPolygon),
    ("GeometryCollection", GeometryKind::GeometryCollection),
];

impl GeometryKind {
    /// The one key that holds the geometry. `of_paths` is the format's key for lines and polygons.
    pub fn content(self, of_paths: &'static str) -> &'static str {
        match self {
            Self::Point | Self::MultiPoint => "coordinates",
            Self::LineString | Self::MultiLineString | Self::Polygon | Self::MultiPolygon => of_paths,
            Self::GeometryCollection => "geometries",
        }
    }
}
