// The examples, whose files are those of the repository's `examples` folder.

import { button } from "../shared/dom.js";

/**
 * @typedef {object} Example
 * @property {string} id Names it in the page's address.
 * @property {string} title
 * @property {string} icon A path in a square of side 20.
 * @property {string[]} files
 * @property {Record<string, string>} settings By the names of the form's controls.
 * @property {number} [explode]
 * @property {boolean} [ghosts] Whether the atoms outside the result are shown, as by default.
 */

/** @type {Example[]} */
export const EXAMPLES = [
  {
    id: "plan",
    title: "Floor plan",
    icon: "M2 3h10v3h6v11H2zM2 10h10M7 3v7M12 6v11",
    files: ["plan.svg"],
    settings: {},
  },
  {
    id: "flat",
    title: "Named rooms",
    icon: "M8 17H2V3h16v14h-5M8 17v-5a5 5 0 0 1 5 5M5 7h6",
    files: ["flat.svg"],
    settings: { select: '[layer="Walls"],[layer="Windows"]', close_gaps: "1" },
  },
  {
    id: "gaps",
    title: "Plan with gaps",
    icon: "M2 3h16v14H2zM9 6v8M11.5 10H18",
    files: ["plan-with-gaps.svg"],
    settings: { dangling: "keep", tolerance: "0.025" },
  },
  {
    id: "lines",
    title: "Random lines",
    icon: "M2 6l16 7M5 18L12 2M2 15L18 5M9 2l7 16",
    files: ["random-lines.json"],
    settings: {},
  },
  {
    id: "holes",
    title: "Nested holes",
    icon: "M2 2h16v16H2zM10 4l6 6-6 6-6-6zM8.5 8.5h3v3h-3z",
    files: ["nested-holes.svg"],
    settings: {},
  },
  {
    id: "meshes",
    title: "Two meshes",
    icon: "M2 2h11v11H2zM7.5 2v11M2 7.5h11M12 5l7 7-7 7-7-7z",
    files: ["two-meshes.json"],
    settings: { walls: "all" },
  },
  {
    id: "map",
    title: "Map overlay",
    icon: "M2 3h16v14H2zM10 3L8 17M2 7c7-2 8 7 16 5",
    files: ["parcels.geojson", "flood-zone.geojson"],
    settings: { route: "booleans", expression: "parcels & flood_zone", dissolve: "false" },
  },
  {
    id: "bar",
    title: "Bar through a cube",
    icon: "M5 4h10v12H5zM1 8h18v4H1z",
    files: ["bar-through-cube.json"],
    settings: {},
    explode: 1.3,
  },
  {
    id: "part",
    title: "CSG part",
    icon: "M10 1.5l7.5 4.2v8.6L10 18.5l-7.5-4.2V5.7zM10 6.5a3.5 3.5 0 1 0 .01 0z",
    files: ["csg-part.json"],
    settings: {},
    ghosts: false,
  },
  {
    id: "materials",
    title: "Two materials",
    icon: "M10 2L2 15l10 3 6-6zM10 2l2 16",
    files: ["heat-sink.json"],
    settings: { route: "triangulations", tetrahedra: "true", max_volume: "2" },
  },
];

/**
 * @param {HTMLElement} strip
 * @param {(example: Example) => void} onChoose
 */
export function showGallery(strip, onChoose) {
  for (const example of EXAMPLES) {
    const choice = button(example.title, () => onChoose(example), { "data-example": example.id });
    choice.prepend(iconOf(example.icon));
    strip.append(choice);
  }
}

/**
 * Marks the example that is open, in the strip and in the page's address.
 * @param {HTMLElement} strip
 * @param {Example | null} example
 */
export function markExample(strip, example) {
  for (const choice of strip.querySelectorAll("button")) {
    choice.ariaCurrent = choice.dataset.example === example?.id ? "true" : null;
  }
  history.replaceState(null, "", example ? `#${example.id}` : location.pathname);
}

/** @param {string} outline */
function iconOf(outline) {
  const [icon, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  icon.setAttribute("viewBox", "0 0 20 20");
  icon.ariaHidden = "true";
  path.setAttribute("d", outline);
  icon.append(path);
  return icon;
}
