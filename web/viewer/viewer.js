// The picture of a complex: what is shown, from where, and which cell is selected.

import { Camera } from "./camera.js";
import { cutaway } from "./cutaway.js";
import { connectGestures } from "./gestures.js";
import { captionsOf, drawWarningMarker, drawLabels, drawErrorMarker, labelsOf } from "./overlay.js";
import { Renderer } from "./renderer.js";
import { Scene } from "./scene.js";

/** @import { Complex } from "../shared/complex.js" */
/** @import { Cut } from "./cutaway.js" */
/** @import { WarningMarker, Label } from "./overlay.js" */
/** @import { ViewStyle } from "./renderer.js" */

/** @type {Complex} */
const NOTHING = { dimension: 2, counts: [0, 0, 0], measure: 0, tolerance: 0, warnings: [] };

export class Viewer {
  scene = new Scene(NOTHING, false, null);
  /** The cells are tetrahedra, which are shown on one side of a cutting plane. */
  isVolumeMesh = false;
  /** @type {Cut} */
  #cut = { axis: 0, depth: 0 };
  #camera = new Camera();
  /** @type {ViewStyle} */
  #style = { explode: 1, selected: -1, ghosts: true, lineColour: [0, 0, 0] };
  /** @type {Renderer | null} */
  #renderer = null;
  /** @type {number[] | null} */
  #chain = null;
  /** @type {number | "top" | null} */
  #labelledDimension = null;
  /** @type {Label[]} */
  #labels = [];
  /** @type {number[] | null} */
  #errorPoint = null;
  /** @type {WarningMarker[]} */
  #markers = [];
  #moved = false;
  #drawPending = false;
  #picture;
  #overlay;
  #onSelect;

