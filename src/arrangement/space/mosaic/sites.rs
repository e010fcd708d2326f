//! The vertices of a mosaic, given or computed, and the exact signs among them.

use crate::arrangement::space::bucket::View;
use crate::arrangement::space::mesh::Point;
use crate::base::NONE;
use crate::geometry::implicit::{Plane, Rational, Recipe, orient_rounded, orient_with_residues};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::normal;
use crate::geometry::{Bounds, Sign, Wide};
use std::cell::OnceCell;

const UNSTRETCHED: [f64; 3] = [1.0, 0.0, 1.0];

/// The points of a mesh, of which the last were computed from the earlier ones and are only rounded here.
#[derive(Clone, Copy)]
pub struct Stock<'a> {
    pub points: &'a [Point],
    pub recipes: &'a [Recipe],
}

impl Stock<'_> {
    #[inline]
    pub fn is_given(&self, point: u32) -> bool {
        (point as usize) < self.points.len() - self.recipes.len()
    }

    pub fn recipe(&self, point: u32) -> Recipe {
        let computed = (point as usize + self.recipes.len()).checked_sub(self.points.len());
        computed.map_or(Recipe::Given(point), |index| self.recipes[index])
    }

    pub fn exact(&self, point: u32) -> Rational {
        self.recipe(point).exact(self.points)
    }

    /// The sign of `a - b` along an axis.
    pub fn compare(&self, a: u32, b: u32, axis: usize) -> Sign {
        match Sign::of(self.points[a as usize][axis] - self.points[b as usize][axis]) {
            Sign::Zero if !(self.is_given(a) && self.is_given(b)) => self.exact(a).compare(&self.exact(b), axis),
            sign => sign,
        }
    }
}

/// A straight line in a mosaic, by what makes it.
#[derive(Clone, Copy, Debug)]
pub enum Line {
    Edge([u32; 2]),
    /// Where the plane of this triangle crosses the mosaic's.
    Trace([u32; 3]),
}

struct Site {
    position: [f64; 2],
    /// In the stock or, past its end, among the fresh points. `NONE` for a corner of a made-up frame.
    point: u32,
    /// Some lines that it is known to lie on. Three sites on one line need no arithmetic, which no filter could do.
    lines: [u32; 3],
    residue: OnceCell<Box<[Wide; 2]>>,
    exact: OnceCell<Box<Rational>>,
}

pub struct Sites<'a> {
    stock: Stock<'a>,
    /// The crossings that mosaics made, in the order of their numbers.
    pub fresh: Vec<(Recipe, Point)>,
    sites: Vec<Site>,
    lines: Vec<Line>,
    plane: [u32; 3],
    view: View,
    /// Bounds the coordinates of the computed sites.
    largest: f64,
    /// The upper triangular matrix by which shapes are judged.
    stretch: [f64; 3],
}

impl<'a> Sites<'a> {
    pub fn new(stock: Stock<'a>) -> Self {
        let view = View::of([[0.0; 3]; 3], 0.0);
        Self {
            stock,
            fresh: Vec::new(),
            sites: Vec::new(),
            lines: Vec::new(),
            plane: [0; 3],
            view,
            largest: 0.0,
            stretch: UNSTRETCHED,
        }
    }

    /// Starts anew in the plane of a triangle. The fresh points stay.
    pub fn clear(&mut self, plane: [u32; 3], view: View) {
        self.sites.clear();
        self.lines.clear();
        (self.plane, self.view, self.largest, self.stretch) = (plane, view, 0.0, UNSTRETCHED);
    }

    /// Judges shapes by the plane's own distances, and not by the picture's. Two walls that cross then agree, however
    /// they are turned, on the rungs between their long sides.
    pub fn undistort(&mut self) {
        let up = normal(self.plane.map(|corner| self.stock.points[corner as usize]));
        let [u, v] = self.view.axes().map(|axis| up[axis] / up[usize::from(self.view.axis)]);
        // A sliver's normal may point anywhere.
        if u.abs() <= 2.0 && v.abs() <= 2.0 {
            let first = (1.0 + u * u).sqrt();
            self.stretch = [first, u * v / first, (1.0 + u * u + v * v).sqrt() / first];
        }
    }

