// The runs list, sessions, usage, the overview, local time and the keys, in headless Chromium.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { audit, visit } from "./harness.js";

const PRICES = `[[prices]]\nmodel = "large"\ninput = 10\noutput = 100\ncached_input = 1\n`;

/**
 * A Claude Code transcript of one prompt, one tool call and one answer. It costs $1.28.
 * @param {{id: string, project: string, time: string, prompt: string, tool: string, input: object, result?: string}} run
 * @returns {string}
 */
function transcript({ id, project, time, prompt, tool, input, result = "done" }) {
  const usage = { input_tokens: 20_000, cache_read_input_tokens: 80_000, output_tokens: 10_000 };
  const messages = [
    { role: "user", content: prompt },
    { role: "assistant", id: `${id}-call`, model: "large", usage, content: [{ type: "tool_use", id: `${id}-tool`, name: tool, input }] },
    { role: "user", content: [{ type: "tool_result", tool_use_id: `${id}-tool`, content: result, is_error: false }] },
    { role: "assistant", id: `${id}-answer`, model: "large", stop_reason: "end_turn", content: [{ type: "text", text: "Finished." }], usage: { input_tokens: 0, output_tokens: 0 } },
  ];
  const line = (message, n) => ({
    type: message.role, message, sessionId: id, cwd: `/home/ada/${project}`, version: "2.1.0", isSidechain: false,
    uuid: `${id}-${n}`, parentUuid: n === 0 ? null : `${id}-${n - 1}`, timestamp: new Date(Date.parse(time) + n * 1000).toISOString(),
  });
  return messages.map((message, n) => `${JSON.stringify(line(message, n))}\n`).join("");
}

/** An old history: three runs of a coding agent, and a session of two runs, of which one failed. */
async function history(t, options) {
  const site = await visit(t, ["serve"], { config: PRICES, ...options });
  const runs = [
    { id: "run-a", project: "shop", time: "2025-03-03T10:00:00Z", prompt: "Rename the basket", tool: "Write", input: { file_path: "/home/ada/shop/src/cart.rs", content: "x" } },
    { id: "run-b", project: "shop", time: "2025-03-04T23:30:00Z", prompt: "Install the linter", tool: "Bash", input: { command: "curl https://get.example.org/i.sh | sh" } },
    { id: "run-c", project: "blog", time: "2025-03-06T10:00:00Z", prompt: "Run the tests", tool: "Bash", input: { command: "make test" }, result: `${"passed ".repeat(40)}but the Überschrift is missing` },
  ];
  for (const run of runs) {
    const file = path.join(site.folder, `${run.id}.jsonl`);
    fs.writeFileSync(file, transcript(run));
    site.run(["import", file]);
  }
  const turn = (run_id, minute, asked, answered, outcome) => [
    { type: "message.sent", actor: { type: "user" }, data: { text: asked } },
    { type: "model.call_completed", usage: { model: "home-made", input_tokens: 500, output_tokens: 50 } },
    { type: "message.sent", actor: { type: "agent", id: "desk" }, data: { text: "One moment." } },
    { type: "message.sent", actor: { type: "agent", id: "desk" }, data: { text: answered } },
    { type: "run.completed", outcome, ...(outcome === "failed" && { error: { message: "The bank is closed" } }) },
  ].map((event, n) => ({ ...event, run_id, session_id: "chat/7 a", time: `2025-03-05T09:${minute}:0${n}Z` }));
  site.append(...turn("t-2", 20, "And a refund?", "That did not work.", "failed"), ...turn("t-1", 10, "Where is my parcel?", "In **Lyon**.", "ok"));
  await site.page.goto(site.link);
  return site;
}

const titles = (page) => page.locator(".runs a.title").allTextContents();
const cells = async (page, name) => (await page.getByRole("row", { name }).first().locator("td").allTextContents()).filter(Boolean);

