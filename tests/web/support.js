// Starts the real binary and a real browser.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const EXAMPLES = join(ROOT, "examples");
const BINARY =
  process.env.LARCHAIN_BINARY ?? join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "debug/larchain");
/** Only a hang should reach this, however loaded the machine is. */
const PATIENCE_SECONDS = 180;

export async function startService(environment = {}) {
  const env = { PORT: "0", LARCHAIN_DEADLINE: String(PATIENCE_SECONDS), ...environment };
  const child = spawn(BINARY, { env, stdio: ["ignore", "ignore", "pipe"] });
  await once(child, "spawn");
  const [firstLogLine] = await once(createInterface(child.stderr), "line");
  return { url: `http://${JSON.parse(firstLogLine).address}`, stop: () => child.kill("SIGKILL") };
}

export function startBrowser() {
  const found = () => execFileSync("sh", ["-c", "command -v chromium || command -v chromium-browser"]).toString();
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? found().trim(),
    // WebGL runs in software, so that the tests need no GPU.
    args: ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic", "--disable-sync"],
  });
}

/** Opens a page for one test, which fails if a script throws, the policy is broken or another origin is asked. */
export async function openPage(test, browser, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1100, height: 700 }, ...options });
  context.setDefaultTimeout(1000 * PATIENCE_SECONDS);
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (/Content Security Policy|WebGL: |GL_INVALID/.test(message.text())) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`asked ${request.url()}`);
  });
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

/** Waits until an element is shown with this text. */
export function shows(page, selector, text) {
  return page.locator(selector, { hasText: text }).first().waitFor();
}

/** Runs the command in the "curl command" dialog, and closes that. */
export async function runShownCommand(page, folder = ROOT) {
  const command = await page.getByLabel("Command", { exact: true }).inputValue();
  await page.keyboard.press("Escape");
  // On the shell's input, as when it is pasted: it may be longer than an argument can be.
  return execFileSync("bash", { input: command, cwd: folder, stdio: "pipe" }).toString();
}

export function overflowsSideways(page) {
  return page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
}
