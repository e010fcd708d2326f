//! The characters and anchors of `text` elements.

use super::expansion::SvgDocument;
use super::font::font_size;
use super::shapes::Styled;
use super::viewport::{Axis, Units};
use crate::base::Result;
use crate::geometry::Bounds;
use crate::model::{BoxTransform, Caption};
use kurbo::{Affine, Point};

/// Characters that follow each other from one anchor.
struct Chunk {
    text: String,
    anchor: Point,
}

/// Adds a caption for each part of a `text` element that has a position of its own.
pub fn read_text(
    text: &Styled,
    transform: Affine,
    document: &mut SvgDocument,
    captions: &mut Vec<Caption>,
) -> Result<()> {
    let mut reader = TextReader { document, chunks: Vec::new(), position: Point::ZERO };
    reader.read(text.element, text.units)?;
    let TextReader { document, chunks, .. } = reader;
    for (index, chunk) in chunks.into_iter().enumerate() {
        let Point { x, y } = transform * chunk.anchor;
        let caption = Caption { continues: index > 0, ..Caption::new(&chunk.text, [x, y]) };
        document.budget.hold_cells(caption.cells(), "the texts of the drawing")?;
        captions.push(caption);
    }
    Ok(())
}

/// Applies a transform that depends on the box of what it moves. Without fonts a text has no box, so that of the
/// anchors stands in for it.
pub fn place_by_own_box(captions: &mut [Caption], transform: &impl BoxTransform) {
    if captions.is_empty() {
        return;
    }
    let placement = transform.for_box(Bounds::of(captions.iter().map(|own| [own.anchor[0], own.anchor[1]])));
    for caption in captions {
        let Point { x, y } = placement * Point::new(caption.anchor[0], caption.anchor[1]);
        caption.anchor.copy_from_slice(&[x, y]);
    }
}

struct TextReader<'a, 'b> {
    document: &'b mut SvgDocument<'a>,
    chunks: Vec<Chunk>,
    /// Where the next characters are anchored. The widths of those before are not known, and count as nothing.
    position: Point,
}

impl TextReader<'_, '_> {
    /// The depth of the tree bounds this recursion.
    fn read(&mut self, element: u32, units: Units) -> Result<()> {
        let tree = self.document.tree;
        // A list has a value for each character, and the first places the text.
        let length = |name, axis| {
            let mut values = tree.attribute(element, name)?.split(|c: char| c == ',' || c.is_whitespace());
            units.length(values.find(|value| !value.is_empty())?, axis).ok()
        };
        self.position.x = length("x", Axis::X).unwrap_or(self.position.x) + length("dx", Axis::X).unwrap_or(0.0);
        self.position.y = length("y", Axis::Y).unwrap_or(self.position.y) + length("dy", Axis::Y).unwrap_or(0.0);
        self.write(tree.characters_after(element, element))?;
        for child in tree.children(element) {
            if let Some(style) = self.document.displayed(child, 0)?
                && matches!(tree.element(child).name, "tspan" | "a")
                && !style.is("visibility", "hidden")
            {
                let own_size = style.get("font-size").and_then(|size| font_size(size, &units));
                self.read(child, Units { font_size: own_size.unwrap_or(units.font_size), ..units })?;
            }
            self.write(tree.characters_after(element, child))?;
        }
        Ok(())
    }

    fn write(&mut self, characters: &str) -> Result<()> {
        self.document.budget.check_if_heavy(characters.len())?;
        let is_blank = characters.trim().is_empty();
        match self.chunks.last_mut() {
            Some(last) if is_blank || last.anchor == self.position => last.text.push_str(characters),
            None if is_blank => {}
            last => {
                let starts_line = last.is_some_and(|last| last.anchor.y != self.position.y);
                let text = format!("{}{characters}", if starts_line { " " } else { "" });
                self.chunks.push(Chunk { text, anchor: self.position });
            }
        }
        Ok(())
    }
}
