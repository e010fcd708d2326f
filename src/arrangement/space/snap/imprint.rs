//! Triangulates anew whatever has a contact, through the vertices and along the edges that are near it.

use super::contacts::rising;
use super::probe::Facet;
use super::{Contacts, sheets};
use crate::arrangement::space::bucket::Buckets;
use crate::arrangement::space::mesh::{Mesh, Triangle};
use crate::arrangement::space::mosaic::{Line, Pieces, Sheet, Stock, run_jobs};
use crate::base::{BATCH, Budget, Lists, Result};
use crate::geometry::implicit::{Plane, Recipe};
use crate::geometry::vector::{dot, sub};
use crate::geometry::weld;
use rayon::prelude::*;

pub fn imprint(
    mesh: &mut Mesh,
    buckets: &Buckets,
    mut contacts: Contacts,
    tolerance: f64,
    budget: &Budget,
) -> Result<()> {
    add_crossings(mesh, buckets, &mut contacts, tolerance, budget)?;
    let bends = Bends::new(mesh, &contacts.on_edges);
    let bent = mesh.triangles.par_iter().with_min_len(BATCH);
    let mut affected: Vec<bool> =
        bent.map(|triangle| (0..3).any(|side| !bends.on(triangle.side(side)).is_empty())).collect();
    let others = contacts.on_faces.iter().map(|(triangle, _)| triangle).chain(contacts.overlaps.as_flattened());
    others.for_each(|&triangle| affected[triangle as usize] = true);
    let triangles: Vec<u32> = (0..affected.len() as u32).filter(|&triangle| affected[triangle as usize]).collect();
    let sheets = sheets::gather(mesh, &triangles, &contacts.overlaps, tolerance, budget)?;
    let on_faces = Lists::grouped(mesh.triangles.len(), contacts.on_faces.iter().copied());
    let links = links(mesh, &triangles, &contacts, &bends);

    let stock = Stock { points: &mesh.points, recipes: &[] };
    let batches = run_jobs(stock, sheets.len(), budget, |job, mosaic, sheet, pieces| {
        sheet.clear();
        for &member in &sheets[job] {
            let triangle = mesh.triangles[member as usize];
            sheet.outlines.push(bends.outline(triangle));
            sheet.covers.push(triangle.cover);
            sheet.points.extend(&on_faces[member as usize]);
        }
        if sheet.outlines.items().is_empty() {
            return Ok(());
        }
        add_edges_between_points(sheet, &links);
        let host = sheets[job][0] as usize;
        let paths = mosaic.overlay(sheet, (mesh.triangles[host].corners, buckets.views[host]), &mesh.covers, pieces)?;
        fill_detours(sheet, &paths, pieces);
        Ok(())
    })?;
    let mut affected = affected.into_iter();
    mesh.triangles.retain(|_| affected.next() == Some(false));
    let (first_fresh, first_stack) = (mesh.points.len(), mesh.covers.end());
    batches.iter().for_each(|pieces| pieces.add_to(mesh, first_fresh, first_stack, |_, _| ()));
    Ok(())
}

/// Makes a vertex for each crossing, and finds its own contacts.
fn add_crossings(
    mesh: &mut Mesh,
    buckets: &Buckets,
    contacts: &mut Contacts,
    tolerance: f64,
    budget: &Budget,
) -> Result<()> {
    let (crossings, first) = (std::mem::take(&mut contacts.crossings), mesh.points.len());
    let place = |&([edge, other], axis): &([[u32; 2]; 2], u8)| {
        Recipe::Pierce(edge, Plane::Along(other, axis)).rounded(&mesh.points)
    };
    let places: Vec<_> = crossings.par_iter().with_min_len(256).map(place).collect();
    mesh.points.extend(&places);
    let kept = weld(&mesh.points, tolerance, budget)?;
    mesh.points.truncate(first);
    let mut numbers = Vec::with_capacity(places.len());
    for (index, (edges, _)) in crossings.into_iter().enumerate() {
        let survivor = kept.as_ref().map_or(first + index, |kept| kept[first + index] as usize);
        let vertex = match survivor.checked_sub(first) {
            None => survivor as u32,
            Some(earlier) if earlier < index => numbers[earlier],
            Some(_) => {
                mesh.points.push(places[index]);
                mesh.points.len() as u32 - 1
            }
        };
        numbers.push(vertex);
        contacts.on_edges.extend(edges.into_iter().filter(|edge| !edge.contains(&vertex)).map(|edge| (edge, vertex)));
    }
    let found = mesh.points[first..].par_chunks(256).enumerate().map(|(batch, points)| {
        let mut found = Contacts::default();
        for (vertex, &point) in ((first + 256 * batch) as u32..).zip(points) {
            buckets.visit_near(point, |triangle| {
                let facet = Facet::new(mesh.corners(triangle));
                if facet.height(point).abs() <= tolerance {
                    found.probe(mesh, triangle, &facet, vertex, tolerance);
                }
            });
        }
        budget.check().map(|()| found)
    });
    for found in found.collect::<Result<Vec<_>>>()? {
        contacts.on_edges.extend(found.on_edges);
        contacts.on_faces.extend(found.on_faces);
    }
    contacts.drop_repeats();
    Ok(())
}

