import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { openPage, shows, startBrowser, startService } from "./support.js";

const [service, browser] = await Promise.all([startService(), startBrowser()]);
after(() => Promise.all([service.stop(), browser.close()]));

async function heatSink(test) {
  const page = await openPage(test, browser, `${service.url}/#materials`);
  await shows(page, "#summary", "computed in");
  return page;
}

/** Moves the plane, and counts the opaque pixels of that frame: those of the first part, the second, and all. */
function cutAt(page, depth) {
  return page.evaluate(async (depth) => {
    Object.assign(document.getElementById("cut"), { value: depth }).dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
    const source = document.getElementById("picture");
    const copy = new OffscreenCanvas(source.width, source.height).getContext("2d");
    copy.drawImage(source, 0, 0);
    const { data } = copy.getImageData(0, 0, source.width, source.height);
    const pixels = { blue: 0, yellow: 0, all: 0 };
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] < 255) continue;
      pixels.all++;
      if (data[at + 2] > data[at] + 50) pixels.blue++;
      if (data[at] > data[at + 2] + 50) pixels.yellow++;
    }
    return pixels;
  }, depth);
}

const fact = (page, term) => page.locator(`#inspector dt:text-is("${term}") + dd`).textContent();

test("a cutting plane leaves the tetrahedra behind it, coloured by part", async (t) => {
  const page = await heatSink(t);
  assert.equal(await page.getByLabel("Colour by").inputValue(), "part");
  const [whole, half, none] = [await cutAt(page, 0), await cutAt(page, 0.5), await cutAt(page, 1)];
  assert.ok(half.all > 0.4 * whole.all && half.all < 0.85 * whole.all, `${half.all} of ${whole.all}`);
  assert.ok(half.blue > 0.1 * half.all && half.yellow > 0.1 * half.all, JSON.stringify(half));
  assert.equal(none.all, 0);

  // From above, three quarters of the height take the pins away. The middle of the view is then inside the base.
  await page.getByLabel("Axis of the cut").selectOption("z");
  assert.equal((await cutAt(page, 0.75)).blue, 0);
  await page.locator("#overlay").press("Enter");
  assert.equal(await fact(page, "part"), "copper");
  const height = Number((await fact(page, "centroid")).split(", ")[2]);
  assert.ok(height > 2 && height <= 5.5, String(height));
  assert.ok(Number(await fact(page, "volume")) <= 2);
});

test("the options of tetrahedra are sent only with them, and a surface has no cutting plane", async (t) => {
  const page = await heatSink(t);
  const count = async () => parseInt((await page.locator("#summary strong").textContent()).replaceAll(",", ""));
  const fine = await count();
  assert.ok(await page.getByLabel("Largest area").isHidden());
  await Promise.all([page.waitForResponse(/max_volume=50/), page.getByLabel("Largest volume").fill("50")]);
  await page.locator("#stage[aria-busy=false]").waitFor();
  assert.ok((await count()) < fine / 2);

  await page.getByLabel("Tetrahedra").uncheck();
  await shows(page, "#summary strong", "faces");
  assert.ok(await page.locator("#cutting").isHidden());
  assert.ok(await page.getByLabel("Largest volume").isHidden());
});

test("a volume mesh downloads for solvers, with its groups and not exploded", async (t) => {
  const page = await heatSink(t);
  await page.getByLabel("Explode").fill("1.5");
  for (const format of ["vtu", "msh"]) {
    await page.getByLabel("Format").selectOption(format);
    const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#download").click()]);
    assert.equal(download.suggestedFilename(), `triangulation.${format}`);
    const file = readFileSync(await download.path(), "utf8");
    assert.ok(file.includes('"interface:aluminium|copper"') && file.includes('"boundary:copper:z=0"'));
    assert.ok(!file.includes("no effect"));
  }
});
