// The menu that chooses the property by which the cells are coloured.

import { byId, element, fill } from "../shared/dom.js";

/** @import { Complex } from "../shared/complex.js" */

const MAX_NAMES = 200;
const PART = "part";

/**
 * Gives each cell the property `part`, which is the names of its parents, unless it has one of its own.
 * @param {Complex} complex
 */
export function addParts(complex) {
  const { parents = [], properties = [] } = complex;
  complex.properties = parents.map((origins, cell) => {
    const names = origins.map(({ name, id }) => [name, id].filter(Boolean).join("/")).filter(Boolean);
    return { [PART]: [...new Set(names)].sort().join("+") || "domain", ...properties[cell] };
  });
}

/** The chosen property, or `null` for a colour for each cell. */
export function chosenProperty() {
  return byId("colour-by", HTMLSelectElement).value || null;
}

/**
 * Offers the properties that the cells have. The choice stays if it is among them.
 * @param {Complex} complex
 * @param {boolean} byPart Chooses the part instead.
 */
export function offerProperties({ properties = [] }, byPart) {
  const menu = byId("colour-by", HTMLSelectElement);
  const chosen = byPart ? PART : menu.value;
  const names = [...new Set(properties.flatMap(Object.keys))].filter(Boolean).slice(0, MAX_NAMES);
  fill(
    menu,
    element("option", { value: "" }, "cell"),
    ...names.map((name) => element("option", { value: name }, name)),
  );
  menu.value = names.includes(chosen) ? chosen : "";
  byId("colouring", HTMLElement).hidden = names.length === 0;
}
