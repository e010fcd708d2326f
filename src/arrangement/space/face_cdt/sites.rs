//! The vertices of a CDT, explicit or implicit, and the exact orientation test among them.

use crate::arrangement::space::broad_phase::AxisProjection;
use crate::arrangement::space::mesh::{Point, VertexId};
use crate::base::index::index_type;
use crate::geometry::implicit::{HomogeneousPoint, ImplicitPlane, ImplicitPoint, orient_rounded, orient_with_residues};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::normal;
use crate::geometry::{Bounds, DoubleDouble, Sign};
use std::cell::OnceCell;

index_type! {
    /// The index of a vertex within one CDT.
    pub struct SiteId;
}

index_type! {
    /// The index of a [`SupportLine`] within one CDT.
    pub struct LineId;
}

const IDENTITY: [f64; 3] = [1.0, 0.0, 1.0];

/// The points of a mesh. The last ones are the rounded coordinates of the `implicit_points`, in the same order.
#[derive(Clone, Copy)]
pub struct PointStore<'a> {
    pub points: &'a [Point],
    pub implicit_points: &'a [ImplicitPoint],
}

impl PointStore<'_> {
    #[inline]
    pub fn is_explicit(&self, vertex: VertexId) -> bool {
        vertex.index() < self.points.len() - self.implicit_points.len()
    }

    pub fn implicit_point(&self, vertex: VertexId) -> ImplicitPoint {
        let computed = (vertex.index() + self.implicit_points.len()).checked_sub(self.points.len());
        computed.map_or(ImplicitPoint::Explicit(vertex), |index| self.implicit_points[index])
    }

    pub fn exact(&self, vertex: VertexId) -> HomogeneousPoint {
        self.implicit_point(vertex).exact(self.points)
    }

    /// The sign of `a - b` along an axis.
    pub fn compare(&self, a: VertexId, b: VertexId, axis: usize) -> Sign {
        match Sign::of(self.points[a][axis] - self.points[b][axis]) {
            Sign::Zero if !(self.is_explicit(a) && self.is_explicit(b)) => self.exact(a).compare(&self.exact(b), axis),
            sign => sign,
        }
    }
}

/// The line on which a constraint lies. It is defined by explicit points, so a crossing of two is an implicit point.
#[derive(Clone, Copy, Debug)]
pub enum SupportLine {
    /// The line through two vertices.
    Edge([VertexId; 2]),
    /// The line in which the plane of this triangle cuts the plane of the CDT.
    PlaneCut([VertexId; 3]),
}

struct CdtSite {
    position: [f64; 2],
    /// Its index in the store or, past the store's end, among the new points. `NONE` for an artificial corner.
    vertex: VertexId,
    /// Some lines that it is known to lie on. They prove three sites collinear, which no floating-point filter can.
    lines: [LineId; 3],
    /// The exact position less the rounded one, and the exact position. Each is computed when a test first needs it.
    residue: OnceCell<Box<[DoubleDouble; 2]>>,
    exact: OnceCell<Box<HomogeneousPoint>>,
}

pub struct Sites<'a> {
    store: PointStore<'a>,
    /// The crossings that this CDT has constructed for one batch of jobs, with their rounded coordinates.
    pub new_points: Vec<(ImplicitPoint, Point)>,
    sites: Vec<CdtSite>,
    lines: Vec<SupportLine>,
    plane: [VertexId; 3],
    projection: AxisProjection,
    /// A bound on the coordinates of the implicit sites.
    largest: f64,
    /// An upper triangular matrix that maps positions to those on which the Delaunay test is made.
    metric: [f64; 3],
}

impl<'a> Sites<'a> {
    pub fn new(store: PointStore<'a>) -> Self {
        let projection = AxisProjection::of([[0.0; 3]; 3], 0.0);
        Self {
            store,
            new_points: Vec::new(),
            sites: Vec::new(),
            lines: Vec::new(),
            plane: [VertexId(0); 3],
            projection,
            largest: 0.0,
            metric: IDENTITY,
        }
    }

    /// Starts again in the plane of a triangle. The new points are kept.
    pub fn clear(&mut self, plane: [VertexId; 3], projection: AxisProjection) {
        self.sites.clear();
        self.lines.clear();
        self.plane = plane;
        self.projection = projection;
        self.largest = 0.0;
        self.metric = IDENTITY;
    }

    /// Makes the Delaunay test use true distances in the plane, and not projected ones. Two walls that cross then
    /// choose matching edges between their long sides, however they are rotated.
    pub fn use_plane_metric(&mut self) {
        let up = normal(self.plane.map(|corner| self.store.points[corner]));
        let [u, v] = self.projection.axes().map(|axis| up[axis] / up[usize::from(self.projection.axis)]);
        // A sliver's normal may point anywhere.
        if u.abs() <= 2.0 && v.abs() <= 2.0 {
            let first = (1.0 + u * u).sqrt();
            self.metric = [first, u * v / first, (1.0 + u * u + v * v).sqrt() / first];
        }
    }

