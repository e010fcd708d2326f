//! Cuts each job along its touches, apart from all the others.

use super::crossing::Place;
use super::touches::Jobs;
use crate::arrangement::space::bucket::View;
use crate::arrangement::space::mesh::{Mesh, Triangle};
use crate::arrangement::space::mosaic::{Line, Mosaic, Pieces, Sheet};
use crate::base::Result;

pub struct Splitter<'a> {
    pub mesh: &'a Mesh,
    pub views: &'a [View],
    pub jobs: &'a Jobs,
}

impl Splitter<'_> {
    /// The pieces turn as the job's first triangle does. `sheet` is scratch space.
    pub fn split(&self, job: usize, mosaic: &mut Mosaic, sheet: &mut Sheet, pieces: &mut Pieces) -> Result<()> {
        let members = &self.jobs.members[job];
        let (host, view) = (self.mesh.triangles[members[0] as usize], self.views[members[0] as usize]);
        sheet.clear();
        if members.len() == 1 {
            mosaic.sites.clear(host.corners, view);
            self.split_alone(job, host, mosaic, &mut sheet.points)?;
            let corners = mosaic
                .triangles()
                .map(|[a, b, c]| [mosaic.sites.point(a), mosaic.sites.point(b), mosaic.sites.point(c)]);
            pieces.triangles.extend(corners.map(|corners| Triangle { corners, cover: host.cover }));
            return Ok(());
        }
        for triangle in members.iter().map(|&member| self.mesh.triangles[member as usize]) {
            sheet.add_outline(&triangle.corners, triangle.cover);
        }
        for (touch, party) in self.jobs.cuts_of(job) {
            sheet.points.extend(touch.points);
            if touch.divides(party) {
                sheet.segments.push((touch.points, self.trace(touch.triangles[1 - party])));
            }
        }
        mosaic.overlay(sheet, (host.corners, view), &self.mesh.covers, pieces).map(drop)
    }

    fn trace(&self, triangle: u32) -> Line {
        Line::Trace(self.mesh.triangles[triangle as usize].corners)
    }

    /// A triangle alone is its own frame, and knows which points are on its sides without arithmetic.
    fn split_alone(&self, job: usize, host: Triangle, mosaic: &mut Mosaic, points: &mut Vec<u32>) -> Result<()> {
        let ends = self.jobs.cuts_of(job).flat_map(|(touch, party)| touch.points.into_iter().zip(touch.places[party]));
        points.extend(ends.clone().filter(|(_, place)| !matches!(place, Place::Corner(_))).map(|(point, _)| point));
        points.sort_unstable();
        points.dedup();
        for &point in host.corners.iter().chain(points.iter()) {
            mosaic.sites.add(point);
        }
        for side in 0..3 {
            let line = mosaic.sites.add_line(Line::Edge(host.side(side as usize)));
            mosaic.sites.put_on(side, line);
            mosaic.sites.put_on((side + 1) % 3, line);
        }
        let site = |point: u32, place: Place| match place {
            Place::Corner(corner) => u32::from(corner),
            _ => 3 + points.partition_point(|&other| other < point) as u32,
        };
        for (point, place) in ends {
            if let Place::Side(side) = place {
                mosaic.sites.put_on(site(point, place), u32::from(side));
            }
        }
        mosaic.lay()?;
        for (touch, party) in self.jobs.cuts_of(job).filter(|(touch, party)| touch.divides(*party)) {
            let line = mosaic.sites.add_line(self.trace(touch.triangles[1 - party]));
            let ends = [site(touch.points[0], touch.places[party][0]), site(touch.points[1], touch.places[party][1])];
            mosaic.force(ends, line, |_| ())?;
        }
        Ok(())
    }
}
