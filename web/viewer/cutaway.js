// What a cutting plane leaves to be drawn of a volume mesh.

/** @import { Scene } from "./scene.js" */

/**
 * A plane across an axis. `depth` is the share of the model's length that is cut away.
 * @typedef {{ axis: number, depth: number }} Cut
 */

/** For each axis, the end that the camera starts at. Cutting from there opens the mesh towards the eye. */
const NEAR_ENDS = [1, -1, 1];
/** A tetrahedron has this many indices for its four triangles, and as many for its six edges. */
const INDICES = 12;

/**
 * The scene's mesh with only the tetrahedra whose centroids are behind the plane. The faces between two of them are left
 * out too, so that the work for a frame follows the surface and not the volume.
 * @param {Scene} scene
 * @param {Cut} cut
 * @param {boolean} exploded Then no tetrahedron hides another.
 * @returns {Scene["mesh"]}
 */
export function cutaway(scene, cut, exploded) {
  const { whole, cellCount, complex } = scene;
  const faces = complex.boundary?.[3].indices ?? [];
  const kept = behind(scene, cut);
  const keptAtFace = new Uint8Array(complex.counts[2]);
  for (let at = 0; at < faces.length; at++) keptAtFace[faces[at]] += kept[at >> 2];

  const triangles = new Uint32Array(INDICES * cellCount);
  const lines = new Uint32Array(INDICES * cellCount);
  const lineStarts = new Uint32Array(cellCount + 1);
  let [triangleEnd, lineEnd] = [0, 0];
  for (let cell = 0; cell < cellCount; cell++) {
    const first = triangleEnd;
    for (let at = 4 * cell; kept[cell] && at < 4 * cell + 4; at++) {
      if (!exploded && keptAtFace[faces[at]] > 1) continue;
      for (let corner = 0; corner < 3; corner++) triangles[triangleEnd++] = whole.triangles[3 * at + corner];
    }
    // Three faces have all six edges between them.
    if (triangleEnd - first >= 9) {
      for (let at = INDICES * cell; at < INDICES * (cell + 1); at++) lines[lineEnd++] = whole.lines[at];
    } else {
      for (let at = first; at < triangleEnd; at++) {
        lines[lineEnd++] = triangles[at];
        lines[lineEnd++] = triangles[at % 3 === 2 ? at - 2 : at + 1];
      }
    }
    lineStarts[cell + 1] = lineEnd;
  }
  return { ...whole, triangles: triangles.subarray(0, triangleEnd), lines: lines.subarray(0, lineEnd), lineStarts };
}

/**
 * For each cell, 1 if its centroid is behind the plane.
 * @param {Scene} scene
 * @param {Cut} cut
 */
function behind({ points, centres, cellCount }, { axis, depth }) {
  let [far, near] = [Infinity, -Infinity];
  for (let at = axis; at < points.length; at += 3) {
    far = Math.min(far, NEAR_ENDS[axis] * points[at]);
    near = Math.max(near, NEAR_ENDS[axis] * points[at]);
  }
  const level = near + depth * (far - near);
  const kept = new Uint8Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) kept[cell] = Number(NEAR_ENDS[axis] * centres[4 * cell + axis] <= level);
  return kept;
}
