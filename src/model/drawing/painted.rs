//! What a renderer paints of a drawing: each shape's fill and stroke, within the clips round it.

use super::area::Area;
use super::curve::curves;
use super::flatten::{Flattener, checked_bounds};
use super::{
    CLIP_PATHS_IGNORED, Chords, Clip, ClipPath, ClipShape, Drawing, Fineness, Outline, PathCommand, Rendering, Stroke,
};
use crate::arrangement::Rule;
use crate::base::{Budget, Lists, Result};
use crate::geometry::Bounds;
use crate::model::{Figure, Fill, Outlines};
use kurbo::{Affine, Rect};

/// The share of the flatness that is spent on fitting arcs to a stroke's centre line. Its chords get the rest.
const FITTING_SHARE: f64 = 0.25;
/// The flatness of a thin stroke shrinks to a quarter of its width, so that its sides do not cross, but never below
/// this share of what was asked for.
const FINEST_SHARE: f64 = 1.0 / 64.0;
/// A path of up to this many points is left to be counted with the whole drawing.
const FEW_POINTS: usize = 1 << 10;

/// A stroke's outline, and the transform that places it in the drawing.
pub(super) struct PlacedStroke {
    pub commands: Vec<PathCommand>,
    pub transform: Affine,
}

impl Drawing {
    /// One figure for each shape that shows, whose rings neither cross nor overlap.
    pub fn painted(&self, rendering: &Rendering, fineness: Fineness, budget: &Budget) -> Result<Outlines> {
        if let Some(fault) = &rendering.fault {
            return Err(fault.clone());
        }
        let painter = Painter { rendering, chords: self.painted_chords(rendering, fineness, budget)?, budget };
        let page = rendering.page.map(|page| painter.rectangle(page, Affine::IDENTITY)).transpose()?;

        let mut whole = Outlines::default();
        whole.warnings.extend(self.warnings.iter().filter(|warning| !warning.starts_with(CLIP_PATHS_IGNORED)).cloned());
        whole.warnings.extend_from_slice(&rendering.warnings);
        for (index, area) in painter.areas(self, Affine::IDENTITY, page)?.iter().enumerate() {
            let first = whole.paths.len() as u32;
            whole.paths.append(&area.rings);
            let paths = first..whole.paths.len() as u32;
            if !paths.is_empty() {
                let Outline { id, properties, .. } = self.outlines[index].clone();
                whole.figures.push(Figure { paths, fill: Fill::NonZero, index: index as u32, id, properties });
            }
        }
        Ok(whole)
    }

    /// Records the box of each element whose clip path is in the units of that box.
    pub(super) fn measure_clipped_boxes(&mut self, budget: &Budget) -> Result<()> {
        for index in 0..self.clips.len() {
            if let (ClipShape::Path(path), Some(rendering)) = (self.clips[index].shape, &self.rendering)
                && rendering.clip_paths[path].is_in_box_units
            {
                self.clips[index].full_box = Some(self.clipped_box(&self.clips[index], budget)?);
            }
        }
        Ok(())
    }

    /// The box round the outlines of a clip, in the units of the clipped element.
    fn clipped_box(&self, clip: &Clip, budget: &Budget) -> Result<Bounds<2>> {
        match clip.full_box {
            Some(bounds) => Ok(bounds),
            None if clip.transform.determinant() == 0.0 => Ok(Bounds::EMPTY),
            None => self.bounds(clip.outlines.clone(), clip.transform.inverse(), budget),
        }
    }

    /// The default flatness goes by the size of what is painted.
    pub(super) fn painted_chords(&self, rendering: &Rendering, fineness: Fineness, budget: &Budget) -> Result<Chords> {
        let drawn = self.outlines.iter().filter(|outline| !self.paths[outline.path as usize].is_empty());
        let strokes = drawn.filter_map(|outline| self.stroke_width_of(outline));
        let side = self.longest_side(budget)? + strokes.fold(0.0, f64::max);
        let page_side = rendering.page.map(|page| page.width().max(page.height())).filter(|&side| side > 0.0);
        let side = page_side.map_or(side, |page_side| side.min(page_side));
        Ok(fineness.chords(side))
    }

    /// The mean width of an outline's stroke, in the drawing's units.
    pub fn stroke_width_of(&self, outline: &Outline) -> Option<f64> {
        let stroke = outline.stroke.as_ref()?;
        Some(stroke.width * self.pen_transform(stroke, outline.transform).determinant().abs().sqrt())
    }

    /// The transform from the units of a stroke's width to those of the drawing.
    fn pen_transform(&self, stroke: &Stroke, of_shape: Affine) -> Affine {
        match &self.rendering {
            Some(rendering) if stroke.is_non_scaling => rendering.pixel,
            _ => of_shape,
        }
    }

    /// `tolerance` is in the drawing's units.
    pub(super) fn placed_stroke(
        &self,
        outline: &Outline,
        stroke: &Stroke,
        tolerance: f64,
        budget: &Budget,
    ) -> Result<PlacedStroke> {
        let transform = self.pen_transform(stroke, outline.transform);
        let to_pen = if stroke.is_non_scaling { transform.inverse() * outline.transform } else { Affine::IDENTITY };
        let path = &self.paths[outline.path as usize];
        let commands = stroke.outline(path, to_pen, tolerance / greatest_stretch(transform), budget)?;
        Ok(PlacedStroke { commands, transform })
    }
}

fn greatest_stretch(transform: Affine) -> f64 {
    let [a, b, c, d, ..] = transform.as_coeffs();
    0.5 * ((a + d).hypot(b - c) + (a - d).hypot(b + c))
}

