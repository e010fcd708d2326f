import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { EXAMPLES, openPage, overflowsSideways, runShownCommand, shows } from "./support.js";
import { startBrowser, startService } from "./support.js";

const [service, browser] = await Promise.all([startService(), startBrowser()]);
after(() => Promise.all([service.stop(), browser.close()]));

async function playground(test, example = "plan", options = {}) {
  const page = await openPage(test, browser, `${service.url}/#${example}`, options);
  await shows(page, "#summary", "computed in");
  return page;
}

function drop(page, files) {
  return page.evaluate((entries) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of entries) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, Object.entries(files));
}

function paste(page, text) {
  return page.evaluate((text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

/** Clicks this many pixels to the right of and below the middle of the picture. */
async function clickPicture(page, right = 0, down = 0) {
  const { x, y, width, height } = await page.locator("#overlay").boundingBox();
  await page.mouse.click(x + width / 2 + right, y + height / 2 + down);
}

/** The share of a canvas that is opaque in the next frame. */
function coverage(page, id = "picture") {
  return page.evaluate(async (id) => {
    // Asks for a frame, and reads it in that same frame, before the browser discards it.
    document.getElementById("explode").dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
    const source = document.getElementById(id);
    const copy = new OffscreenCanvas(source.width, source.height).getContext("2d");
    copy.drawImage(source, 0, 0);
    const { data } = copy.getImageData(0, 0, source.width, source.height);
    return data.filter((value, index) => index % 4 === 3 && value === 255).length / (data.length / 4);
  }, id);
}

const fact = (page, term) => page.locator(`#inspector dt:text-matches("^${term}") + dd`).textContent();
const example = (name) => readFileSync(join(EXAMPLES, name), "utf8");

test("every example of the gallery is computed and drawn", async (t) => {
  const page = await playground(t);
  const choices = await page.locator("#gallery button").all();
  assert.equal(choices.length, 10);
  for (const choice of choices) {
    await Promise.all([page.waitForResponse(/v1/), choice.click()]);
    await page.locator("#stage[aria-busy=false]").waitFor();
    assert.ok(await page.locator("#problem").isHidden(), await page.locator("#problem").textContent());
    assert.ok((await coverage(page)) > 0.04, await choice.textContent());
  }
});

test("a cell of a map shows its properties, which can colour and dissolve the cells", async (t) => {
  const page = await playground(t, "map");
  const count = async () => Number((await page.locator("#summary").textContent()).match(/of (\d+) atoms/)[1]);
  const before = await count();
  await page.getByLabel("Colour by").selectOption("use");
  await page.locator("#overlay").focus();
  const colours = new Map();
  for (let cell = 0; cell < before; cell++) {
    await page.keyboard.press("n");
    const [use] = await page.locator('#inspector dt:text-is("use") + dd').allTextContents();
    const colour = await page.locator("#inspector i").evaluate((swatch) => swatch.style.background);
    assert.equal(colours.get(use) ?? colour, colour);
    colours.set(use, colour);
  }
  assert.deepEqual([...colours.keys()].sort(), ["buildings", "crops", "forest", "pasture", undefined]);
  assert.equal(new Set(colours.values()).size, colours.size);

  await Promise.all([page.waitForResponse(/dissolve_by=use/), page.getByLabel("Dissolve by").fill("use")]);
  await page.locator("#stage[aria-busy=false]").waitFor();
  assert.ok((await count()) < before);
});

test("a click tells a room's area, boundary and sources, with the drawing the right way up", async (t) => {
  const page = await playground(t);
  await shows(page, "#summary", "13 faces");
  await clickPicture(page, -230, -130);
  assert.equal(await fact(page, "area"), "15.75");
  assert.match(await fact(page, "boundary"), /^([+−]\d+ ?){5}$/);
  assert.deepEqual((await fact(page, "sources")).split(", ").sort(), ["bedroom", "facade"]);
});

test("ticked layers and closed doors give the named rooms of a plan", async (t) => {
  const page = await playground(t);
  assert.ok(await page.locator("#layers").isHidden());
  await drop(page, { "flat.svg": example("flat.svg") });
  await shows(page, "#layers", "Dimensions");
  const names = await page.locator("#layers label").allTextContents();
  assert.deepEqual(
    names.map((name) => name.trim()),
    ["Furniture", "Walls", "Windows", "Doors", "Dimensions"],
  );
  for (const layer of ["Furniture", "Doors", "Dimensions"]) await page.getByLabel(layer).uncheck();
  assert.equal(await page.locator("#select").inputValue(), '[layer="Walls"],[layer="Windows"]');
  await shows(page, "#summary strong", /^8 faces/);
  await page.getByLabel("Close gaps").fill("1");
  await shows(page, "#summary strong", /^19 faces/);
  await page.getByRole("button", { name: "Fit" }).click();
  await clickPicture(page, -150, -110);
  assert.equal(await fact(page, "captions"), "Living room");
  assert.equal(await fact(page, "area"), "15.84375");
});

test("all layers are listed under a selector, which ticks its own, and captions are drawn", async (t) => {
  const page = await playground(t, "flat");
  const ticks = () => page.locator("#layers input").evaluateAll((boxes) => boxes.map((box) => box.checked));
  assert.deepEqual(await ticks(), [false, true, true, false, false]);
  await page.locator("#select").fill("[layer=Roof]");
  await shows(page, "#problem", /matches nothing.*"Furniture", "Walls"/);
  assert.deepEqual(await ticks(), [false, false, false, false, false]);

  const room = (id, x) => `<g id='${id}'><rect x="${x}" width="4" height="4"/></g>`;
  await paste(page, `<svg>${room('a"&lt;b>,]\\', 0)}${room("c", 4)}<text x="5" y="1">Den</text></svg>`);
  await shows(page, "#summary strong", /^2 faces/);
  assert.ok((await middleOfMarks(page))[0] > 0.6, "the caption is in the right room");
  await page.locator("#layers input").last().uncheck();
  await shows(page, "#summary strong", /^1 face/);
  assert.equal(await middleOfMarks(page), null);
});

test("a stroke is taken as painted, and exported as paths and as DXF", async (t) => {
  const page = await playground(t);
  await paste(page, '<svg viewBox="0 0 20 10"><path d="M2 5h10" stroke="red" stroke-width="2"/></svg>');
  await shows(page, "#summary", "Nothing is enclosed");
  await page.getByLabel("As painted").check();
  await shows(page, "#summary", /^1 face.*20/);
  for (const [label, name, content] of [
    ["SVG to cut", "arrangement.svg", /viewBox="0(\.0)? 0(\.0)? 20(\.0)? 10(\.0)?"/],
    ["DXF", "arrangement.dxf", /POLYLINE/],
  ]) {
    await page.getByLabel("Format").selectOption({ label });
    const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#download").click()]);
    assert.equal(download.suggestedFilename(), name);
    assert.match(readFileSync(await download.path(), "utf8"), content);
  }
});

test("panning and zooming move what a click finds", async (t) => {
  const page = await playground(t);
  const { x, y, width, height } = await page.locator("#overlay").boundingBox();
  await page.mouse.move(x + width / 2 - 230, y + height / 2 - 130);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.up();
  assert.ok(await page.locator("#inspector").isHidden(), "a drag is no click");
  await page.mouse.wheel(0, -1500);
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await clickPicture(page, 200, 150);
  assert.equal(await fact(page, "area"), "15.75");
});

test("the tolerance slider closes the rooms", async (t) => {
  const page = await playground(t, "gaps");
  await page.getByLabel("Tolerance slider").fill("0");
  await shows(page, "#summary strong", /^2 faces/);
  await page.getByLabel("Tolerance slider").fill("87");
  await shows(page, "#summary strong", /^12 faces/);
});

test("Auto chooses the tolerance, and says which it took", async (t) => {
  const page = await playground(t, "gaps");
  await page.getByLabel("Tolerance slider").fill("0");
  await shows(page, "#summary strong", /^2 faces/);
  await page.getByRole("button", { name: "Auto", pressed: false }).click();
  await shows(page, "#summary", /^12 faces.*tolerance 0\.29 /);
  await page.getByRole("button", { name: "Auto", pressed: true }).click();
  await shows(page, "#summary strong", /^2 faces/);
});

/** The middle of all that is drawn over the picture, in shares of its width and height, or null if nothing is. */
function middleOfMarks(page) {
  return page.evaluate(async () => {
    await new Promise(requestAnimationFrame);
    const overlay = document.getElementById("overlay");
    const { data, width, height } = overlay.getContext("2d").getImageData(0, 0, overlay.width, overlay.height);
    const drawn = [...Array(width * height).keys()].filter((pixel) => data[4 * pixel + 3] > 0);
    const mean = (value) => drawn.reduce((sum, pixel) => sum + value(pixel), 0) / drawn.length;
    return drawn.length > 0 ? [mean((pixel) => pixel % width) / width, mean((pixel) => pixel / width) / height] : null;
  });
}

test("a warning's place is marked, also beyond what is left, and goes with the warning", async (t) => {
  const page = await playground(t);
  await paste(page, '{"segments": [[[0, 0], [2, 0]], [[2, 0], [0, 2]], [[0, 2], [0, -3]]]}');
  await shows(page, "#summary summary", "1 warning");
  const [right, down] = await middleOfMarks(page);
  assert.ok(right > 0.2 && right < 0.45 && down > 0.75 && down < 1, `${right}, ${down}`);
  await page.getByLabel("Keep dangling").check();
  await page.locator("#summary summary").waitFor({ state: "detached" });
  assert.equal(await middleOfMarks(page), null);
});

test("where nothing is enclosed, the input is drawn under the marks", async (t) => {
  const page = await playground(t);
  await paste(page, "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nf 1 2 3 4\n");
  await shows(page, "#summary", "Nothing is enclosed");
  assert.ok((await coverage(page)) > 0.04);
  assert.notEqual(await middleOfMarks(page), null);
  await clickPicture(page);
  assert.ok(await page.locator("#inspector").isHidden());
});

test("an expression lights up its atoms, and a bad one is marked", async (t) => {
  const page = await playground(t, "bar");
  await shows(page, "#summary", "1 of 4 atoms · volume 6 ");
  const drilled = await coverage(page);
  await page.getByLabel("Expression").fill("cube & bar");
  await shows(page, "#summary", "1 of 4 atoms · volume 2 ");
  assert.ok((await coverage(page)) < drilled / 2);
  await clickPicture(page);
  assert.equal(await fact(page, "operands"), "cube, bar");
  assert.equal(await fact(page, "in the result"), "yes");
  assert.match(await fact(page, "sources"), /^(cube: #\d, #\d|bar: #\d(, #\d){3}); (cube|bar): #/);

  await page.getByLabel("Expression").fill("cube & rod");
  await shows(page, "#problem", "bad_expression");
  assert.equal(await page.getByLabel("Expression").getAttribute("aria-invalid"), "true");
});

test("the pieces of a split and clipped facets are drawn as themselves", async (t) => {
  const page = await playground(t, "bar");
  await page.getByLabel("Expression").fill("split(cube, bar)");
  await shows(page, "#summary", "2 solids · volume 8 ");
  await page.getByLabel("Expression").fill("facets(cube) & bar");
  await shows(page, "#summary", "2 faces · area 2 ");
  assert.ok((await coverage(page)) > 0);
  await page.getByLabel("Expression").fill("cube & bar");
  await shows(page, "#summary", "1 of 4 atoms · volume 2 ");
});

test("a surface with a hole is repaired on request", async (t) => {
  const page = await playground(t);
  await drop(page, { "open-box.off": example("open-box.off") });
  await shows(page, "#summary", "Nothing is enclosed");
  await page.getByLabel("Repair holes").check();
  await shows(page, "#summary", "1 solid · volume 24 ");
});

test("several inputs are arranged together, and triangulated", async (t) => {
  const page = await playground(t);
  await drop(page, { "square.svg": example("square.svg"), "my disc.svg": example("disc.svg") });
  await shows(page, "#summary", "3 of 3 atoms");
  await shows(page, "#tabs", "my_disc");
  await page.getByLabel("Arrange").check();
  await shows(page, "#summary strong", /^3 faces/);

  await paste(page, example("frame.json"));
  await page.getByLabel("Triangulate").check();
  await shows(page, "#summary", "8 faces · area 10 ");
});

test("cells are exploded and numbered, and solids orbit", async (t) => {
  const page = await playground(t, "bar");
  const before = await coverage(page);
  await page.getByLabel("Explode").fill("3");
  const exploded = await coverage(page);
  assert.ok(exploded < before / 3);
  await page.locator("#overlay").press("ArrowDown");
  assert.notEqual(await coverage(page), exploded);
  assert.equal(await coverage(page, "overlay"), 0);
  await page.getByLabel("Number").selectOption("cells");
  assert.ok((await coverage(page, "overlay")) > 0);
});

test("a cell beyond the textures' first row is drawn and picked", async (t) => {
  const page = await playground(t);
  await paste(page, '{"primitive": "cuboids", "shape": [64, 40]}');
  await shows(page, "#summary", "2,560 faces");
  const { width } = await page.locator("#overlay").boundingBox();
  const pixelsPerCell = (0.8 * width) / 64;
  await clickPicture(page, 31.5 * pixelsPerCell, -19.5 * pixelsPerCell);
  assert.equal(await fact(page, "centroid"), "63.5, 39.5");
  assert.ok(Number((await page.locator("#inspector h2").textContent()).split(" ")[1]) >= 2048);
});

test("the keyboard alone chooses an example and inspects its cells", async (t) => {
  const page = await playground(t);
  const tabTo = async (selector) => {
    for (let presses = 0; (await page.locator(`${selector}:focus`).count()) === 0; presses++) {
      assert.ok(presses < 40, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("[data-example=holes]");
  await page.keyboard.press("Enter");
  await shows(page, "#summary", "16 faces");
  await tabTo("#overlay");
  await page.keyboard.press("p");
  await shows(page, "#inspector", "face 15");
  await page.keyboard.press("Escape");
  assert.ok(await page.locator("#inspector").isHidden());
});

test("an error marks its value, its line or its point", async (t) => {
  const page = await playground(t);
  await paste(page, '{\n"V": [[0, 0], [1, 0]],\n"EV": [[0, 1], [1, 77]]\n}');
  await shows(page, "#problem", "bad_index");
  assert.equal(await page.locator("#marks mark").textContent(), "77");
  assert.equal(await coverage(page), 0, "the earlier model is gone");

  await drop(page, { "a.svg": example("square.svg"), "b.obj": "v 0 0 0\nv 1 zero 0\nf 1 2 1\n" });
  await shows(page, "#problem", "in b, line 2");
  assert.equal(await page.locator("#marks mark").textContent(), "v 1 zero 0");

  await paste(page, '{"operands": {"a": {"segments": [[[0, 0], [4, 0]], [[4, 0], [4, 3]]]}}, "expressions": ["a"]}');
  await shows(page, "#problem", "open_boundary");
  await page.locator("#stage[aria-busy=false]").waitFor();
  assert.ok((await coverage(page, "overlay")) > 0);
});

test("a long request shows that it runs, and cancelling closes it", async (t) => {
  const page = await playground(t);
  await page.route(/v1/, () => {});
  await page.getByLabel("Triangulate").check();
  await shows(page, "#activity", "Running");
  await Promise.all([page.waitForEvent("requestfailed"), page.getByRole("button", { name: "Cancel" }).click()]);
  await page.locator("#activity").waitFor({ state: "hidden" });
  assert.equal(await page.locator("#stage.stale").count(), 1, "the earlier answer is faded");
  await page.unroute(/v1/);
  await page.getByRole("button", { name: "Run again" }).click();
  await page.locator("#problem").waitFor({ state: "hidden" });
});

test("every format downloads, with one request each", async (t) => {
  const page = await playground(t);
  const asked = [];
  page.on("request", (request) => request.method() === "POST" && asked.push(request.url()));
  const starts = { json: /^\{"/, svg: /<svg/, geojson: /"FeatureCollection"/, obj: /^v /m, off: /^OFF/, glb: /^glTF/ };
  for (const [format, start] of Object.entries({ ...starts, stl: /^[^]{84}([^]{50})+$/ })) {
    await page.getByLabel("Format").selectOption(format);
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download").click()]);
    assert.equal(download.suggestedFilename(), `arrangement.${format}`);
    assert.match(readFileSync(await download.path(), "latin1"), start);
  }
  assert.equal(asked.length, 7);
});

test("the copied command gives the same answer, whatever the inputs hold", async (t) => {
  const page = await playground(t, "plan", { permissions: ["clipboard-read", "clipboard-write"] });
  const folder = mkdtempSync(join(tmpdir(), "larchain-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const runCopied = async () => {
    await page.getByText("Copy as curl").click();
    await shows(page, "dialog", "Copied");
    assert.equal(
      await page.evaluate(() => navigator.clipboard.readText()),
      await page.locator("dialog textarea").inputValue(),
    );
    return JSON.parse(await runShownCommand(page, folder));
  };
  const square = (side, note) => `<svg><!-- ${note} --><rect width='${side}' height="${side}"/></svg>`;
  const awkward = square(3, "it's $HOME `date` \\\nEND\n");
  const long = square(2, "x".repeat(200_000));

  await paste(page, awkward);
  await shows(page, "#summary", "area 9 ");
  assert.equal((await runCopied()).measure, 9);

  writeFileSync(join(folder, "it's; long.svg"), long);
  await drop(page, { "a.svg": awkward, "it's; long.svg": long });
  await page.getByLabel("Expression").fill("difference");
  await shows(page, "#summary", "area 5 ");
  assert.equal((await runCopied()).results[0].measure, 5);

  await paste(page, JSON.stringify({ operands: { a: { svg: long } }, expressions: ["a"] }));
  await shows(page, "#summary", "area 4 ");
  assert.equal((await runCopied()).results[0].measure, 4);
});

test("an SVG's markup and ids stay text", async (t) => {
  const page = await playground(t);
  const rectangle = '<rect id="&lt;b id=&quot;from-id&quot;&gt;" width="4" height="3"/>';
  await drop(page, { "drawing.svg": `<svg xmlns="http://www.w3.org/2000/svg" id="from-file">${rectangle}</svg>` });
  await shows(page, "#summary", "area 12 ");
  await clickPicture(page);
  assert.equal(await fact(page, "sources"), '<b id="from-id">');
  assert.equal(await page.locator("#from-file, #from-id").count(), 0);
});

test("a service that wants a token gets it, also from the copied command", async (t) => {
  const guarded = await startService({ LARCHAIN_TOKEN: "open-sesame" });
  t.after(guarded.stop);
  const page = await openPage(t, browser, guarded.url);
  await page.getByLabel("Bearer token").fill("wrong");
  await page.keyboard.press("Enter");
  await shows(page, "dialog", "refused that token");
  await page.getByLabel("Bearer token").fill("open-sesame");
  await page.keyboard.press("Enter");
  await shows(page, "#summary", "13 faces");
  await page.getByText("Copy as curl").click();
  assert.equal(JSON.parse(await runShownCommand(page)).counts[2], 13);
});

test("a narrow, dark screen holds the page, and the theme can be switched", async (t) => {
  const page = await playground(t, "bar", { viewport: { width: 340, height: 700 }, colorScheme: "dark" });
  const redOfPage = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
  await clickPicture(page);
  await shows(page, "#inspector", "atom");
  assert.equal(await overflowsSideways(page), false);
  assert.ok((await redOfPage()) < 50);
  await page.getByLabel("light and dark").click();
  assert.ok((await redOfPage()) > 200);
});
