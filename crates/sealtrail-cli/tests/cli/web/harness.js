// What the browser tests share: a server with a page for it, and the check of accessibility.
// With SCREENSHOTS set to a folder, that check also saves a picture of every view there.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { after } from "node:test";

import axe from "axe-core";
import { chromium } from "playwright-core";

const { BINARY, CHROMIUM, SCREENSHOTS } = process.env;
const PATIENCE = 120_000;
const browser = await chromium.launch({ executablePath: CHROMIUM, timeout: PATIENCE });
after(() => browser.close());

/** Starts a server with a log of its own, and a browser page for it. `settings` are those of a browser context. */
export async function visit(t, command = ["serve"], { config, ...settings } = {}) {
  const folder = fs.mkdtempSync("web-");
  const env = { ...process.env, SEALTRAIL_LOG: path.join(folder, "log"), TMPDIR: path.resolve(folder) };
  if (config) {
    env.SEALTRAIL_HOME = path.resolve(folder, "home");
    fs.mkdirSync(env.SEALTRAIL_HOME, { mode: 0o700 });
    fs.writeFileSync(path.join(env.SEALTRAIL_HOME, "config.toml"), config);
  }
  const server = spawn(BINARY, [...command, "--listen", "127.0.0.1:0"], { env });
  t.after(() => server.kill("SIGKILL"));
  let output = "";
  await new Promise((listening, ended) => {
    server.on("exit", () => ended(new Error(output)));
    for (const stream of [server.stdout, server.stderr]) {
      stream.on("data", (text) => /(?=[^]*Listening on \S+\n)(?=[^]*\(everything\):)/.test((output += text)) && listening());
    }
  });
  const word = (label) => output.split(label)[1].trim().split(/\s/)[0];
  const context = await browser.newContext({ baseURL: word("Listening on"), viewport: { width: 1280, height: 860 }, ...settings });
  t.after(() => context.close());
  context.setDefaultTimeout(PATIENCE);
  const page = await context.newPage();
  const errors = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("dialog", (dialog) => errors.push(`a dialog: ${dialog.message()}`));
  const run = (words, input) => execFileSync(BINARY, words, { env, input, encoding: "utf8", stdio: "pipe", maxBuffer: Infinity });
  const append = (...events) => run(["append"], events.map((event) => JSON.stringify(event)).join("\n"));
  return { page, errors, server, folder, run, append, link: word("works once):"), key: word("(everything):") };
}

/** Demands that axe-core finds nothing serious, in light and dark, and that a phone need not scroll sideways. */
export async function audit(page, name) {
  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [["dark", 390], ["light", 1280]]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.setViewportSize({ width, height: 860 });
    const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    assert.deepEqual(serious.map(({ id, nodes }) => `${name}, ${colorScheme}: ${id}: ${nodes[0].html}`), []);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} is too wide at ${width}`);
    if (SCREENSHOTS) await page.screenshot({ path: `${SCREENSHOTS}/${name}-${colorScheme}.png`, fullPage: name === "overview" });
  }
}
