// Draws a scene with a handful of WebGL calls, however many cells it has, and finds the cell at a pixel.

import { CELLS_PER_ROW, useProgram } from "./program.js";

/** @import { Camera } from "./camera.js" */
/** @import { Scene } from "./scene.js" */

/**
 * @typedef {object} ViewStyle
 * @property {number} explode A factor; 1 leaves the cells together.
 * @property {number} selected A cell, or -1.
 * @property {boolean} ghosts Whether the cells outside the result are shown.
 * @property {number[]} lineColour The theme's colour for lines on the background.
 */

const OUTLINE = [0.09, 0.12, 0.2];
const SELECTION = [0.16, 0.33, 0.95];
/** WebGL lines are one pixel wide. Up to this many are widened by drawing them again at small offsets. */
const MAX_WIDE_LINES = 20_000;

export class Renderer {
  #gl;
  #uniforms;
  #buffers;
  #pickTarget;
  #hasGhosts = false;
  /** A pixel's length in the scene's units. */
  #pixelSize = 1;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.#gl = gl;
    this.#uniforms = useProgram(gl);
    const [positions, cells, triangles, lines] = Array.from({ length: 4 }, () => gl.createBuffer());
    this.#buffers = { positions, cells, triangles, lines };
    ["centres", "colours"].forEach((name, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
      gl.uniform1i(this.#uniforms[name], unit);
    });
    this.#pickTarget = onePixelTarget(gl);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  }

  /** @param {Scene} scene */
  load({ mesh, centres }) {
    const gl = this.#gl;
    this.#upload(gl.ARRAY_BUFFER, this.#buffers.positions, mesh.positions);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    this.#upload(gl.ARRAY_BUFFER, this.#buffers.cells, mesh.cells);
    gl.enableVertexAttribArray(1);
    gl.vertexAttribIPointer(1, 1, gl.UNSIGNED_INT, 0, 0);
    this.loadIndices(mesh);

    const padded = new Float32Array(paddedLength(centres));
    padded.set(centres);
    this.#uploadTexture(0, gl.RGBA32F, gl.FLOAT, padded);
  }

  /**
   * Changes which triangles and lines are drawn on the vertices that are loaded.
   * @param {Scene["mesh"]} mesh
   */
  loadIndices({ triangles, lines }) {
    this.#upload(this.#gl.ELEMENT_ARRAY_BUFFER, this.#buffers.triangles, triangles);
    this.#upload(this.#gl.ELEMENT_ARRAY_BUFFER, this.#buffers.lines, lines);
  }

  /**
   * @param {Scene} scene
   * @param {number[] | null} chain The cells to show in colour; the others become ghosts. `null` is all.
   */
  highlight({ colours, cellCount }, chain) {
    const padded = new Uint8Array(paddedLength(colours));
    padded.set(colours);
    if (chain) {
      for (let cell = 0; cell < cellCount; cell++) padded[4 * cell + 3] = 0;
      for (const cell of chain) padded[4 * cell + 3] = 255;
    }
    this.#hasGhosts = chain !== null && chain.length < cellCount;
    this.#uploadTexture(1, this.#gl.RGBA8, this.#gl.UNSIGNED_BYTE, padded);
  }

  /**
   * @param {Scene} scene
   * @param {Camera} camera
   * @param {ViewStyle} style
   */
  draw(scene, camera, style) {
    const gl = this.#gl;
    const { mesh, inSpace } = scene;
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    this.#begin(scene, camera, style, false);
    gl.uniform2f(this.#uniforms.scale, (2 * camera.scale) / camera.width, (2 * camera.scale) / camera.height);

    // Outlines fade as they crowd together on the screen, where they would hide the colours and cost the most.
    const outlineOpacity = Math.min(((scene.edgeSpacing * camera.scale) / style.explode - 3) / 24, 1);
    const outlined = outlineOpacity > 0 ? mesh.lines.length : 0;
    const width = outlined < 2 * MAX_WIDE_LINES ? (inSpace ? 1 : 1.6) * devicePixelRatio : 1;
    const looseStart = mesh.lineStarts[scene.cellCount];

    this.#setPaint(false, [...OUTLINE, 0], 1, inSpace);
    this.#drawFaces(scene, 0);
    gl.depthMask(false);
    this.#setPaint(false, [...OUTLINE, (inSpace ? 0.55 : 0.85) * outlineOpacity], 1, false);
    this.#drawLines(0, Math.min(outlined, looseStart), width);
    this.#drawLines(looseStart, mesh.lines.length, width);
    gl.drawArrays(gl.POINTS, mesh.firstLonePoint, mesh.cells.length - mesh.firstLonePoint);

    if (this.#hasGhosts && style.ghosts) {
      gl.enable(gl.BLEND);
      this.#setPaint(true, [...style.lineColour, 1], inSpace ? 0.015 : 0.06, false);
      this.#drawFaces(scene, 1);
      this.#setPaint(true, [...style.lineColour, 1], (inSpace ? 0.16 * outlineOpacity : 0.22) * outlineOpacity, false);
      this.#drawLines(0, outlined, 1);
      gl.disable(gl.BLEND);
    }
    if (style.selected >= 0) {
      gl.disable(gl.DEPTH_TEST);
      for (const ghost of [false, true]) {
        this.#setPaint(ghost, [...SELECTION, 1], 1, false);
        const [start, end] = mesh.lineStarts.subarray(style.selected);
        this.#drawLines(start, end, (inSpace ? 1.5 : 3) * devicePixelRatio);
      }
    }
  }

  /**
   * Draws the cells' indices into one pixel, and reads it back.
   * @param {Scene} scene
   * @param {Camera} camera
   * @param {ViewStyle} style
   * @param {number[]} pixel
   * @returns {number} The cell there, or -1. A ghost is found only where it covers no other cell.
   */
  pick(scene, camera, style, [x, y]) {
    const gl = this.#gl;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#pickTarget);
    gl.viewport(0, 0, 1, 1);
    this.#begin(scene, camera, style, true);
    gl.uniform2f(this.#uniforms.scale, 2 * camera.scale, 2 * camera.scale);
    gl.uniform2f(this.#uniforms.shift, camera.width - 2 * x, 2 * y - camera.height);
    for (const ghost of this.#hasGhosts && style.ghosts ? [true, false] : [false]) {
      gl.clear(gl.DEPTH_BUFFER_BIT);
      this.#setPaint(ghost, [0, 0, 0, 0], 1, false);
      this.#drawFaces(scene, 0);
    }
    const bytes = new Uint8Array(4);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    const cell = bytes[0] + (bytes[1] << 8) + (bytes[2] << 16) - 1;
    return cell < scene.cellCount ? cell : -1;
  }

  /**
   * @param {Scene} scene
   * @param {Camera} camera
   * @param {ViewStyle} style
   * @param {boolean} picking
   */
  #begin(scene, camera, style, picking) {
    const gl = this.#gl;
    this.#pixelSize = 1 / camera.scale;
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (scene.inSpace) gl.enable(gl.DEPTH_TEST);
    else gl.disable(gl.DEPTH_TEST);
    gl.uniformMatrix3fv(this.#uniforms.axes, false, camera.axes.flat());
    gl.uniform3fv(this.#uniforms.target, camera.target);
    gl.uniform2f(this.#uniforms.shift, 0, 0);
    // Shrinking each cell towards its centroid looks the same as moving the cells apart and zooming out.
    gl.uniform1f(this.#uniforms.shrink, 1 - 1 / style.explode);
    gl.uniform1i(this.#uniforms.selected, style.selected);
    gl.uniform1i(this.#uniforms.picking, Number(picking));
  }

  /**
   * @param {boolean} ghosts Whether the next calls draw the ghosts or the other cells.
   * @param {number[]} tint
   * @param {number} opacity
   * @param {boolean} shaded
   */
  #setPaint(ghosts, tint, opacity, shaded) {
    this.#gl.uniform1i(this.#uniforms.ghosts, Number(ghosts));
    this.#gl.uniform4fv(this.#uniforms.tint, tint);
    this.#gl.uniform1f(this.#uniforms.opacity, opacity);
    this.#gl.uniform1i(this.#uniforms.shaded, Number(shaded));
  }

  /**
   * @param {Scene} scene
   * @param {number} behind A depth offset in pixels, so that other faces in the same place hide these.
   */
  #drawFaces({ mesh }, behind) {
    const gl = this.#gl;
    gl.uniform1f(this.#uniforms.depthBias, -behind * this.#pixelSize);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.#buffers.triangles);
    gl.drawElements(gl.TRIANGLES, mesh.triangles.length, gl.UNSIGNED_INT, 0);
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {number} width In device pixels.
   */
  #drawLines(start, end, width) {
    const gl = this.#gl;
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.#buffers.lines);
    // Lifted towards the eye, or the faces that they bound would hide them in patches.
    gl.uniform1f(this.#uniforms.depthBias, 3 * this.#pixelSize);
    const steps = Math.ceil(width);
    const offsets = Array.from({ length: steps }, (_, step) => (width - 1) * (step / (steps - 1 || 1) - 0.5));
    for (const x of offsets) {
      for (const y of offsets) {
        gl.uniform2f(this.#uniforms.shift, (2 * x) / gl.drawingBufferWidth, (2 * y) / gl.drawingBufferHeight);
        gl.drawElements(gl.LINES, end - start, gl.UNSIGNED_INT, 4 * start);
      }
    }
    gl.uniform2f(this.#uniforms.shift, 0, 0);
  }

  /**
   * @param {number} target
   * @param {WebGLBuffer} buffer
   * @param {ArrayBufferView} data
   */
  #upload(target, buffer, data) {
    this.#gl.bindBuffer(target, buffer);
    this.#gl.bufferData(target, data, this.#gl.STATIC_DRAW);
  }

  /**
   * @param {number} unit
   * @param {number} format
   * @param {number} type
   * @param {Float32Array | Uint8Array} data
   */
  #uploadTexture(unit, format, type, data) {
    const gl = this.#gl;
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.texImage2D(gl.TEXTURE_2D, 0, format, CELLS_PER_ROW, data.length / (4 * CELLS_PER_ROW), 0, gl.RGBA, type, data);
  }
}

/** @param {Float32Array | Uint8Array} texels */
function paddedLength(texels) {
  return 4 * CELLS_PER_ROW * Math.ceil(texels.length / (4 * CELLS_PER_ROW));
}

/** @param {WebGL2RenderingContext} gl */
function onePixelTarget(gl) {
  const target = gl.createFramebuffer();
  gl.bindFramebuffer(gl.FRAMEBUFFER, target);
  for (const [attachment, format] of [
    [gl.COLOR_ATTACHMENT0, gl.RGBA8],
    [gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24],
  ]) {
    const buffer = gl.createRenderbuffer();
    gl.bindRenderbuffer(gl.RENDERBUFFER, buffer);
    gl.renderbufferStorage(gl.RENDERBUFFER, format, 1, 1);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, buffer);
  }
  return target;
}