/// The vertices that edges are routed through.
struct Bends {
    /// Per lower vertex: the upper one and a vertex between them, by edge and then in order along it.
    lists: Lists<[u32; 2]>,
}

impl Bends {
    /// `on_edges` is sorted.
    fn new(mesh: &Mesh, on_edges: &[([u32; 2], u32)]) -> Self {
        let mut sorted = on_edges.to_vec();
        sorted.par_chunk_by_mut(|a, b| a.0 == b.0).for_each(|bends| {
            let [from, to] = mesh.ends(bends[0].0);
            let along = |vertex: u32| dot(sub(mesh.points[vertex as usize], from), sub(to, from));
            bends.sort_by(|a, b| along(a.1).total_cmp(&along(b.1)));
        });
        Self {
            lists: Lists::grouped(mesh.points.len(), sorted.iter().map(|&([low, high], vertex)| (low, [high, vertex]))),
        }
    }

    fn on(&self, edge: [u32; 2]) -> &[[u32; 2]] {
        let [low, high] = rising(edge);
        let list = &self.lists[low as usize];
        &list[list.partition_point(|bend| bend[0] < high)..list.partition_point(|bend| bend[0] <= high)]
    }

    /// The vertices of an edge's route, without the last.
    fn route(&self, [tail, head]: [u32; 2]) -> impl Iterator<Item = u32> + Clone {
        let bends = self.on([tail, head]);
        let nth = move |at: usize| bends[if tail < head { at } else { bends.len() - 1 - at }][1];
        std::iter::once(tail).chain((0..bends.len()).map(nth))
    }

    /// The routes of a triangle's sides, less each stretch that is walked there and back. Empty if that leaves nothing.
    fn outline(&self, triangle: Triangle) -> Vec<u32> {
        let mut walk: Vec<u32> = Vec::new();
        for vertex in (0..3).flat_map(|side| self.route(triangle.side(side))).chain([triangle.corners[0]]) {
            if walk.len() >= 2 && walk[walk.len() - 2] == vertex {
                walk.pop();
            } else {
                walk.push(vertex);
            }
        }
        let mut spike = 0;
        while walk.len() > 2 * spike + 3 && walk[spike + 1] == walk[walk.len() - 2 - spike] {
            spike += 1;
        }
        walk.truncate(walk.len() - 1 - spike);
        walk.drain(..spike);
        walk
    }
}

/// Per vertex, the later ones that a routed edge joins it to, where both are on triangles that are laid anew.
fn links(mesh: &Mesh, affected: &[u32], contacts: &Contacts, bends: &Bends) -> Lists<u32> {
    let mut involved = vec![false; mesh.points.len()];
    let corners = affected.iter().flat_map(|&triangle| mesh.triangles[triangle as usize].corners);
    let landed =
        contacts.on_edges.iter().map(|contact| contact.1).chain(contacts.on_faces.iter().map(|contact| contact.1));
    corners.chain(landed).for_each(|vertex| involved[vertex as usize] = true);
    let sides =
        mesh.triangles.par_iter().with_min_len(BATCH).flat_map_iter(|triangle| (0..3).map(|side| triangle.side(side)));
    let steps = sides.filter(|side| side.iter().all(|&end| involved[end as usize])).flat_map_iter(|side| {
        let route = bends.route(side);
        route.clone().zip(route.skip(1).chain([side[1]])).map(|(from, to)| rising([from, to]))
    });
    let mut steps: Vec<_> = steps.collect();
    steps.par_sort_unstable();
    steps.dedup();
    Lists::grouped(mesh.points.len(), steps.iter().map(|&[low, high]| (low, high)))
}

/// An edge with both ends on a sheet lies in it, and must be an edge of it.
fn add_edges_between_points(sheet: &mut Sheet, links: &Lists<u32>) {
    sheet.gather_points();
    for &low in &sheet.points {
        let (linked, points) = (&links[low as usize], &sheet.points[..]);
        let (few, many) = if linked.len() < points.len() { (linked, points) } else { (points, linked) };
        let common = few.iter().filter(|high| many.binary_search(high).is_ok());
        sheet.segments.extend(common.map(|&high| ([low, high], Line::Edge([low, high]))));
    }
}

/// Where the mosaic split a step of an outline, the neighbours do not know. Flat triangles between the step and its
/// path keep the surface closed, and the next round takes them out.
fn fill_detours(sheet: &Sheet, paths: &Lists<u32>, pieces: &mut Pieces) {
    for (outline, &cover) in sheet.covers.iter().enumerate() {
        let corners = &sheet.outlines[outline];
        for (at, path) in sheet.outlines.range(outline).map(|step| &paths[step]).enumerate() {
            let (tail, head) = (corners[at], corners[(at + 1) % corners.len()]);
            let steps = path.iter().zip(path[1..].iter().chain([&head]));
            let fillers = steps.map(|(&from, &to)| Triangle { corners: [tail, to, from], cover });
            pieces.triangles.extend(fillers.filter(|filler| !filler.is_collapsed()));
        }
    }
}