    /// The position by which Delaunay flips go.
    #[inline]
    pub fn stretched(&self, site: u32) -> [f64; 2] {
        let ([x, y], [a, b, c]) = (self.position(site), self.stretch);
        [a * x + b * y, c * y]
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    #[inline]
    pub fn point(&self, site: u32) -> u32 {
        self.sites[site as usize].point
    }

    #[inline]
    pub fn position(&self, site: u32) -> [f64; 2] {
        self.sites[site as usize].position
    }

    #[inline]
    pub fn picture(&self, point: u32) -> [f64; 2] {
        self.view.picture(self.stock.points[point as usize])
    }

    #[inline]
    pub fn add(&mut self, point: u32) -> u32 {
        self.push(self.picture(point), point)
    }

    /// Adds the three corners of a triangle that holds all of `bounds` well inside.
    pub fn add_frame(&mut self, bounds: Bounds<2>) {
        let ([x, y], side) = (bounds.centre(), bounds.longest_side());
        let reach = 4.0 * side + 1e-9 * (x.abs() + y.abs()) + f64::MIN_POSITIVE;
        for position in [[x - reach, y - reach], [x + reach, y - reach], [x, y + reach]] {
            self.push(position, NONE);
        }
    }

    /// Adds the point where two lines cross.
    pub fn add_crossing(&mut self, lines: [u32; 2]) -> u32 {
        let recipe = match lines.map(|line| self.lines[line as usize]) {
            [Line::Edge(edge), Line::Edge(other)] => Recipe::Pierce(edge, Plane::Along(other, self.view.axis)),
            [Line::Edge(edge), Line::Trace(plane)] | [Line::Trace(plane), Line::Edge(edge)] => {
                Recipe::Pierce(edge, Plane::Through(plane))
            }
            [Line::Trace(first), Line::Trace(second)] => {
                // In one order, so that the three mosaics that make this point make the same recipe.
                let mut planes = [self.plane, first, second];
                planes.sort_unstable();
                Recipe::Meet(planes)
            }
        };
        let rounded = recipe.rounded(self.stock.points);
        let site = self.push(self.view.picture(rounded), (self.stock.points.len() + self.fresh.len()) as u32);
        self.fresh.push((recipe, rounded));
        lines.into_iter().for_each(|line| self.put_on(site, line));
        site
    }

    #[inline]
    fn push(&mut self, position: [f64; 2], point: u32) -> u32 {
        if !self.is_exact(point) {
            self.largest = self.largest.max(position[0].abs()).max(position[1].abs());
        }
        self.sites.push(Site { position, point, lines: [NONE; 3], residue: OnceCell::new(), exact: OnceCell::new() });
        self.sites.len() as u32 - 1
    }

    #[inline]
    pub fn add_line(&mut self, line: Line) -> u32 {
        self.lines.push(line);
        self.lines.len() as u32 - 1
    }

    #[inline]
    pub fn put_on(&mut self, site: u32, line: u32) {
        let mut known = self.sites[site as usize].lines.iter_mut();
        if let Some(slot) = known.find(|slot| **slot == NONE || **slot == line) {
            *slot = line;
        }
    }

    #[inline]
    fn is_exact(&self, point: u32) -> bool {
        point == NONE || self.stock.is_given(point)
    }

    #[inline]
    pub fn orient(&self, a: u32, b: u32, c: u32) -> Sign {
        let (a, b, c) = (&self.sites[a as usize], &self.sites[b as usize], &self.sites[c as usize]);
        orient_rounded(a.position, b.position, c.position, self.largest)
            .unwrap_or_else(|| self.orient_exactly([a, b, c]))
    }

    fn orient_exactly(&self, sites: [&Site; 3]) -> Sign {
        let [a, b, c] = sites;
        if a.lines.iter().any(|line| *line != NONE && b.lines.contains(line) && c.lines.contains(line)) {
            Sign::Zero
        } else if sites.iter().all(|site| self.is_exact(site.point)) {
            orient2d(a.position, b.position, c.position)
        } else {
            let with_residue = |site: &Site| match self.recipe(site) {
                None => (site.position, [Wide::from(0.0); 2]),
                Some(recipe) => {
                    let residue = || Box::new(recipe.residue(self.stock.points, site.position, self.view.axes()));
                    (site.position, **site.residue.get_or_init(residue))
                }
            };
            orient_with_residues(sites.map(with_residue)).unwrap_or_else(|| {
                let exact = sites.map(|site| &**site.exact.get_or_init(|| self.rational(site)));
                Rational::orient(exact, self.view.axes())
            })
        }
    }

    /// `None` if its position is exact.
    fn recipe(&self, site: &Site) -> Option<Recipe> {
        match (site.point as usize).checked_sub(self.stock.points.len()) {
            _ if self.is_exact(site.point) => None,
            Some(fresh) => Some(self.fresh[fresh].0),
            None => Some(self.stock.recipe(site.point)),
        }
    }

    fn rational(&self, site: &Site) -> Box<Rational> {
        Box::new(match self.recipe(site) {
            None => Rational::in_picture(site.position, self.view.axes()),
            Some(recipe) => recipe.exact(self.stock.points),
        })
    }
}