  /**
   * @param {HTMLCanvasElement} picture
   * @param {HTMLCanvasElement} overlay Lies over the picture and takes the user's input.
   * @param {(cell: number) => void} onSelect Gets -1 when nothing is selected.
   */
  constructor(picture, overlay, onSelect) {
    this.#picture = picture;
    this.#overlay = overlay;
    this.#onSelect = onSelect;
    this.#startRenderer();
    picture.addEventListener("webglcontextlost", (event) => event.preventDefault());
    picture.addEventListener("webglcontextrestored", () => this.#startRenderer());
    new ResizeObserver(() => this.#resize()).observe(picture);
    connectGestures(overlay, this);
  }

  /** The selected cell, or -1. */
  get selected() {
    return this.#style.selected;
  }

  get canDraw() {
    return this.#renderer !== null;
  }

  /**
   * @param {Complex} complex
   * @param {{ yDown: boolean, keepView: boolean, markers?: WarningMarker[], isVolumeMesh?: boolean }} how
   */
  show(complex = NOTHING, { yDown, keepView, markers = [], isVolumeMesh = false } = { yDown: false, keepView: false }) {
    this.#markers = markers;
    const transform = keepView && this.scene.extent > 0 ? this.scene.transform : null;
    this.scene = new Scene(complex, yDown, transform);
    this.isVolumeMesh = isVolumeMesh;
    this.#renderer?.load(this.scene);
    this.cutAt(this.#cut);
    this.highlight(null);
    this.labelCells(this.#labelledDimension);
    this.select(-1);
    if (!transform) this.fit();
  }

  /** @param {Cut} cut */
  cutAt(cut) {
    this.#cut = cut;
    if (!this.isVolumeMesh) return;
    this.scene.mesh = cutaway(this.scene, cut, this.#style.explode > 1);
    this.#renderer?.loadIndices(this.scene.mesh);
    this.redraw();
  }

  /** @param {string | null} property The one whose value gives each cell its colour. With `null`, neighbours differ. */
  colourBy(property) {
    this.scene.colourBy(property);
    this.highlight(this.#chain);
  }

  /** @param {number[] | null} chain The cells to show in colour, or `null` for all. */
  highlight(chain) {
    this.#chain = chain;
    this.#renderer?.highlight(this.scene, chain);
    this.redraw();
  }

  /** @param {number | "top" | null} dimension That of the cells to number. Without numbers, captions show. */
  labelCells(dimension) {
    this.#labelledDimension = dimension;
    const chosen = dimension === "top" ? this.scene.complex.dimension : dimension;
    this.#labels = chosen === null ? captionsOf(this.scene) : labelsOf(this.scene, chosen);
    this.redraw();
  }

  /** @param {number[] | null} point In the model's coordinates. */
  markError(point) {
    this.#errorPoint = point;
    this.redraw();
  }

  /** @param {Partial<ViewStyle>} changes */
  restyle(changes) {
    const wasExploded = this.#style.explode > 1;
    Object.assign(this.#style, changes);
    if (wasExploded !== this.#style.explode > 1) this.cutAt(this.#cut);
    this.redraw();
  }

  /** @param {number} cell */
  select(cell) {
    this.restyle({ selected: cell });
    this.#onSelect(cell);
  }

  selectAt(x = this.#camera.width / 2, y = this.#camera.height / 2) {
    this.select(this.#renderer?.pick(this.scene, this.#camera, this.#style, [x, y]) ?? -1);
  }

  /** @param {1 | -1} direction Selects the next or the previous cell that is drawn. */
  selectNext(direction) {
    const count = this.scene.cellCount;
    let cell = this.#style.selected < 0 && direction < 0 ? 0 : this.#style.selected;
    for (let step = 0; step < count; step++) {
      cell = (cell + direction + count) % count;
      if (this.scene.isDrawn(cell)) return this.select(cell);
    }
  }

  fit() {
    // A warning often points at something that was dropped, which may lie outside the picture.
    const { points, inSpace } = this.scene;
    const marked = this.#markers.flatMap(({ at }) => this.scene.toScene(at));
    const all = new Float32Array(points.length + marked.length);
    all.set(points);
    all.set(marked, points.length);
    this.#camera.fit(all, inSpace);
    this.#moved = false;
    this.redraw();
  }

  /**
   * Orbits in space and pans in the plane.
   * @param {number} right
   * @param {number} down
   * @param {boolean} pan Pans in space too.
   */
  drag(right, down, pan) {
    if (this.scene.inSpace && !pan) this.#camera.orbit(right, down);
    else this.#camera.pan(right, down);
    this.#moved = true;
    this.redraw();
  }

  /**
   * @param {number} factor
   * @param {number} [x]
   * @param {number} [y]
   */
  zoom(factor, x, y) {
    this.#camera.zoom(factor, x, y);
    this.#moved = true;
    this.redraw();
  }

  /** Draws once before the next frame, however often it is called until then. */
  redraw() {
    if (this.#drawPending) return;
    this.#drawPending = true;
    requestAnimationFrame(() => {
      this.#drawPending = false;
      this.#draw();
    });
  }

  #draw() {
    const channels = getComputedStyle(this.#picture).color.match(/[\d.]+/g) ?? [];
    this.#style.lineColour = channels.slice(0, 3).map((channel) => Number(channel) / 255);
    this.#renderer?.draw(this.scene, this.#camera, this.#style);

    const context = /** @type {CanvasRenderingContext2D} */ (this.#overlay.getContext("2d"));
    context.reset();
    context.scale(devicePixelRatio, devicePixelRatio);
    drawLabels(context, this.#labels, this.scene, this.#camera, this.#style.explode);
    for (const { at, number } of this.#markers) {
      const [x, y, z] = this.scene.toScene(at);
      drawWarningMarker(context, this.#camera.project(x, y, z), number);
    }
    if (this.#errorPoint) {
      const [x, y, z] = this.scene.toScene(this.#errorPoint);
      drawErrorMarker(context, this.#camera.project(x, y, z));
    }
  }

  #startRenderer() {
    const gl = this.#picture.getContext("webgl2");
    this.#renderer = gl && new Renderer(gl);
    this.#renderer?.load(this.scene);
    this.highlight(this.#chain);
  }

  #resize() {
    this.#camera.width = Math.max(this.#picture.clientWidth, 1);
    this.#camera.height = Math.max(this.#picture.clientHeight, 1);
    for (const canvas of [this.#picture, this.#overlay]) {
      canvas.width = Math.round(this.#camera.width * devicePixelRatio);
      canvas.height = Math.round(this.#camera.height * devicePixelRatio);
    }
    if (!this.#moved) this.fit();
    // Resizing has cleared the canvases, and waiting for the next frame would flicker.
    this.#draw();
  }
}
