//! SVG. Reading never leaves the body: no file or URL is opened.

mod calc;
mod captions;
mod colour;
mod entities;
mod expansion;
mod font;
mod lineage;
mod media;
mod page;
mod painting;
mod path;
mod path_drawing;
mod picture;
mod read;
mod selector;
mod shapes;
mod style;
mod syntax;
mod transform;
mod tree;
mod validity;
mod viewport;
mod write;

pub use path_drawing::PathDrawing;
pub use picture::Picture;
pub use read::read;
pub use write::escaped;

/// How deep elements may nest, through `use` as well. It bounds the recursion of the reader.
const DEEPEST: usize = 256;
