//! The boundary of a hatch. Its pattern is not drawn.

use super::groups::Fields;
use super::path::{Ellipse, Path, Vertex, sweep};
use super::spline::{SplineCodes, spline};
use crate::base::{Budget, Code, Result};
use crate::geometry::vector::{largest_magnitude, length, sub};
use crate::geometry::{Bounds, RELATIVE_TOLERANCE};
use crate::model::{PathCommand, direction};

const IS_POLYLINE: i32 = 2;
/// Of the size of a loop. Ends that are nearer were meant to meet, and were parted by the rounding of an angle.
const WIDEST_GAP: f64 = 1e-4;

pub fn boundary(fields: Fields, budget: &Budget) -> Result<Path> {
    let mut path = Path::default();
    // The loops end where the style (75) or the seed points (98) begin.
    for (step, ring) in fields.before(75).before(98).parts(92).enumerate() {
        budget.tick(step)?;
        if ring.integer(92)? & IS_POLYLINE != 0 {
            path.commands.extend(Path::polyline(&vertices(ring)?, true).commands);
        } else {
            let mut edges = Vec::new();
            let mut command_count = path.commands.len();
            for fields in ring.parts(72) {
                let commands = edge(fields, budget)?.commands;
                command_count += commands.len();
                budget.admit_cells(2 * command_count, "a hatch")?;
                if commands.len() > 1 {
                    edges.push(commands);
                }
            }
            push_loop(&edges, &mut path.commands);
        }
    }
    Ok(path)
}

/// The vertices of a light polyline, or of a hatch's loop.
pub fn vertices(fields: Fields) -> Result<Vec<Vertex>> {
    fields.parts(10).map(|vertex| Ok(Vertex { point: vertex.flat_point(10)?, bulge: vertex.number(42)? })).collect()
}

fn edge(fields: Fields, budget: &Budget) -> Result<Path> {
    match fields.integer(72)? {
        1 => Ok(Path::polyline_in_space(&[fields.point(10)?, fields.point(11)?], false)),
        2 => arc(Ellipse::circle(fields.flat_point(10)?, fields.number(40)?), fields),
        3 => {
            let ratio = fields.number_or(40, 1.0)?;
            arc(Ellipse { centre: fields.flat_point(10)?, axis: fields.flat_point(11)?, ratio }, fields)
        }
        4 => spline(fields, &SplineCodes { degree: 94, weight: 42 }, false, budget),
        kind => Err(fields.0[0].place.error(Code::Malformed, format!("a hatch has edges of kind 1 to 4, not {kind}"))),
    }
}

/// The ends are true angles and not parameters. Those of a clockwise arc are measured clockwise.
fn arc(ellipse: Ellipse, fields: Fields) -> Result<Path> {
    let [start, end] = [fields.number(50)?, fields.number_or(51, 360.0)?];
    let parameter = |angle: f64| {
        let [cos, sin] = direction(angle);
        if ellipse.ratio == 1.0 { angle } else { sin.atan2(cos * ellipse.ratio).to_degrees() }
    };
    let turn = if sweep(start, end) == 360.0 { 360.0 } else { (parameter(end) - parameter(start)).rem_euclid(360.0) };
    let sign = if fields.number_or(73, 1.0)? == 0.0 { -1.0 } else { 1.0 };
    Ok(Path::arc(ellipse, sign * parameter(start), sign * turn))
}

/// Adds the edges, each of which starts with a move, and joins each to the one before where they nearly meet.
fn push_loop(edges: &[Vec<PathCommand>], commands: &mut Vec<PathCommand>) {
    let bounds = Bounds::of(edges.iter().flatten().filter_map(PathCommand::end));
    let noise = RELATIVE_TOLERANCE * largest_magnitude([bounds.min, bounds.max].as_flattened());
    for (before, edge) in edges.last().into_iter().chain(edges).zip(edges) {
        let (Some(end), Some(start)) = (before[before.len() - 1].end(), edge[0].end()) else {
            commands.extend(edge);
            continue;
        };
        let gap = length(sub(start, end));
        if gap <= noise {
            commands.push(PathCommand::Move(end));
        } else if gap <= WIDEST_GAP * bounds.longest_side() {
            commands.extend([PathCommand::Move(end), PathCommand::Line(start)]);
        } else {
            commands.push(PathCommand::Move(start));
        }
        commands.extend(&edge[1..]);
    }
}