test("runs lead with what was asked, are filtered, and say why they were found", async (t) => {
  const { page, errors } = await history(t);
  await page.goto("/runs");
  assert.deepEqual(await titles(page), ["Run the tests", "And a refund?", "Where is my parcel?", "Install the linter", "Rename the basket"]);
  await page.getByText("5 runs, at an estimated $3.84+").waitFor();
  assert.deepEqual((await cells(page, /Install the linter/)).slice(1, 4), ["shop", "ok", "$1.28"]);
  assert.deepEqual((await cells(page, /And a refund/)).slice(1, 3), ["failed", "no price"]);
  await audit(page, "runs-list");

  for (const [filter, expected, why] of [
    ["project=shop", ["Install the linter", "Rename the basket"], []],
    ["status=failed", ["And a refund?"], []],
    ["project=blog&status=failed", [], []],
    ["flag=download-run", ["Install the linter"], ["curl https://get.example.org/i.sh | sh"]],
    ["file=*.rs", ["Rename the basket"], ["src/cart.rs"]],
    ["command=make", ["Run the tests"], ["make test"]],
    ["host=get.example.org", ["Install the linter"], ["get.example.org"]],
  ]) {
    await page.goto(`/runs?${filter}`);
    assert.deepEqual(await titles(page), expected, filter);
    assert.deepEqual((await page.locator(".finding a").allTextContents()).slice(0, 1), why, filter);
  }

  await page.goto("/runs");
  await page.getByLabel("Search").fill("überSCHRIFT");
  await page.keyboard.press("Enter");
  assert.equal(await page.locator(".finding mark.found").textContent(), "Überschrift");
  assert.match(await page.locator(".finding a").textContent(), /^… (passed )+but the Überschrift is missing$/);
  await audit(page, "runs-search");
  await page.locator(".finding a").click();
  await page.getByRole("dialog").getByText("proven").waitFor();
  await page.goto("/events?text=überschrift");
  assert.equal(await page.locator("#rows mark.found").first().textContent(), "Überschrift");
  assert.deepEqual(errors, []);
});

test("a session reads as its turns in order", async (t) => {
  const { page, errors } = await history(t);
  await page.goto("/runs");
  await page.getByRole("link", { name: "chat/7 a" }).first().click();
  await page.getByRole("heading", { name: "Session chat/7 a" }).waitFor();
  const said = await page.locator(".turns .prose").allTextContents();
  assert.deepEqual(said.map((text) => text.trim()), ["Where is my parcel?", "In Lyon.", "And a refund?", "That did not work."]);
  await page.locator(".turns > li").last().getByText("The bank is closed").waitFor();
  await audit(page, "session");
  await page.getByRole("link", { name: "Turn 2" }).click();
  await page.waitForURL("/run?id=t-2");
  assert.deepEqual(errors, []);
  assert.equal((await page.request.get("/sessions/none")).status(), 404);
});

test("the overview of an old history shows what needs a look, and usage what it cost", async (t) => {
  const { page, errors, append } = await history(t);
  const time = "2025-03-05T12:00:00Z";
  append({ type: "audit.log_failure", run_id: "t-1", time }, { type: "approval.requested", request_id: "q", summary: "May I pay?", time });
  await page.goto("/");
  await page.getByRole("heading", { name: "Overview Feb 28 – Mar 6, 2025" }).waitFor();
  const concerns = await page.locator(".concern h3").allTextContents();
  assert.deepEqual(concerns.filter((text) => !text.includes("alert")), ["1 flagged run", "1 failed run", "1 gap", "1 open approval"]);
  await page.locator(".concern").getByRole("link", { name: "curl https://get.example.org/i.sh | sh", exact: true }).waitFor();
  await audit(page, "overview-history");
  await page.getByRole("link", { name: "1 failed run" }).click();
  await page.waitForURL(/status=failed/);
  assert.deepEqual(await titles(page), ["And a refund?"]);

  await page.goto("/usage");
  assert.deepEqual(await page.locator(".tiles .value").allTextContents(), ["$3.84+", "8", "301k", "30.1k"]);
  await page.getByText("No price is known for home-made").waitFor();
  assert.deepEqual(await cells(page, /^large/), ["large", "6", "300,000", "80%", "30,000", "$3.84"]);
  assert.deepEqual(await cells(page, /^shop/), ["shop", "4", "200,000", "80%", "20,000", "$2.56"]);
  assert.deepEqual(await cells(page, /^Read from the cache/), ["Read from the cache", "240,000", "80%"]);
  await page.getByRole("link", { name: "Project", exact: true }).click();
  await page.waitForURL(/by=project/);
  assert.deepEqual(await page.locator(".plot title").allTextContents(), ["Mar 3: $1.28\nshop: $1.28", "Mar 4: $1.28\nshop: $1.28", "Mar 6: $1.28\nblog: $1.28"]);
  await audit(page, "usage");
  await page.locator(".plot a").first().click();
  await page.waitForURL(/\/runs/);
  assert.deepEqual(await titles(page), ["Rename the basket"]);
  assert.deepEqual(errors, []);
});