struct Painter<'a> {
    rendering: &'a Rendering,
    chords: Chords,
    budget: &'a Budget,
}

impl Painter<'_> {
    /// What shows of each outline of the drawing, or of a clip path's content, under a further `transform`.
    fn areas(&self, drawing: &Drawing, transform: Affine, outermost: Option<Area>) -> Result<Vec<Area>> {
        // Each clip is intersected with the one round it, so that an outline needs only its innermost.
        let mut clips = vec![outermost];
        let mut innermost = vec![0; drawing.outlines.len()];
        for clip in drawing.clips.iter().rev() {
            let Some(own) = self.clip_area(drawing, clip, transform)? else { continue };
            let outer = clips[innermost[clip.outlines.start]].as_ref();
            let area = Area::union_within(&[own], outer, self.budget)?;
            innermost[clip.outlines.clone()].fill(clips.len());
            clips.push(Some(area));
        }
        let area = |index: usize| {
            self.budget.check()?;
            let parts = self.fill_and_stroke(drawing, index, transform)?;
            Area::union_within(&parts, clips[innermost[index]].as_ref(), self.budget)
        };
        let batches = self.budget.in_batches(innermost.len(), |batch| batch.map(area).collect::<Result<Vec<_>>>())?;
        Ok(batches.into_iter().flatten().collect())
    }

    /// Only the drawing itself has strokes, so `transform` is the identity wherever there is one.
    fn fill_and_stroke(&self, drawing: &Drawing, index: usize, transform: Affine) -> Result<Vec<Area>> {
        let outline = &drawing.outlines[index];
        let path = &drawing.paths[outline.path as usize];
        let mut parts = Vec::new();
        let is_blank = drawing.rendering.as_ref().is_some_and(|own| own.blank_fills.binary_search(&index).is_ok());
        if outline.fill != Fill::None && !is_blank {
            let rule = if outline.fill == Fill::EvenOdd { Rule::EvenOdd } else { Rule::NonZero };
            parts.push(self.flattened(path, transform * outline.transform, rule, self.chords)?);
        }
        if let (Some(stroke), Some(width)) = (&outline.stroke, drawing.stroke_width_of(outline)) {
            let flatness = self.chords.flatness.min((width / 4.0).max(FINEST_SHARE * self.chords.flatness));
            // A centre line needs fewer arcs than chords, so this refuses too fine a flatness before the fit.
            self.admit(path, outline.transform, Chords { flatness, shortest: 0.0 })?;
            let placed = drawing.placed_stroke(outline, stroke, FITTING_SHARE * flatness, self.budget)?;
            let chords = Chords { flatness: (1.0 - FITTING_SHARE) * flatness, ..self.chords };
            parts.push(self.flattened(&placed.commands, placed.transform, Rule::NonZero, chords)?);
        }
        Ok(parts)
    }

    /// `None` for a viewport whose size is not known, which clips nothing.
    fn clip_area(&self, drawing: &Drawing, clip: &Clip, transform: Affine) -> Result<Option<Area>> {
        self.budget.check()?;
        let transform = transform * clip.transform;
        let ClipPath { content, transform: own, is_in_box_units } = match clip.shape {
            ClipShape::Viewport(frame) if frame.x1.max(frame.y1) == f64::MAX => return Ok(None),
            ClipShape::Viewport(frame) => return self.rectangle(frame, transform).map(Some),
            ClipShape::Path(index) => &self.rendering.clip_paths[index],
        };
        let mut transform = transform * *own;
        if *is_in_box_units {
            let Bounds { min, max } = drawing.clipped_box(clip, self.budget)?;
            if min[0] >= max[0] || min[1] >= max[1] {
                return Ok(Some(Area::empty()));
            }
            transform *= Affine::new([max[0] - min[0], 0.0, 0.0, max[1] - min[1], min[0], min[1]]);
        }
        // The reader has bounded the depth of this recursion. All the rings turn one way, so together they are the union.
        let mut rings = Lists::default();
        for area in self.areas(content, transform, None)? {
            rings.append(&area.rings);
        }
        Ok(Some(Area::new(rings, Rule::NonZero)))
    }

    fn rectangle(&self, Rect { x0, y0, x1, y1 }: Rect, transform: Affine) -> Result<Area> {
        let path = [
            PathCommand::Move([x0, y0]),
            PathCommand::Line([x1, y0]),
            PathCommand::Line([x1, y1]),
            PathCommand::Line([x0, y1]),
            PathCommand::Close,
        ];
        self.flattened(&path, transform, Rule::NonZero, self.chords)
    }

    fn flattened(&self, path: &[PathCommand], transform: Affine, rule: Rule, chords: Chords) -> Result<Area> {
        checked_bounds(curves(path, transform), self.budget)?;
        self.budget.hold_cells(self.admit(path, transform, chords)?, "the painted drawing")?;
        let mut rings = Lists::default();
        Flattener::new(chords, self.budget).add(curves(path, transform), &mut rings)?;
        Ok(Area::new(rings, rule))
    }

    /// Returns the number of points of one path. A large number is admitted here, so that the error names the flatness.
    fn admit(&self, path: &[PathCommand], transform: Affine, chords: Chords) -> Result<usize> {
        let count = curves(path, transform).map(|curve| curve.point_count(chords)).sum::<f64>() as usize;
        if count > FEW_POINTS {
            self.budget.admit_cells(count.saturating_mul(2), &self.chords.description())?;
        }
        Ok(count)
    }
}
