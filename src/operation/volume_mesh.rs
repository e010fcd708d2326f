//! Tetrahedra that fill the region of a model in space, or the convex hull of bare points.

use super::measured::Annotations;
use super::measures::measures;
use super::overlay::Overlay;
use super::{Field, Options, OriginLists};
use crate::base::{Budget, Code, Error, Lists, NONE, Result, approximate, counted};
use crate::complex::{Complex, Signed, cancel_opposites};
use crate::model::{Origin, SINGLE_PRECISION, Shape};
use crate::triangulation::{Setback, Solids, TetQuality, Tetrahedra, delaunay_within, tetrahedralise};
use rustc_hash::FxHashMap;

/// The tolerances that are tried in turn if the default leaves walls that cannot be kept, as shares of the largest
/// coordinate. The arrangement then joins what is too close.
const COARSER: [f64; 4] = [1e-9, SINGLE_PRECISION, 1e-5, 1e-4];
/// A tolerance that changes the volume by more than this share has reached the model's own features.
const MOST_CHANGE: f64 = 1e-3;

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
    let prepared = std::mem::take(annotations);
    let region =
        |tolerance: f64| SolidRegion::of(shape.clone(), Annotations { tolerance, ..prepared.clone() }, options, budget);
    let first = region(prepared.tolerance)?;
    let may_raise = options.tolerance.is_none();
    let setback = match first.filled(may_raise, annotations, options, budget)? {
        Ok(mesh) => return Ok(mesh),
        Err(setback) => setback,
    };
    let (least, cause) = match setback {
        Setback::TooClose(place) => (0.0, format!("faces come too close for tetrahedra in f64, at {place:?}")),
        Setback::TooManySplits => {
            (SINGLE_PRECISION, "thin triangles or layers would take very many vertices".to_owned())
        }
    };
    let shares = COARSER.into_iter().filter(|&share| may_raise && share >= least);
    let tolerances = shares.map(|share| approximate(share * shape.points.largest_coordinate(), 2));
    for tolerance in tolerances.filter(|&tolerance| tolerance > 2.0 * prepared.tolerance) {
        let coarser = region(tolerance)?;
        if (coarser.volume - first.volume).abs() > MOST_CHANGE * first.volume {
            break;
        }
        if let Ok(mesh) = coarser.filled(true, annotations, options, budget)? {
            annotations.warnings.push(format!(
                "the tolerance was raised to {tolerance:?}, since {cause}; a `tolerance` that is given is kept"
            ));
            return Ok(mesh);
        }
    }
    match setback {
        Setback::TooClose(_) => Err(refusal(setback)),
        Setback::TooManySplits => first.filled(false, annotations, options, budget)?.map_err(refusal),
    }
}

fn refusal(setback: Setback) -> Error {
    match setback {
        Setback::TooClose(place) => {
            let detail = "faces come so close here that no tetrahedra in f64 fit between them; raise `tolerance` to \
                          join them";
            Error::new(Code::BadCoordinate, detail).at_point(&place)
        }
        Setback::TooManySplits => {
            Error::new(Code::TooComplex, "the faces need too many new vertices; raise `tolerance`")
        }
    }
}

/// The solids that are to be filled.
struct SolidRegion {
    complex: Complex,
    annotations: Annotations,
    volume: f64,
}

impl SolidRegion {
    fn of(shape: Shape, mut annotations: Annotations, options: &Options, budget: &Budget) -> Result<Self> {
        let complex;
        if shape.cell_dimension() == 0 && !shape.points.is_empty() {
            complex = hull(shape, &mut annotations, options, budget)?;
        } else {
            (complex, annotations) = Overlay::of_region(shape, annotations, options, budget)?.held_atoms(budget)?;
            if options.keep_dangling {
                annotations.warnings.extend(faces_outside(&complex));
            }
        }
        let volume = measures(&complex, &complex.cells.vertex_loops(), budget)?.iter().sum();
        Ok(Self { complex, annotations, volume })
    }

    /// Gives the tetrahedra, and sets their `annotations`.
    fn filled(
        &self,
        may_give_up: bool,
        annotations: &mut Annotations,
        options: &Options,
        budget: &Budget,
    ) -> Result<Result<Complex, Setback>> {
        let mut mesh = Tetrahedra::default();
        *annotations = self.annotations.clone();
        if self.complex.cells.count(3) > 0 {
            let quality = TetQuality { min_angle: options.min_angle, max_volume: options.max_volume };
            quality.admit(self.volume, budget)?;
            let labels = &annotations.sources.as_ref().map_or(Vec::new(), |sources| face_labels(sources, options));
            let solids = Solids { complex: &self.complex, labels, tolerance: annotations.tolerance };
            match tetrahedralise(solids, quality, may_give_up, budget)? {
                Ok(tetrahedra) => mesh = tetrahedra,
                Err(setback) => return Ok(Err(setback)),
            }
        } else {
            mesh.complex.points.dimension = 3;
            mesh.complex.cells.dimension = 3;
            mesh.complex.cells.solids.push(Lists::default());
        }
        annotations.warnings.extend(mesh.warnings);
        take_origins(&mut annotations.parents, &mesh.solids, budget)?;
        take_origins(&mut annotations.sources, &mesh.faces, budget)?;
        Ok(Ok(mesh.complex))
    }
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
