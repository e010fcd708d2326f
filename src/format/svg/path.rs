//! Path data, to steps in absolute coordinates.

use crate::geometry::vector::{add, sub};
use crate::model::Step;
use svgtypes::{PathParser, PathSegment};

pub fn path_steps(data: &str) -> impl Iterator<Item = Result<Step, svgtypes::Error>> {
    let mut pen = Pen { start: [0.0; 2], at: [0.0; 2], last: Step::Close };
    PathParser::from(data).map(move |segment| segment.map(|segment| pen.draw(segment)))
}

struct Pen {
    start: [f64; 2],
    at: [f64; 2],
    last: Step,
}

impl Pen {
    fn draw(&mut self, segment: PathSegment) -> Step {
        let at = self.at;
        let point = |absolute, x, y| if absolute { [x, y] } else { add(at, [x, y]) };
        let mirrored = |control| add(at, sub(at, control));
        let step = match segment {
            PathSegment::MoveTo { abs, x, y } => Step::Move(point(abs, x, y)),
            PathSegment::LineTo { abs, x, y } => Step::Line(point(abs, x, y)),
            PathSegment::HorizontalLineTo { abs, x } => Step::Line([point(abs, x, 0.0)[0], at[1]]),
            PathSegment::VerticalLineTo { abs, y } => Step::Line([at[0], point(abs, 0.0, y)[1]]),
            PathSegment::CurveTo { abs, x1, y1, x2, y2, x, y } => {
                Step::Cubic([point(abs, x1, y1), point(abs, x2, y2), point(abs, x, y)])
            }
            PathSegment::SmoothCurveTo { abs, x2, y2, x, y } => {
                let first = if let Step::Cubic([_, control, _]) = self.last { mirrored(control) } else { at };
                Step::Cubic([first, point(abs, x2, y2), point(abs, x, y)])
            }
            PathSegment::Quadratic { abs, x1, y1, x, y } => Step::Quadratic([point(abs, x1, y1), point(abs, x, y)]),
            PathSegment::SmoothQuadratic { abs, x, y } => {
                let control = if let Step::Quadratic([control, _]) = self.last { mirrored(control) } else { at };
                Step::Quadratic([control, point(abs, x, y)])
            }
            PathSegment::EllipticalArc { abs, rx, ry, x_axis_rotation: degrees, large_arc: large, sweep, x, y } => {
                Step::Arc { radii: [rx, ry], degrees, large, sweep, end: point(abs, x, y) }
            }
            PathSegment::ClosePath { .. } => Step::Close,
        };
        if let Step::Move(start) = step {
            self.start = start;
        }
        self.at = match step {
            Step::Move(end) | Step::Line(end) | Step::Quadratic([_, end]) | Step::Cubic([.., end]) => end,
            Step::Arc { end, .. } => end,
            Step::Close => self.start,
        };
        self.last = step;
        step
    }
}
