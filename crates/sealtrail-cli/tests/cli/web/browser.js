// The web page in headless Chromium, against the real binary. `mod.rs` runs this in a sandbox.

import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { audit, visit } from "./harness.js";

async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name, exact: true }).click()]);
  return file.path();
}

test("an operator signs in, watches, takes evidence and sees tampering", async (t) => {
  const { page, errors, folder, run, append, key } = await visit(t);
  await page.goto("/");
  await audit(page, "sign-in");
  await page.getByLabel("Key").fill(key);
  await page.keyboard.press("Enter");
  await page.getByText("Connect your first agent").waitFor();
  await audit(page, "welcome");
  const [cookie] = await page.context().cookies();
  assert.deepEqual([cookie.httpOnly, cookie.sameSite], [true, "Strict"]);

  const step = (n) => ({ type: "tool.executed", run_id: "r-1", summary: `step ${n}`, outcome: n % 10 ? "ok" : "failed", data: { password: "Walrus42x" } });
  append(...Array.from({ length: 120 }, (_, n) => step(n)));
  await page.getByRole("heading", { name: "Recent runs" }).waitFor();

  await page.getByRole("link", { name: "Events", exact: true }).click();
  await page.getByLabel("Search").fill("STEP");
  await page.keyboard.press("Enter");
  await page.getByText("50 of 120 events").waitFor();
  await page.getByRole("link", { name: "Older" }).click();
  await page.getByRole("link", { name: "step 69", exact: true }).waitFor();
  await page.getByLabel("Outcome").selectOption("failed");
  await page.getByRole("button", { name: "Filter" }).click();
  await page.getByText("12 of 12 events").waitFor();
  assert.equal(new URL(page.url()).search, "?text=STEP&outcome=failed");

  await page.getByRole("link", { name: "step 110" }).press("Enter");
  const drawer = page.getByRole("dialog");
  await drawer.getByText("proven").waitFor();
  assert.equal(await drawer.locator(".json mark.redacted").first().textContent(), "[REDACTED_PASSWORD]");
  await page.keyboard.press("Escape");
  await drawer.waitFor({ state: "hidden" });

  append(step(201), step(200));
  await page.getByText("13 of 13 events").waitFor();
  await page.getByRole("button", { name: "Live" }).click();
  append(step(210));
  await page.waitForResponse("/verify/state");
  assert.equal(await page.getByText("step 210").count(), 0);
  await page.getByRole("button", { name: "Paused" }).click();
  await page.getByText("step 210").waitFor();

  await page.getByRole("link", { name: "r-1" }).first().click();
  const [bundle, logKey] = [await download(page, "Download evidence"), run(["key", "show"]).trim()];
  assert.equal(JSON.parse(run(["verify", bundle, "--key", logKey, "--json"])).records, 123);
  const attached = fs.readFileSync(await download(page, "Report"), "utf8").match(/base64,([^"]+)" download/)[1];
  run(["verify", "-", "--key", logKey], Buffer.from(attached, "base64"));

  await page.getByRole("link", { name: "Verify", exact: true }).click();
  const forged = { name: "forged.json", mimeType: "application/json", buffer: Buffer.from(fs.readFileSync(bundle, "utf8").replace("step 7", "step 8")) };
  for (const [file, given, verdict] of [[bundle, "", "No trusted key"], [forged, logKey, "Verification failed"], [bundle, logKey, "Verified"]]) {
    await page.getByLabel("Drop a bundle").setInputFiles(file);
    await page.getByLabel("The key that you were given").fill(given);
    await page.getByRole("button", { name: "Check the bundle" }).click();
    await page.locator(".verdict").getByText(verdict, { exact: true }).waitFor();
  }
  await page.locator("#integrity.good").waitFor();
  await audit(page, "verify");

  run(["erase", "--text", "step 119", "--reason", "asked", "--yes"]);
  const erased = JSON.parse(run(["query", "--type", "sealtrail.erased"])).event.data.ranges[0][0];
  await page.goto(`/events/${erased}`);
  await page.locator("mark.erased").waitFor();

  const segments = path.join(folder, "log", "segments");
  const segment = path.join(segments, fs.readdirSync(segments).sort()[0]);
  const file = fs.openSync(segment, "r+");
  fs.writeSync(file, "stop", fs.readFileSync(segment).indexOf("step 42"));
  fs.closeSync(file);
  await page.goto("/");
  await page.getByRole("button", { name: "Check now" }).click();
  await page.locator("#integrity.bad").getByText("was changed").waitFor();
  await page.locator("#integrity-pill.bad").waitFor();
  await audit(page, "tampered");

  assert.deepEqual(errors, []);
  await page.getByRole("button", { name: "Sign out" }).click();
  await page.goto("/runs");
  await page.getByRole("heading", { name: "Sign in" }).waitFor();
});

test("markup and script links in every field stay text", async (t) => {
  const { page, errors, append, link } = await visit(t);
  for (const [n, bad] of [`"'><img src=x onerror=alert(1) class=planted><script>alert(1)</script>`, "javascript:alert(1)"].entries()) {
    const texts = (...names) => Object.fromEntries(names.map((name) => [name, bad]));
    const event = (type) => ({
      ...texts("summary", "run_id", "session_id", "turn_id", "trace_id", "span_id", "triggered_by", "trust_level"),
      id: `${bad}${type}`, type, request_id: `${bad}${type}`, severity: "critical", outcome: "failed", tags: [bad],
      actor: texts("type", "id", "auth", "ip"), resource: texts("type", "id", "method"), error: texts("code", "message", "stack"),
      usage: { model: bad, input_tokens: 1, output_tokens: 1 }, approval: texts("tier", "approver"), sovereignty: texts("endpoint"),
      risk_signals: [{ ...texts("signal", "details"), score: 1 }], source: texts("format", "type"), data: { [bad]: [bad], text: bad },
    });
    const receipts = append(...[bad, "tool.executed", "model.call_completed", "approval.requested"].map(event));
    const quoted = encodeURIComponent(bad);
    await page.goto(n === 0 ? link : "/");
    while ((await page.request.get("/alerts").then((reply) => reply.text())).includes("Nothing needs attention")) await page.waitForTimeout(200);
    const record = JSON.parse(receipts.split("\n")[0]).seq;
    for (const address of ["/", "/runs", `/runs?text=${quoted}`, "/usage", "/usage?by=agent", `/sessions/${quoted}`, `/run?id=${quoted}`, "/alerts", `/events/${record}`, `/events?text=${quoted}&run=${quoted}`]) {
      await page.goto(address);
      if (address.startsWith("/events?")) {
        await page.locator("a.event").first().click();
        await page.getByRole("dialog").getByText("proven").waitFor();
      }
      assert.ok(address === "/alerts" || (await page.locator("body").textContent()).includes(bad), address);
      assert.equal(await page.locator(".planted, script:not([src]), [onerror]").count(), 0, address);
      const links = await page.locator("[href]").evaluateAll((all) => all.map((one) => one.getAttribute("href")));
      assert.deepEqual(links.filter((href) => !/^(\/(?!\/)|#)/.test(href)), [], address);
    }
  }
  assert.deepEqual(errors, []);
});

test("every view of the demo is accessible, and a lost connection shows", async (t) => {
  const { page, errors, server, link } = await visit(t, ["demo", "--serve"]);
  await page.goto(link);
  await page.locator("#integrity.good").waitFor();
  while ((await page.getByRole("link", { name: /open alert/ }).count()) === 0) await page.reload();
  await audit(page, "overview");
  await page.getByRole("link", { name: /^refund-/ }).first().click();
  await audit(page, "run");
  await page.locator(".timeline").getByRole("link", { name: /shell/ }).first().click();
  await page.getByRole("dialog").getByText("proven").waitFor();
  await audit(page, "drawer");
  for (const name of ["runs", "usage", "events", "alerts"]) {
    await page.goto(`/${name}`);
    await audit(page, name);
  }
  await page.getByLabel("Comment").first().fill("seen, and harmless");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "All", exact: true }).click();
  await page.getByText("seen, and harmless").waitFor();
  assert.deepEqual(errors, []);

  await page.goto("/events?since=soon");
  await page.getByRole("alert").getByText("expected a time").waitFor();
  server.kill();
  await once(server, "exit");
  await page.getByText("The connection to the server is lost").waitFor();
});
