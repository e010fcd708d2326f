// The form that chooses the operation and its options.

import { byId } from "../shared/dom.js";
import { LayerList } from "./layers.js";

/** The slider is logarithmic between these fractions of the model's size. At its left end it means the default. */
const MIN_FRACTION = 2e-4;
const MAX_FRACTION = 2e-2;

export class Settings {
  layers = new LayerList();
  #form = byId("settings", HTMLFormElement);
  #slider = byId("tolerance-slider", HTMLInputElement);
  #tolerance = byId("tolerance", HTMLInputElement);
  #auto = byId("tolerance-auto", HTMLButtonElement);
  #modelSize = 1;

  /** @param {(typing: boolean) => void} onChange */
  constructor(onChange) {
    this.#form.addEventListener("input", ({ target }) => {
      if (target === this.#slider) this.#followSlider();
      else this.#refresh();
      onChange(target instanceof HTMLInputElement && target.type === "text");
    });
    this.#auto.addEventListener("click", () => {
      this.#tolerance.value = this.#isAuto() ? "" : "auto";
      this.#refresh();
      onChange(false);
    });
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      onChange(false);
    });
    this.#refresh();
  }

  /** The last word of the route's path. */
  get route() {
    return String(new FormData(this.#form).get("route"));
  }

  get expression() {
    return byId("expression", HTMLInputElement).value.trim() || "union";
  }

  /** The options that are set and apply to the route. */
  get query() {
    const query = new URLSearchParams();
    for (const control of this.#form.querySelectorAll("input")) {
      const { name, value, type, checked } = control;
      const isOption = !["", "route", "expression"].includes(name) && !control.closest("[hidden]");
      if (isOption && (type === "checkbox" ? checked : value.trim() !== "")) query.set(name, value.trim());
    }
    return query;
  }

  /** The route with its options. */
  get address() {
    return `${this.route}?${this.query}`;
  }

  /** @param {Record<string, string>} values By control name. The other controls return to their defaults. */
  reset(values) {
    this.#form.reset();
    this.layers.show([]);
    for (const control of this.#form.querySelectorAll("input")) {
      if (!(control.name in values)) continue;
      if (control.type === "text") control.value = values[control.name];
      else control.checked = control.value === values[control.name];
    }
    this.#refresh();
  }

  /** @param {number} size The model's longest side, to which the slider is scaled. */
  scaleTo(size) {
    this.#modelSize = size || 1;
    this.#refresh();
  }

  #followSlider() {
    const along = this.#slider.valueAsNumber / Number(this.#slider.max);
    const tolerance = this.#modelSize * MIN_FRACTION * (MAX_FRACTION / MIN_FRACTION) ** along;
    this.#tolerance.value = along > 0 ? String(Number(tolerance.toPrecision(2))) : "";
    this.#describeTolerance();
  }

  #isAuto() {
    return this.#tolerance.value.trim() === "auto";
  }

  #describeTolerance() {
    this.#slider.ariaValueText = this.#tolerance.value || "default";
    this.#auto.ariaPressed = String(this.#isAuto());
  }

  #refresh() {
    const fraction = Number(this.#tolerance.value) / this.#modelSize;
    const along = Math.log(fraction / MIN_FRACTION) / Math.log(MAX_FRACTION / MIN_FRACTION);
    this.#slider.valueAsNumber = along > 0 ? Math.min(along, 1) * Number(this.#slider.max) : 0;
    this.#describeTolerance();
    this.layers.followSelector();
    for (const part of document.querySelectorAll("[data-for]")) {
      part.toggleAttribute("hidden", !part.getAttribute("data-for")?.split(" ").includes(this.route));
    }
    const fillsSolids = byId("tetrahedra", HTMLInputElement).checked;
    byId("max-area", HTMLElement).hidden = fillsSolids;
    byId("max-volume", HTMLElement).hidden = !fillsSolids;
  }
}
