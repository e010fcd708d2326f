//! Triangulations: of bare points, of a region of the plane, of a terrain, or of the faces of a model in space.

use super::evaluation::prepare;
use super::heights::{InputHeights, TerrainSurface, no_heights};
use super::loose_parts::triangles_with_loose_parts;
use super::measured::Annotations;
use super::models::assemble;
use super::overlay::Overlay;
use super::volume_mesh::{require_fitting_options, volume_mesh};
use super::{Field, MeasuredComplex, Options, OriginLists};
use crate::base::{Budget, Code, Error, Lists, Result};
use crate::complex::Complex;
use crate::geometry::Points;
use crate::model::{Model, Shape};
use crate::triangulation::{Quality, Triangles, delaunay_within, refine};
use std::iter::repeat_n;

pub fn triangulation(model: Model, options: &Options, budget: &Budget) -> Result<MeasuredComplex> {
    require_fitting_options(options)?;
    let (mut shape, mut annotations) = prepare(model, options, budget)?;
    let complex = if options.tetrahedra {
        volume_mesh(shape, &mut annotations, options, budget)?
    } else if options.heights && !shape.points.is_empty() {
        of_terrain(shape, &mut annotations, options, budget)?
    } else if shape.cell_dimension() == 0 && !shape.points.is_empty() {
        of_points(shape, &mut annotations, options, budget)?
    } else if shape.points.dimension == 3 && shape.cell_dimension() >= 2 {
        let faces = faces_in_space(shape, &mut annotations, options, budget)?;
        refined_complex(Triangles::of_faces(faces, budget)?, &mut annotations, options, budget)?
    } else {
        let in_plane = shape.points.dimension == 2;
        if options.keep_dangling && in_plane && !shape.linework_encloses(annotations.tolerance, budget)? {
            shape.make_breaklines();
        }
        let triangles = of_region(shape, &mut annotations, options, budget)?;
        refined_complex(triangles, &mut annotations, options, budget)?
    };
    MeasuredComplex::new(complex, annotations, budget)
}

fn quality(options: &Options) -> Option<Quality> {
    let Options { min_angle, max_area, .. } = *options;
    (min_angle.is_some() || max_area.is_some()).then_some(Quality { min_angle, max_area })
}

fn of_points(shape: Shape, annotations: &mut Annotations, options: &Options, budget: &Budget) -> Result<Complex> {
    let points = shape.into_complex(annotations.tolerance, &mut annotations.warnings, budget)?.points;
    let mut complex = delaunay_within(points, annotations.tolerance, budget)?;
    let dimension = complex.cells.dimension;
    if dimension < complex.points.dimension {
        let lie = ["fall together", "lie on one line", "lie in one plane"][dimension];
        annotations.warnings.push(format!("the points {lie}, so their complex has dimension {dimension}"));
    }
    match (quality(options), dimension) {
        (Some(quality), 2) => {
            let triangles = refine(Triangles::of_one_face(complex), quality, &mut annotations.warnings, budget)?;
            complex = triangles.into_complex(budget)?;
        }
        (Some(_), 3) => {
            let detail = "`min_angle` and `max_area` refine triangles, and points in space give tetrahedra; leave \
                          them out, or refine with `tetrahedra`";
            return Err(Error::new(Code::DimensionMismatch, detail));
        }
        _ => {}
    }
    // No cell comes from a cell of the input.
    let none = |field: Field, k: usize| {
        let lists = (options.wants(field) || field == Field::Parents && options.needs_parents())
            .then(|| repeat_n([], complex.cells.count(k)).collect())?;
        Some(OriginLists { lists, ..OriginLists::default() })
    };
    annotations.sources = none(Field::Sources, complex.points.dimension.max(2) - 1);
    annotations.parents = none(Field::Parents, dimension);
    Ok(complex)
}

