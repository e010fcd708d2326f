// What is written over the picture: the cells' numbers or captions, and the places of an error and of warnings.

/** @import { Camera } from "./camera.js" */
/** @import { Scene } from "./scene.js" */

/**
 * A number or a caption, at a point of the scene that moves with a cell in an exploded view.
 * @typedef {{ index: number, text: string, at: number[], cell: number, size: number }} Label
 */

/**
 * A point of the model, and the number of the warning that names it.
 * @typedef {{ at: number[], number: number }} WarningMarker
 */

/** Each box of this many pixels gets at most one label, so that labels stay legible and their number is bounded. */
const BOX = { width: 44, height: 20 };
/** A cell that is smaller on the screen, in pixels, has no room for its number. */
const MIN_LABELLED_SIZE = 14;
/** In characters. The inspector shows the rest. */
const MAX_CAPTION_LENGTH = 32;
const WARNING_COLOUR = "#b45309";

/**
 * The labels of all cells of one dimension, the largest first.
 * @param {Scene} scene
 * @param {number} dimension
 * @returns {Label[]}
 */
export function labelsOf(scene, dimension) {
  const { complex, points, centres, mesh } = scene;
  /** @type {(vertices: number[]) => number[]} */
  const middleOf = (vertices) =>
    [0, 1, 2].map((axis) => vertices.reduce((sum, vertex) => sum + points[3 * vertex + axis], 0) / vertices.length);
  /** @type {(index: number) => number[]} */
  const placeOf = (index) => {
    if (dimension === 0) return middleOf([index]);
    if (dimension === 1) return middleOf(complex.EV?.[index] ?? []);
    const centroid = [...centres.subarray(4 * index, 4 * index + 3)];
    if (dimension === 3) return centroid;
    // The centroid of a face that is not convex may lie in another face.
    const triangles = complex.triangles?.[index] ?? [];
    if (!scene.inSpace && triangles.some((triangle) => triangleContains(points, triangle, centroid))) return centroid;
    return middleOf(
      triangles.reduce((a, b) => (doubleArea(points, b) > doubleArea(points, a) ? b : a), triangles[0] ?? []),
    );
  };
  const isTop = dimension === complex.dimension && dimension >= 2;
  return Array.from({ length: dimension <= 3 ? (complex.counts[dimension] ?? 0) : 0 }, (_, index) => ({
    index,
    text: String(index),
    at: placeOf(index),
    cell: isTop ? index : (mesh.owners[dimension]?.[index] ?? scene.cellCount),
    size: isTop ? scene.sideOf(complex.measures?.[index] ?? 0) : scene.edgeSpacing,
  })).sort((a, b) => b.size - a.size);
}

/**
 * A label for each top cell that has captions.
 * @param {Scene} scene
 * @returns {Label[]}
 */
export function captionsOf(scene) {
  const { captions, dimension } = scene.complex;
  if (!captions?.some((texts) => texts.length > 0)) return [];
  return labelsOf(scene, dimension).flatMap((label) => {
    const whole = captions[label.index].join(" · ");
    const text = whole.length > MAX_CAPTION_LENGTH ? `${whole.slice(0, MAX_CAPTION_LENGTH - 1)}…` : whole;
    return text ? [{ ...label, text }] : [];
  });
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Label[]} labels
 * @param {Scene} scene
 * @param {Camera} camera
 * @param {number} explode
 */
export function drawLabels(context, labels, scene, camera, explode) {
  const { centres } = scene;
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3 });
  Object.assign(context, { font: "600 12px system-ui, sans-serif", fillStyle: "#151c2c", strokeStyle: "#ffffffd0" });
  const taken = new Set();
  for (const { text, at, cell, size } of labels) {
    if (size * camera.scale < MIN_LABELLED_SIZE) break;
    if (!scene.isDrawn(cell)) continue;
    const shrink = (1 - 1 / explode) * centres[4 * cell + 3];
    /** @type {(axis: number) => number} */
    const moved = (axis) => at[axis] + (centres[4 * cell + axis] - at[axis]) * shrink;
    const [x, y] = camera.project(moved(0), moved(1), moved(2));
    const box = Math.floor(y / BOX.height) * 1000 + Math.floor(x / BOX.width);
    if (!(x >= 0 && y >= 0 && x <= camera.width && y <= camera.height) || taken.has(box)) continue;
    taken.add(box);
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} pixel
 */
export function drawErrorMarker(context, [x, y]) {
  context.beginPath();
  context.arc(x, y, 13, 0, 2 * Math.PI);
  context.moveTo(x + 2, y);
  context.arc(x, y, 2, 0, 2 * Math.PI);
  Object.assign(context, { lineWidth: 6, strokeStyle: "#ffffff" }).stroke();
  Object.assign(context, { lineWidth: 3, strokeStyle: "#e11d48" }).stroke();
}

/**
 * A ring, so that the place itself stays in sight, with the warning's number beside it.
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} pixel
 * @param {number} number
 */
export function drawWarningMarker(context, [x, y], number) {
  context.beginPath();
  context.arc(x, y, 10, 0, 2 * Math.PI);
  Object.assign(context, { lineWidth: 6, strokeStyle: "#ffffff" }).stroke();
  Object.assign(context, { lineWidth: 3, strokeStyle: WARNING_COLOUR }).stroke();
  context.beginPath();
  context.arc(x + 13, y - 13, 8, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: WARNING_COLOUR }).fill();
  Object.assign(context, { textAlign: "center", textBaseline: "middle", font: "700 11px system-ui, sans-serif" });
  Object.assign(context, { fillStyle: "#ffffff" }).fillText(String(number), x + 13, y - 12.5);
}

/**
 * Twice the area of a triangle.
 * @param {Float32Array} points
 * @param {number[]} triangle
 */
function doubleArea(points, [a, b, c]) {
  const [u, v] = [b, c].map((end) => [0, 1, 2].map((axis) => points[3 * end + axis] - points[3 * a + axis]));
  return Math.hypot(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]);
}

/**
 * Whether a triangle in the plane contains a point, allowing a little for rounding.
 * @param {Float32Array} points
 * @param {number[]} triangle
 * @param {number[]} point
 */
function triangleContains(points, triangle, [x, y]) {
  const corners = triangle.map((vertex) => [points[3 * vertex] - x, points[3 * vertex + 1] - y]);
  const fan = corners.map(([ax, ay], k) => Math.abs(ax * corners[(k + 1) % 3][1] - ay * corners[(k + 1) % 3][0]));
  return fan[0] + fan[1] + fan[2] <= 1.001 * doubleArea(points, triangle);
}
