// Connects the playground's controls.

import { byId } from "../shared/dom.js";
import { connectHeader } from "../shared/header.js";
import { sendOrThrow } from "../shared/service.js";
import { Editor } from "./editor.js";
import { acceptDropAndPaste, readFile, splitBooleanBody, textInput } from "./files.js";
import { EXAMPLES, markExample, showGallery } from "./gallery.js";
import { Session } from "./session.js";
import { Settings } from "./settings.js";

/** @import { Input } from "./files.js" */
/** @import { Example } from "./gallery.js" */

/** How long typing must pause before what was typed is sent. */
const TYPING_PAUSE_MS = 200;

const gallery = byId("gallery", HTMLElement);
const explode = byId("explode", HTMLInputElement);
const cut = byId("cut", HTMLInputElement);
const cutAxis = byId("cut-axis", HTMLSelectElement);
const numbers = byId("numbers", HTMLSelectElement);
const ghosts = byId("ghosts", HTMLInputElement);
const editor = new Editor(() => refresh(true));
const settings = new Settings(refresh);
const session = new Session(editor, settings);
const { viewer } = session;
let typingTimer = 0;

/** @param {boolean} typing */
function refresh(typing) {
  clearTimeout(typingTimer);
  if (typing) typingTimer = setTimeout(() => session.refresh(), TYPING_PAUSE_MS);
  else session.refresh();
}

/**
 * Starts afresh with these inputs.
 * @param {Input[]} inputs
 * @param {Example | null} example
 */
function open(inputs, example = null) {
  const body = inputs.length === 1 ? splitBooleanBody(inputs[0].content.text) : null;
  session.clear();
  editor.replace(body?.operands ?? inputs);
  const route = body || inputs.length > 1 ? "booleans" : "arrangements";
  settings.reset({ route, expression: body?.expression ?? "", ...example?.settings });
  explode.valueAsNumber = example?.explode ?? 1;
  ghosts.checked = example?.ghosts ?? true;
  viewer.restyle({ explode: explode.valueAsNumber, ghosts: ghosts.checked });
  markExample(gallery, example);
  refresh(false);
}

/** @param {Example} example */
function openExample(example) {
  session.activity.run(async (signal) => {
    const inputs = example.files.map(async (name) => {
      const response = await sendOrThrow(
        { method: "GET", path: `examples/${name}`, query: new URLSearchParams() },
        signal,
      );
      return readFile(new File([await response.blob()], name));
    });
    open(await Promise.all(inputs), example);
  });
}

/**
 * @param {File[]} files
 * @param {boolean} append Keeps the inputs that are there.
 */
function openFiles(files, append = false) {
  session.activity.run(async () => {
    const inputs = await Promise.all(files.map(readFile));
    if (!append) return open(inputs);
    editor.add(inputs);
    refresh(false);
  });
}

function connectInputButtons() {
  const picker = byId("picker", HTMLInputElement);
  let append = false;
  for (const id of ["open", "add-file"]) {
    byId(id, HTMLButtonElement).addEventListener("click", () => {
      append = id === "add-file";
      picker.click();
    });
  }
  picker.addEventListener("change", () => {
    if (picker.files?.length) openFiles([...picker.files], append);
    picker.value = "";
  });
  byId("add-text", HTMLButtonElement).addEventListener("click", () => {
    editor.add([textInput("model", "")]);
    editor.focus();
  });
}

function connectViewControls() {
  const moveCut = () => viewer.cutAt({ axis: Number(cutAxis.value), depth: cut.valueAsNumber });
  for (const control of [cut, cutAxis]) control.addEventListener("input", moveCut);
  moveCut();
  explode.addEventListener("input", () => viewer.restyle({ explode: explode.valueAsNumber }));
  ghosts.addEventListener("input", () => viewer.restyle({ ghosts: ghosts.checked }));
  byId("colour-by", HTMLSelectElement).addEventListener("input", () => session.recolour());
  numbers.addEventListener("input", () => {
    const { value } = numbers;
    viewer.labelCells(value === "top" ? value : value ? Number(value) : null);
  });
  byId("fit", HTMLButtonElement).addEventListener("click", () => viewer.fit());
  byId("view", HTMLFormElement).addEventListener("submit", (event) => event.preventDefault());
}

/**
 * The chosen format, with as much of the view as that format can keep.
 * @returns {Record<string, string>}
 */
function exportOptions() {
  const format = byId("format", HTMLSelectElement).value;
  // A file to cut from or to solve on must keep the cells where they are.
  if (format === "path") return { format: "svg", style: "path" };
  if (["dxf", "vtu", "msh", "npz"].includes(format)) return { format };
  /** @type {Record<string, string>} */
  const options = { format };
  if (!format.endsWith("json") && explode.valueAsNumber > 1) options.explode = explode.value;
  if (format === "svg" && numbers.value) options.labels = ["vertices", "edges"][Number(numbers.value)] ?? "faces";
  return options;
}

connectHeader(() => viewer.redraw());
connectInputButtons();
connectViewControls();
byId("download", HTMLButtonElement).addEventListener("click", () => session.download(exportOptions()));
byId("curl", HTMLButtonElement).addEventListener("click", () => session.copyCommand(exportOptions()));
acceptDropAndPaste(openFiles, (text) => open([textInput("model", text)]));
showGallery(gallery, openExample);

const openLinkedExample = () => openExample(EXAMPLES.find(({ id }) => location.hash === `#${id}`) ?? EXAMPLES[0]);
addEventListener("hashchange", openLinkedExample);
editor.replace([textInput("model", "")]);
openLinkedExample();
