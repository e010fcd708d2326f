// The binary format with its real readers and writers: the manual's examples, and what NumPy saves.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { ROOT, openPage, startBrowser, startService } from "./support.js";

const service = await startService();
after(service.stop);

function manualExample(language) {
  const section = readFileSync(join(ROOT, "docs/formats.md"), "utf8").split("## Binary arrays")[1];
  const code = section.split("```" + language + "\n")[1].split("```")[0];
  return code.replaceAll("http://localhost:8080", service.url);
}

const python = (input) => execFileSync("python3", { input }).toString();

test("NumPy writes a request and loads the answer", () => {
  assert.equal(python(manualExample("python")), "[6, 7, 2] (6, 2) [3. 9.] 4\n");
});

test("what NumPy saves opens in every order, packed or not", () => {
  const script = `
import io, json, numpy as np
from urllib.request import urlopen
def ask(body): return urlopen("${service.url}/v1/arrangements?tolerance=0", body).read()
V = np.array([[0, 0], [4, 0], [4, 3], [0, 5]])
EV = np.array([[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]])
same = 0
for model in [{"V": V, "EV": EV}, {"V": V, "FV": np.array([[0, 1, 2], [0, 2, 3]])}, {"segments": V[EV]}]:
    expected = ask(json.dumps({key: array.tolist() for key, array in model.items()}).encode())
    for save in [np.savez, np.savez_compressed]:
        for dtype, order in [("f8", "C"), ("f4", "F"), ("i8", "F"), (">i4", "C"), ("u1", "C")]:
            file = io.BytesIO()
            save(file, **{key: array.astype(dtype, order) for key, array in model.items()})
            same += ask(file.getvalue()) == expected
print(same)
`;
  assert.equal(python(script), "30\n");
});

test("a browser views the arrays where they lie", async (context) => {
  const browser = await startBrowser();
  const page = await openPage(context, browser, service.url);
  context.after(() => browser.close());
  const seen = await page.evaluate(`(async () => {
    ${manualExample("js")}
    return [complex.counts, [...V].sort(), [...FV].sort(), V.buffer === buffer];
  })()`);
  assert.deepEqual(seen, [[4, 4, 1], [0, 0, 0, 0, 2, 2, 3, 3], [0, 1, 2, 3], true]);
});
