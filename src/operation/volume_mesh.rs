//! Tetrahedra that fill the region of a model in space, or the convex hull of bare points.

use super::measured::Annotations;
use super::measures::measures;
use super::overlay::Overlay;
use super::{Field, Options, OriginLists};
use crate::arrangement::Merging;
use crate::base::{Budget, Code, Error, Lists, NONE, Result, counted};
use crate::complex::{Complex, Signed, cancel_opposites};
use crate::model::{Origin, Shape};
use crate::triangulation::{TetQuality, Tetrahedra, delaunay_within, tetrahedralise};
use rustc_hash::FxHashMap;

pub fn require_fitting_options(options: &Options) -> Result<()> {
    let detail = if options.max_volume.is_some() && !options.tetrahedra {
        "`max_volume` refines tetrahedra; set `tetrahedra`, or refine triangles with `max_area`"
    } else if options.max_area.is_some() && options.tetrahedra {
        "`max_area` refines triangles; refine `tetrahedra` with `max_volume`"
    } else if options.heights && options.tetrahedra {
        "`heights` gives a surface, and `tetrahedra` a volume; set only one of them"
    } else {
        return Ok(());
    };
    Err(Error::new(Code::Malformed, detail))
}

pub fn volume_mesh(shape: Shape, annotations: &mut Annotations, options: &Options, budget: &Budget) -> Result<Complex> {
    if !shape.points.is_empty() && shape.points.dimension != 3 {
        let detail = format!(
            "`tetrahedra` needs a model in space, and this one has {}; extrude it, or leave the option out",
            counted(shape.points.dimension, "coordinate")
        );
        return Err(Error::new(Code::DimensionMismatch, detail));
    }
    if shape.cell_dimension() == 0 && !shape.points.is_empty() {
        let hull = hull(shape, annotations, options, budget)?;
        return filled(&hull, &[], annotations, options, budget);
    }
    let overlay = Overlay::of_region(shape, std::mem::take(annotations), options, budget)?;
    let mut solids;
    (solids, *annotations) = overlay.held_atoms(Merging::Untouched, budget)?;
    let labels = annotations.sources.as_ref().map_or(Vec::new(), |sources| face_labels(sources, options));
    match filled(&solids, &labels, annotations, options, budget) {
        // A face is flat only within the tolerance, so its new triangles can cross a face that is as near as that.
        Err(error) if error.code() == Code::BadCoordinate => {
            (solids, *annotations) = overlay.held_atoms(Merging::None, budget)?;
            let labels: Vec<_> = (0..solids.cells.faces.len() as u32).collect();
            filled(&solids, &labels, annotations, options, budget)
        }
        outcome => outcome,
    }
}

/// The tetrahedra of the solids. The `annotations` pass from the solids to them.
fn filled(
    solids: &Complex,
    labels: &[u32],
    annotations: &mut Annotations,
    options: &Options,
    budget: &Budget,
) -> Result<Complex> {
    let mut mesh = Tetrahedra::default();
    if solids.cells.count(3) > 0 {
        let quality = TetQuality { min_angle: options.min_angle, max_volume: options.max_volume };
        if quality.max_volume.is_some() {
            quality.admit(measures(solids, &solids.cells.vertex_loops(), budget)?.iter().sum(), budget)?;
        }
        mesh = tetrahedralise(solids, labels, quality, annotations.tolerance, budget)?;
    } else {
        mesh.complex.points.dimension = 3;
        mesh.complex.cells.dimension = 3;
        mesh.complex.cells.solids.push(Lists::default());
    }
    if options.keep_dangling && annotations.is_arranged {
        annotations.warnings.extend(faces_outside(solids));
    }
    annotations.warnings.extend(mesh.warnings);
    take_origins(&mut annotations.parents, &mesh.solids, budget)?;
    take_origins(&mut annotations.sources, &mesh.faces, budget)?;
    Ok(mesh.complex)
}

/// The warning about kept dangling faces that are in no solid, and so border no tetrahedron.
fn faces_outside(solids: &Complex) -> Option<String> {
    let cells = &solids.cells;
    let mut is_outside = vec![true; cells.faces.len()];
    cells.solids.first()?.items().iter().for_each(|face| is_outside[face.cell()] = false);
    cells.dangling.iter().for_each(|&[_, face]| is_outside[face as usize] = false);
    let first = is_outside.iter().position(|&outside| outside)?;
    let place = solids.points.get(cells.tail(*cells.faces.items_of(first).first()?) as usize);
    let faces = counted(is_outside.iter().filter(|&&outside| outside).count(), "face");
    Some(format!("what lies outside the region was left out: {faces}, one at {place:?}"))
}

/// Labels that differ between the faces whose `sources` the answer must tell apart.
fn face_labels(sources: &OriginLists, options: &Options) -> Vec<u32> {
    if !options.implied_sources {
        return (0..sources.lists.len() as u32).collect();
    }
    // The faces of one element share its texts, so their addresses stand for them.
    let names = |&entry: &u32| {
        let Origin { operand, member, id, .. } = &sources.origins[entry as usize];
        (*operand, [member, id].map(|text| text.as_ref().map(|text| text.as_ptr())))
    };
    let mut labels = FxHashMap::default();
    let label = |list: &[u32]| {
        let next = labels.len() as u32;
        *labels.entry(list.iter().map(names).collect::<Vec<_>>()).or_insert(next)
    };
    sources.lists.iter().map(label).collect()
}

/// The convex hull as one solid, with all the points.
fn hull(shape: Shape, annotations: &mut Annotations, options: &Options, budget: &Budget) -> Result<Complex> {
    let points = shape.into_complex(annotations.tolerance, &mut annotations.warnings, budget)?.points;
    let mut complex = delaunay_within(points, annotations.tolerance, budget)?;
    if complex.cells.dimension < 3 {
        let detail = "the points lie in one plane, so no tetrahedron fits between them; leave `tetrahedra` out";
        return Err(Error::new(Code::DimensionMismatch, detail).at_point(complex.points.get(0)));
    }
    let mut faces: Vec<Signed> = complex.cells.solids[0].items().to_vec();
    cancel_opposites(&mut faces);
    complex.cells.solids[0] = Lists::from_iter([faces]);
    let none = |count: usize| OriginLists { lists: std::iter::repeat_n([], count).collect(), ..OriginLists::default() };
    annotations.sources = options.wants(Field::Sources).then(|| none(complex.cells.faces.len()));
    annotations.parents = options.needs_parents().then(|| none(1));
    Ok(complex)
}

/// Gives each part the list of the cell that it lies in, or an empty one for `NONE`.
fn take_origins(field: &mut Option<OriginLists>, cells: &[u32], budget: &Budget) -> Result<()> {
    if let Some(OriginLists { lists, .. }) = field {
        let of_cell = |&cell: &u32| if cell == NONE { &[] } else { &lists[cell as usize] };
        budget.admit_cells(cells.iter().map(|cell| of_cell(cell).len()).sum(), "the `parents` and `sources`")?;
        *lists = cells.iter().map(|cell| of_cell(cell).iter().copied()).collect();
    }
    Ok(())
}
