// A complex as the typed arrays that the renderer draws. Each cell has its own copy of its vertices, so that cells
// can move apart and be told apart without touching the buffers.

import { facetsOf } from "../shared/complex.js";
import { colourByValue, colourCells } from "./colours.js";

/** @import { Complex } from "../shared/complex.js" */

/**
 * Takes the model's coordinates to the scene's, which are small enough for `f32`.
 * @typedef {{ centre: number[], unit: number, yDown: boolean }} SceneTransform
 */

export class Scene {
  /** @type {string | null} */
  #colouredBy = null;

  /**
   * @param {Complex} complex
   * @param {boolean} yDown
   * @param {SceneTransform | null} transform That of an earlier scene, for a picture that stays in place.
   */
  constructor(complex, yDown, transform) {
    const points = complex.V ?? [];
    this.complex = complex;
    this.inSpace = (points[0]?.length ?? 2) > 2;
    const { low, high } = boundsOf(points);
    /** The longest side of the model's box. */
    this.extent = points.length > 0 ? Math.max(...high.map((value, axis) => value - low[axis])) : 0;
    this.transform = transform ?? {
      centre: low.map((value, axis) => (points.length > 0 ? (value + high[axis]) / 2 : 0)),
      unit: this.extent || 1,
      yDown: yDown && !this.inSpace,
    };
    this.points = new Float32Array(3 * points.length);
    points.forEach((point, index) => this.points.set(this.toScene(point), 3 * index));

    /** The number of faces or solids. Whatever bounds none of them is drawn as one more cell, with this index. */
    this.cellCount = complex.dimension === 2 || complex.dimension === 3 ? complex.counts[complex.dimension] : 0;
    /** The typical distance between edges: their mean length in space, and the size of a mean face in the plane. */
    this.edgeSpacing = this.inSpace
      ? meanLength(complex.EV ?? [], this.points)
      : this.sideOf(complex.measure / this.cellCount) || 1;
    /** Four numbers for each cell: its centroid, and 1 if it shrinks towards that in an exploded view. */
    this.centres = new Float32Array(4 * (this.cellCount + 1));
    for (let cell = 0; cell < this.cellCount; cell++) {
      this.centres.set([...this.toScene(complex.centroids?.[cell] ?? []), 1], 4 * cell);
    }
    this.colours = colourCells(complex, this.centres);
    this.whole = meshOf(complex, this.points, this.cellCount);
    /** What is drawn: the whole, or what a cutting plane leaves of it. */
    this.mesh = this.whole;
  }

  /** @param {number} cell */
  isDrawn(cell) {
    return cell === this.cellCount || this.mesh.lineStarts[cell] < this.mesh.lineStarts[cell + 1];
  }

  /** @param {string | null} property */
  colourBy(property) {
    if (property === this.#colouredBy) return;
    this.#colouredBy = property;
    const { complex, centres } = this;
    this.colours = property === null ? colourCells(complex, centres) : colourByValue(complex, property, this.cellCount);
  }

  /** @param {number[]} point In the model's coordinates. */
  toScene(point) {
    const { centre, unit, yDown } = this.transform;
    const [x, y, z] = centre.map((middle, axis) => ((point[axis] ?? 0) - middle) / unit);
    return [x, yDown ? -y : y, z];
  }

  /**
   * The side of a square or cube of this measure, in the scene's units.
   * @param {number} measure
   */
  sideOf(measure) {
    return measure ** (1 / this.complex.dimension) / this.transform.unit;
  }
}

/**
 * @param {number[][]} edges
 * @param {Float32Array} points
 */
function meanLength(edges, points) {
  /** @type {(edge: number[], axis: number) => number} */
  const along = ([from, to], axis) => points[3 * to + axis] - points[3 * from + axis];
  const total = edges.reduce((sum, edge) => sum + Math.hypot(along(edge, 0), along(edge, 1), along(edge, 2)), 0);
  return total / edges.length || 1;
}

/** @param {number[][]} points */
function boundsOf(points) {
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], point[axis] ?? 0);
      high[axis] = Math.max(high[axis], point[axis] ?? 0);
    }
  }
  return { low, high };
}

/**
 * @param {Complex} complex
 * @param {Float32Array} points
 * @param {number} cellCount
 */
function meshOf(complex, points, cellCount) {
  const { EV: edges = [], triangles: faces = [] } = complex;
  /** Per vertex, edge and face, the last cell that drew it. */
  const owners = [points.length / 3, edges.length, faces.length].map((count) => new Int32Array(count).fill(-1));
  const copyOf = new Uint32Array(points.length / 3);
  const lineStarts = new Uint32Array(cellCount + 1);
  /** @type {number[][]} */
  const [positions, cells, triangles, lines] = [[], [], [], []];

  /** @type {(vertex: number, cell: number) => number} */
  const copy = (vertex, cell) => {
    if (owners[0][vertex] !== cell) {
      owners[0][vertex] = cell;
      copyOf[vertex] = cells.push(cell) - 1;
      positions.push(points[3 * vertex], points[3 * vertex + 1], points[3 * vertex + 2]);
    }
    return copyOf[vertex];
  };
  /** @type {(edge: number, cell: number) => void} */
  const addEdge = (edge, cell) => {
    if (owners[1][edge] !== cell) lines.push(copy(edges[edge][0], cell), copy(edges[edge][1], cell));
    owners[1][edge] = cell;
  };
  /** @type {(face: number, cell: number) => void} */
  const addFace = (face, cell) => {
    owners[2][face] = cell;
    for (const [a, b, c] of faces[face] ?? []) triangles.push(copy(a, cell), copy(b, cell), copy(c, cell));
    for (const edge of facetsOf(complex, 2, face)) addEdge(edge, cell);
  };

  for (let cell = 0; cell < cellCount; cell++) {
    for (const face of complex.dimension === 3 ? facetsOf(complex, 3, cell) : [cell]) addFace(face, cell);
    lineStarts[cell + 1] = lines.length;
  }
  for (const [face, owner] of owners[2].entries()) if (owner < 0) addFace(face, cellCount);
  for (const [edge, owner] of owners[1].entries()) if (owner < 0) addEdge(edge, cellCount);
  const firstLonePoint = cells.length;
  for (const [vertex, owner] of owners[0].entries()) if (owner < 0) copy(vertex, cellCount);

  return {
    positions: new Float32Array(positions),
    cells: new Uint32Array(cells),
    triangles: new Uint32Array(triangles),
    lines: new Uint32Array(lines),
    lineStarts,
    firstLonePoint,
    owners,
  };
}