    /// The position on which the Delaunay test is made.
    #[inline]
    pub fn metric_position(&self, site: SiteId) -> [f64; 2] {
        let [x, y] = self.position(site);
        let [a, b, c] = self.metric;
        [a * x + b * y, c * y]
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    #[inline]
    pub fn vertex(&self, site: SiteId) -> VertexId {
        self.sites[site].vertex
    }

    #[inline]
    pub fn position(&self, site: SiteId) -> [f64; 2] {
        self.sites[site].position
    }

    #[inline]
    pub fn project(&self, vertex: VertexId) -> [f64; 2] {
        self.projection.project(self.store.points[vertex])
    }

    #[inline]
    pub fn add(&mut self, vertex: VertexId) -> SiteId {
        self.push(self.project(vertex), vertex)
    }

    /// Adds the three corners of a triangle that holds all of `bounds` well inside.
    pub fn add_enclosing_triangle(&mut self, bounds: Bounds<2>) {
        let [x, y] = bounds.centre();
        let side = bounds.longest_side();
        let reach = 4.0 * side + 1e-9 * (x.abs() + y.abs()) + f64::MIN_POSITIVE;
        for position in [[x - reach, y - reach], [x + reach, y - reach], [x, y + reach]] {
            self.push(position, VertexId::NONE);
        }
    }

    /// Adds the point where two lines cross.
    pub fn add_crossing(&mut self, lines: [LineId; 2]) -> SiteId {
        let implicit_point = match lines.map(|line| self.lines[line]) {
            [SupportLine::Edge(edge), SupportLine::Edge(other)] => {
                ImplicitPoint::LinePlane(edge, ImplicitPlane::Along(other, self.projection.axis))
            }
            [SupportLine::Edge(edge), SupportLine::PlaneCut(plane)]
            | [SupportLine::PlaneCut(plane), SupportLine::Edge(edge)] => {
                ImplicitPoint::LinePlane(edge, ImplicitPlane::Through(plane))
            }
            [SupportLine::PlaneCut(first), SupportLine::PlaneCut(second)] => {
                // The planes are sorted, so that the three CDTs that make this point construct it alike.
                let mut planes = [self.plane, first, second];
                planes.sort_unstable();
                ImplicitPoint::ThreePlanes(planes)
            }
        };
        let rounded = implicit_point.rounded(self.store.points);
        let site =
            self.push(self.projection.project(rounded), VertexId::new(self.store.points.len() + self.new_points.len()));
        self.new_points.push((implicit_point, rounded));
        lines.into_iter().for_each(|line| self.put_on(site, line));
        site
    }

    #[inline]
    fn push(&mut self, position: [f64; 2], vertex: VertexId) -> SiteId {
        if !self.is_exact(vertex) {
            self.largest = self.largest.max(position[0].abs()).max(position[1].abs());
        }
        self.sites.push(CdtSite {
            position,
            vertex,
            lines: [LineId::NONE; 3],
            residue: OnceCell::new(),
            exact: OnceCell::new(),
        });
        SiteId::new(self.sites.len() - 1)
    }

    #[inline]
    pub fn add_line(&mut self, line: SupportLine) -> LineId {
        self.lines.push(line);
        LineId::new(self.lines.len() - 1)
    }

    /// Records that a site lies on a line. Only the first three lines are kept.
    #[inline]
    pub fn put_on(&mut self, site: SiteId, line: LineId) {
        let mut known = self.sites[site].lines.iter_mut();
        if let Some(slot) = known.find(|slot| **slot == LineId::NONE || **slot == line) {
            *slot = line;
        }
    }

    #[inline]
    fn is_exact(&self, vertex: VertexId) -> bool {
        vertex == VertexId::NONE || self.store.is_explicit(vertex)
    }

    #[inline]
    pub fn orient(&self, a: SiteId, b: SiteId, c: SiteId) -> Sign {
        let (a, b, c) = (&self.sites[a], &self.sites[b], &self.sites[c]);
        orient_rounded(a.position, b.position, c.position, self.largest)
            .unwrap_or_else(|| self.orient_exactly([a, b, c]))
    }

    fn orient_exactly(&self, sites: [&CdtSite; 3]) -> Sign {
        let [a, b, c] = sites;
        if a.lines.iter().any(|line| *line != LineId::NONE && b.lines.contains(line) && c.lines.contains(line)) {
            Sign::Zero
        } else if sites.iter().all(|site| self.is_exact(site.vertex)) {
            orient2d(a.position, b.position, c.position)
        } else {
            let with_residue = |site: &CdtSite| match self.implicit_point(site) {
                None => (site.position, [DoubleDouble::from(0.0); 2]),
                Some(implicit_point) => {
                    let residue =
                        || Box::new(implicit_point.residue(self.store.points, site.position, self.projection.axes()));
                    (site.position, **site.residue.get_or_init(residue))
                }
            };
            orient_with_residues(sites.map(with_residue)).unwrap_or_else(|| {
                let exact = sites.map(|site| &**site.exact.get_or_init(|| self.homogeneous(site)));
                HomogeneousPoint::orient(exact, self.projection.axes())
            })
        }
    }

    /// `None` if its position is exact.
    fn implicit_point(&self, site: &CdtSite) -> Option<ImplicitPoint> {
        if self.is_exact(site.vertex) {
            return None;
        }
        match site.vertex.index().checked_sub(self.store.points.len()) {
            Some(index) => Some(self.new_points[index].0),
            None => Some(self.store.implicit_point(site.vertex)),
        }
    }

    fn homogeneous(&self, site: &CdtSite) -> Box<HomogeneousPoint> {
        Box::new(match self.implicit_point(site) {
            None => HomogeneousPoint::from_projection(site.position, self.projection.axes()),
            Some(implicit_point) => implicit_point.exact(self.store.points),
        })
    }
}