/// Triangulates a shape in space as it is seen from above, and then raises each vertex to its height.
fn of_terrain(mut shape: Shape, annotations: &mut Annotations, options: &Options, budget: &Budget) -> Result<Complex> {
    if shape.points.dimension != 3 {
        return Err(no_heights());
    }
    let input = InputHeights::new(shape.height_segments(), annotations.tolerance, shape.points.largest_coordinate());
    shape.project_on_ground()?;
    if !shape.make_breaklines() {
        let detail = "seen from above, the points lie on one line, so the terrain has no area; add points beside it";
        return Err(Error::new(Code::DimensionMismatch, detail).at_point(shape.points.get(0)));
    }
    if options.simplify {
        annotations.warnings.push("`simplify` does not apply to a terrain, where every vertex holds a height".into());
    }
    // In space `sources` belong to faces, so those of a terrain are the polygons that are its `parents`.
    let fields = options.fields.iter().map(|&field| if field == Field::Sources { Field::Parents } else { field });
    let in_plane = &Options { keep_dangling: true, simplify: false, fields: fields.collect(), ..options.clone() };
    let mut triangles = of_region(shape, annotations, in_plane, budget)?;
    let mut heights = input.at_vertices(triangles.points.as_arrays(), &mut annotations.warnings, budget)?;
    if let Some(quality) = quality(options) {
        let surface = TerrainSurface { complex: triangles.clone().into_complex(budget)?, heights };
        triangles = refine(triangles, quality, &mut annotations.warnings, budget)?;
        heights = surface.heights_of_refinement(&triangles, budget)?;
    }
    let raised = triangles.points.as_arrays::<2>().iter().zip(heights).map(|(&[x, y], z)| [x, y, z]);
    triangles.points = Points::from_arrays(raised.collect());
    if options.wants(Field::Sources) {
        annotations.sources.clone_from(&annotations.parents);
    }
    if !options.needs_parents() {
        annotations.parents = None;
    }
    traced_complex(triangles, annotations, budget)
}

/// Each atom of the region is a face of its own, so that the walls within the region are kept.
fn of_region(mut shape: Shape, annotations: &mut Annotations, options: &Options, budget: &Budget) -> Result<Triangles> {
    let keeps_loose_parts = options.keep_dangling && shape.points.dimension == 2;
    let lone = if keeps_loose_parts { shape.take_lone_points()? } else { Vec::new() };
    let overlay = Overlay::of_region(shape, std::mem::take(annotations), options, budget)?;
    let region;
    (region, *annotations) = overlay.held_atoms(budget)?;
    drop(overlay);
    if keeps_loose_parts {
        triangles_with_loose_parts(region, &lone, annotations, budget)
    } else {
        Triangles::of_faces(region, budget)
    }
}

/// The complex whose faces are to be triangulated. If it has solids, each face takes the `parents` of those it bounds.
fn faces_in_space(shape: Shape, annotations: &mut Annotations, options: &Options, budget: &Budget) -> Result<Complex> {
    if options.simplify {
        let warning = "`simplify` does not apply to faces in space here; simplify their arrangement first";
        annotations.warnings.push(warning.into());
    }
    let mut complex = assemble(shape, annotations, options, budget)?;
    if options.outward_faces {
        complex.cells.turn_faces_outwards();
    }
    if complex.cells.dimension == 3
        && let Some(OriginLists { lists, .. }) = &mut annotations.parents
    {
        let solids = complex.cells.incidence(2, 3, budget)?;
        *lists = solids.iter().map(|solids| solids.iter().flat_map(|&solid| &lists[solid as usize]).copied()).collect();
    }
    Ok(complex)
}

fn refined_complex(
    mut triangles: Triangles,
    annotations: &mut Annotations,
    options: &Options,
    budget: &Budget,
) -> Result<Complex> {
    if let Some(quality) = quality(options) {
        triangles = refine(triangles, quality, &mut annotations.warnings, budget)?;
    }
    traced_complex(triangles, annotations, budget)
}

/// Makes a complex of the triangles, and gives each part the origins of the cell that it was cut from.
fn traced_complex(triangles: Triangles, annotations: &mut Annotations, budget: &Budget) -> Result<Complex> {
    let in_space = triangles.points.dimension == 3;
    inherit_origins(&mut annotations.parents, &triangles.faces, budget)?;
    if in_space {
        inherit_origins(&mut annotations.sources, &triangles.faces, budget)?;
    } else {
        inherit_origins(&mut annotations.sources, &triangles.edges, budget)?;
    }
    let complex = triangles.into_complex(budget)?;
    if !in_space && let Some(OriginLists { lists, .. }) = &mut annotations.sources {
        // The diagonals come last, and lie on nothing.
        (lists.len()..complex.cells.edges.len()).for_each(|_| lists.close());
    }
    Ok(complex)
}

/// Repeats the list of each cell for each of its parts.
fn inherit_origins<T>(field: &mut Option<OriginLists>, parts: &Lists<T>, budget: &Budget) -> Result<()> {
    if let Some(OriginLists { lists, .. }) = field {
        let cells = || lists.iter().zip(parts.iter().map(<[T]>::len));
        budget.admit_cells(cells().map(|(list, parts)| list.len() * parts).sum(), "the `parents` and `sources`")?;
        *lists = cells().flat_map(|(list, parts)| repeat_n(list.iter().copied(), parts)).collect();
    }
    Ok(())
}
