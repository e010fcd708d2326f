// Asks the service about the current inputs and settings, and shows what comes back.

import { copyAsCurl } from "../shared/curl.js";
import { byId, save } from "../shared/dom.js";
import { sendOrThrow, computeTime, problemOf } from "../shared/service.js";
import { Viewer } from "../viewer/viewer.js";
import { Activity } from "./activity.js";
import { callFor, placeOf } from "./calls.js";
import { addParts, chosenProperty, offerProperties } from "./colour-menu.js";
import { hasYDown } from "./files.js";
import { hideCell, showCell } from "./inspector.js";
import { fetchLayers } from "./layers.js";
import { hideProblem, showProblem, showSummary } from "./notices.js";
import { markersOf } from "./warning-markers.js";

/** @import { Answer } from "../shared/complex.js" */
/** @import { Problem } from "../shared/service.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Input } from "./files.js" */
/** @import { Settings } from "./settings.js" */

const DRAWN_FIELDS = "V,EV,triangles,boundary,measures,centroids,properties";
/** The zoom that keeps an error's message from covering its marker. */
const ROOM_FOR_MESSAGE = 0.7;
/** These calls change the arrangement, and their pieces and facets show only in the result's own model. */
const CUTTING_CALL = /\b(split|facets)\s*\(/;
const RETRYABLE_CODES = /^(busy|unreachable|cancelled|unauthorized|deadline_exceeded|failed|http_)/;

/**
 * What the picture shows, and what was asked to get it.
 * @typedef {{ answer: Answer, revision: number, address: string, expression: string, showsModel: boolean }} Shown
 */

export class Session {
  viewer = new Viewer(byId("picture", HTMLCanvasElement), byId("overlay", HTMLCanvasElement), (cell) =>
    this.#inspect(cell),
  );
  activity = new Activity(
    (error) => this.#report(problemOf(error)),
    () => {
      this.#report({ code: "cancelled", detail: "The request was cancelled." });
      if (!this.#isUpToDate()) this.#markStale();
    },
  );
  /** @type {Shown | null} */
  #shown = null;
  /** The revision of the inputs whose layers are listed. */
  #listedRevision = -1;
  #editor;
  #settings;

  /**
   * @param {Editor} editor
   * @param {Settings} settings
   */
  constructor(editor, settings) {
    this.#editor = editor;
    this.#settings = settings;
  }

  /** Empties the picture, so that it is not taken for that of new inputs while they run or if they fail. */
  clear() {
    this.#shown = null;
    this.#clearProblem();
    this.#show();
    showSummary(null, null);
  }

  /** Brings the picture up to date. */
  refresh() {
    return this.activity.run(async (signal) => {
      try {
        await this.#compute(signal);
      } catch (error) {
        signal.throwIfAborted();
        await this.#showFailure(problemOf(error), signal);
      }
    });
  }

  /** Colours the cells as the menu says. */
  recolour() {
    this.viewer.colourBy(chosenProperty());
    this.#inspect(this.viewer.selected);
  }

  /** @param {Record<string, string>} options The format and what goes with it. */
  download(options) {
    return this.activity.run(async (signal) => {
      const response = await sendOrThrow(this.#call(options), signal);
      save(await response.blob(), this.#fileName(options.format));
      // The download has cancelled any request for the picture.
      if (this.#isUpToDate()) this.#clearProblem();
      else this.refresh();
    });
  }

  /** @param {Record<string, string>} options The format and what goes with it. */
  copyCommand({ format, ...options }) {
    try {
      if (format === "json") copyAsCurl(this.#call(options));
      else copyAsCurl(this.#call({ format, ...options }), this.#fileName(format));
    } catch (error) {
      this.#report(problemOf(error));
    }
  }

  /** @param {AbortSignal} signal */
  async #compute(signal) {
    const { route, query, address, expression } = this.#settings;
    const { inputs, revision } = this.#editor;
    const sameInputs = this.#shown?.revision === revision;
    const showsModel = route === "booleans" && CUTTING_CALL.test(expression);
    // Atoms are numbered alike in every answer, so a new expression needs only its chain.
    const hasAtoms = !showsModel && sameInputs && this.#shown?.address === address && !this.#shown.showsModel;
    const cachedComplex = hasAtoms ? this.#shown?.answer.complex : null;
    const fields = cachedComplex
      ? ""
      : `${DRAWN_FIELDS},captions,layers${route === "models" ? "" : ",sources,parents"}`;
    const output = showsModel ? "models" : "chains";
    const response = await sendOrThrow(this.#call(route === "booleans" ? { fields, output } : { fields }), signal);
    const body = await response.json();
    /** @type {Answer} */
    const answer = showsModel ? { complex: body.results[0].model } : route === "booleans" ? body : { complex: body };
    answer.complex = cachedComplex ?? answer.complex;
    const markers = markersOf(answer.complex.warnings);
    // Markers would mean nothing in an empty picture, so the input is drawn in its place.
    const isBlank = !cachedComplex && markers.length > 0 && answer.complex.counts[0] === 0;
    const drawn = isBlank ? await fetchUnarranged(inputs, signal) : answer.complex;
    await this.#listLayers(query.has("select") ? undefined : answer.complex.layers, signal);
    signal.throwIfAborted();

    this.#shown = { answer, revision, address, expression, showsModel };
    this.#clearProblem();
    const wasVolumeMesh = this.viewer.isVolumeMesh;
    const isVolumeMesh = route === "triangulations" && answer.complex.dimension === 3 && answer.complex.counts[3] > 0;
    if (isVolumeMesh) addParts(answer.complex);
    if (!cachedComplex)
      this.#show(drawn, { yDown: inputs.some(hasYDown), keepView: sameInputs, markers, isVolumeMesh });
    this.viewer.highlight(answer.results?.[0].chain ?? null);
    offerProperties(answer.complex, isVolumeMesh && !wasVolumeMesh);
    this.recolour();
    // Where nothing is enclosed, the default tolerance still tells the size of the coordinates.
    const sizeByTolerance = query.has("tolerance") ? 0 : answer.complex.tolerance * 1e12;
    if (!sameInputs) this.#settings.scaleTo(this.viewer.scene.extent || sizeByTolerance);
    showSummary(answer, computeTime(response), query.get("tolerance") === "auto");
    if (!this.viewer.canDraw)
      this.#report({ code: "no_webgl", detail: "Pictures need WebGL 2. Downloads still work." });
  }

  /**
   * @param {string[] | undefined} known All the layers, if an answer has told them.
   * @param {AbortSignal} signal
   */
  async #listLayers(known, signal) {
    const { inputs, revision } = this.#editor;
    if (this.#listedRevision === revision) return;
    const names = known ?? (await fetchLayers(inputs, signal));
    signal.throwIfAborted();
    this.#listedRevision = revision;
    this.#settings.layers.show(names);
  }

  /**
   * @param {Problem} problem
   * @param {AbortSignal} signal
   */
  async #showFailure(problem, signal) {
    const place = this.#report(problem);
    // An expression is invalid for most of the time that it is being typed. Keeping the summary avoids flicker.
    if (problem.code !== "bad_expression") showSummary(null, null);
    // Leaving a layer out may be the cure.
    if (!RETRYABLE_CODES.test(problem.code)) await this.#listLayers(undefined, signal);
    if (!problem.point) return this.#markStale();
    this.#shown = null;
    const inputs = place ? [place.input] : this.#editor.inputs;
    const complex = await fetchUnarranged(inputs, signal);
    signal.throwIfAborted();
    this.#show(complex, { yDown: inputs.some(hasYDown), keepView: false });
    this.viewer.zoom(ROOM_FOR_MESSAGE);
    this.viewer.markError(problem.point);
  }

  /** @param {Parameters<Viewer["show"]>} picture */
  #show(...picture) {
    this.viewer.show(...picture);
    byId("cutting", HTMLElement).hidden = !this.viewer.isVolumeMesh;
  }

  #isUpToDate() {
    const { address, expression } = this.#settings;
    const shown = this.#shown;
    return shown?.revision === this.#editor.revision && shown.address === address && shown.expression === expression;
  }

  /** Fades the picture, to show that it belongs to an earlier request. */
  #markStale() {
    byId("stage", HTMLElement).classList.add("stale");
  }

  /** @param {Problem} problem */
  #report(problem) {
    this.#clearProblem();
    const place = placeOf(problem, this.#settings.route, this.#editor.inputs);
    showProblem(problem, place, RETRYABLE_CODES.test(problem.code) ? () => this.refresh() : null);
    if (place) this.#editor.mark(place.input, place.span);
    if (problem.code === "bad_expression") byId("expression", HTMLElement).ariaInvalid = "true";
    return place;
  }

  #clearProblem() {
    hideProblem();
    this.#editor.unmark();
    this.viewer.markError(null);
    byId("expression", HTMLElement).ariaInvalid = null;
    byId("stage", HTMLElement).classList.remove("stale");
  }

  /** @param {number} cell */
  #inspect(cell) {
    if (cell < 0 || this.#shown?.answer.complex !== this.viewer.scene.complex) return hideCell();
    showCell(this.#shown.answer, cell, this.viewer.scene.colours.subarray(4 * cell, 4 * cell + 3), () => {
      this.viewer.select(-1);
      byId("overlay", HTMLElement).focus();
    });
  }

  /** @param {Record<string, string>} options Added to those of the form. */
  #call(options) {
    const { route, query, expression } = this.#settings;
    for (const [name, value] of Object.entries(options)) query.set(name, value);
    return callFor(route, query, this.#editor.inputs, expression);
  }

  /** @param {string} format */
  #fileName(format) {
    return `${this.#settings.route.slice(0, -1)}.${format}`;
  }
}

/**
 * The inputs with nothing intersected, as a background for the marks of an error or of warnings.
 * @param {Input[]} inputs
 * @param {AbortSignal} signal
 */
async function fetchUnarranged(inputs, signal) {
  try {
    const response = await sendOrThrow(
      callFor("models", new URLSearchParams({ fields: DRAWN_FIELDS }), inputs, ""),
      signal,
    );
    return await response.json();
  } catch {
    // The same fault may make this request fail too. The first error is the one to show.
    return undefined;
  }
}