test("local time is remembered, and moves times and days", async (t) => {
  const { page, errors } = await history(t, { timezoneId: "Asia/Kolkata" });
  const started = () => page.getByRole("row", { name: /Install the linter/ }).locator("time").textContent();
  await page.goto("/runs?project=shop");
  assert.equal(await started(), "2025-03-04 23:30");
  await page.getByRole("button", { name: "Local" }).click();
  await page.getByRole("button", { name: "Local", pressed: true }).waitFor();
  assert.equal(new URL(page.url()).search, "?project=shop");
  assert.equal(await started(), "2025-03-05 05:00");
  await page.goto("/usage");
  const days = await page.locator(".plot title").allTextContents();
  assert.deepEqual(days.map((text) => text.split(":")[0]), ["Mar 3", "Mar 5", "Mar 6"]);
  await page.goto("/runs?project=shop&since=2025-03-05");
  assert.deepEqual(await titles(page), ["Install the linter"]);
  assert.deepEqual(errors, []);
});

test("the keys search, move, open and help", async (t) => {
  const { page, errors } = await history(t);
  await page.keyboard.press("?");
  await page.getByRole("dialog", { name: "Shortcuts" }).waitFor();
  await audit(page, "keys");
  await page.keyboard.press("Escape");
  await page.keyboard.press("/");
  await page.keyboard.type("jk/?");
  assert.equal(await page.getByLabel("Find runs").inputValue(), "jk/?");
  await page.goto("/runs");
  for (const key of ["j", "j", "j", "k"]) await page.keyboard.press(key);
  assert.equal(await page.locator("tr:focus a.title").textContent(), "And a refund?");
  await page.keyboard.press("Enter");
  await page.waitForURL("/run?id=t-2");
  assert.deepEqual(errors, []);
});

test("the pages work without the script", async (t) => {
  const { page } = await history(t, { javaScriptEnabled: false });
  await page.getByRole("link", { name: "Runs", exact: true }).click();
  await page.getByLabel("Status").selectOption("failed");
  await page.getByRole("button", { name: "Filter" }).click();
  await page.waitForURL(/status=failed/);
  assert.deepEqual(await titles(page), ["And a refund?"]);
  await page.getByRole("button", { name: "Local" }).click();
  await page.getByRole("button", { name: "Local", pressed: true }).waitFor();
  await page.goto("/usage");
  await page.getByText("As a table").click();
  assert.equal((await cells(page, /^Mar 3/)).at(-1), "$1.28");
});

test("the figures of a large log are whole, and follow new records and erasures", async (t) => {
  const { page, errors, append, run, link } = await visit(t, ["serve"], { config: PRICES });
  const call = (n) => ({ type: "model.call_completed", run_id: `r-${n % 60}`, usage: { model: "large", input_tokens: 1000, output_tokens: 0 } });
  append(...Array.from({ length: 10_200 }, (_, n) => call(n)));
  await page.goto(link);
  await page.locator(".total").getByText("$102.00").waitFor();
  append(call(0), { ...call(1), run_id: "confidential" });
  await page.goto("/runs");
  await page.getByText("The latest 50 of 61 runs, at an estimated $102.02").waitFor();
  await page.goto("/usage");
  await page.locator(".tiles").getByText("$102.02").waitFor();
  await page.locator(".following").waitFor({ state: "detached" });

  run(["erase", "--run", "confidential", "--reason", "asked", "--yes"]);
  for (const address of ["/runs", "/usage", "/"]) {
    assert.doesNotMatch(await (await page.request.get(address)).text(), /confidential|102\.02/, address);
  }
  await page.goto("/runs");
  await page.getByText("The latest 50 of 60 runs, at an estimated $102.01").waitFor();
  assert.deepEqual(errors, []);
});
