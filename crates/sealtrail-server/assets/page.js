// What the pages do beyond links and forms. It builds no markup from event text: all that it
// inserts was rendered, and escaped, by the server.

const LIVE_INTERVAL = 1000;
const INTEGRITY_INTERVAL = 5000;
const BUSY_INTERVAL = 300;
const MOST_ROWS = 500;

/** @param {string} id */
const byId = (id) => document.getElementById(id);

/** @param {number} milliseconds @returns {Promise<void>} */
const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

/** @param {string} text @param {string} className @returns {HTMLElement} */
const paragraph = (text, className) =>
  Object.assign(document.createElement("p"), { textContent: text, className });

/** @param {string} text Empty when all is well. */
function showConnection(text) {
  const banner = byId("connection");
  if (banner && banner.textContent !== text) {
    Object.assign(banner, { textContent: text, hidden: text === "" });
  }
}

/**
 * Fetches a part of a page. If that fails, the part says why.
 * @param {string} address
 * @param {RequestInit} [options]
 * @returns {Promise<{ok: boolean, part: ParentNode & Node}>}
 */
async function load(address, options) {
  try {
    const response = await fetch(address, { ...options, headers: { "Sealtrail-Part": "1" } });
    const text = await response.text();
    const hasEnded = response.status === 401;
    showConnection(hasEnded ? "Your session has ended. Reload the page to sign in." : "");
    if (!response.headers.get("content-type")?.startsWith("text/html")) {
      return { ok: false, part: paragraph(`The server answered ${response.status}.`, "notice bad") };
    }
    const template = document.createElement("template");
    template.innerHTML = text;
    return { ok: response.ok, part: template.content };
  } catch {
    showConnection("The connection to the server is lost. Trying again…");
    return { ok: false, part: paragraph("The server cannot be reached.", "notice bad") };
  }
}

/**
 * Runs a job again and again while the page is in view.
 * @param {() => number} interval
 * @param {() => Promise<void>} job
 */
async function repeat(interval, job) {
  for (let waited = 0; ; waited += 100) {
    await sleep(100);
    if (waited >= interval() && !document.hidden) {
      await job();
      waited = 0;
    }
  }
}

/** @param {RequestInit} [options] */
async function updateIntegrity(options) {
  const { ok, part } = await load(options ? "/verify" : "/verify/state", options);
  for (const fresh of ok ? [...part.children] : []) {
    const shown = byId(fresh.id);
    if (shown && !shown.isEqualNode(fresh)) {
      const hadFocus = shown.contains(document.activeElement);
      shown.replaceWith(fresh);
      const control = fresh.querySelector("button") ?? fresh;
      if (hadFocus && control instanceof HTMLElement) control.focus();
    }
  }
}

let drawerRequests = 0;

/** @param {string} address */
async function openDrawer(address) {
  const [drawer, content] = [byId("drawer"), byId("drawer-content")];
  if (!(drawer instanceof HTMLDialogElement) || !content) return;
  const request = ++drawerRequests;
  content.replaceChildren(paragraph("Loading…", "none"));
  if (!drawer.open) drawer.showModal();
  const { part } = await load(address);
  if (request === drawerRequests) content.replaceChildren(part);
}

/** @param {HTMLElement} button */
async function copy(button) {
  const lines = button.closest("section")?.querySelector("pre");
  if (!lines) return;
  try {
    await navigator.clipboard.writeText(lines.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    // Browsers keep the clipboard from pages that come over plain HTTP.
    getSelection()?.selectAllChildren(lines);
    button.textContent = "Selected";
  }
  await sleep(1500);
  button.textContent = "Copy";
}

/** @param {MouseEvent} click */
function onClick(click) {
  const target = click.target;
  if (!(target instanceof Element) || click.ctrlKey || click.metaKey || click.shiftKey) return;
  const control = target.closest("a, button");
  const link = control ?? target.closest("tr[data-seq], .waterfall li")?.querySelector("a.event");
  if (link instanceof HTMLAnchorElement && link.matches(".event")) {
    click.preventDefault();
    void openDrawer(link.href);
  } else if (!control && target.closest(".runs tbody tr") && getSelection()?.isCollapsed !== false) {
    target.closest("tr")?.querySelector("a")?.click();
  } else if (target instanceof HTMLDialogElement) {
    target.close();
  } else if (control instanceof HTMLElement && "copy" in control.dataset) {
    void copy(control);
  } else if (control?.id === "check-now") {
    click.preventDefault();
    void updateIntegrity({ method: "POST" });
  } else if (control?.id === "live") {
    const isLive = control.getAttribute("aria-pressed") !== "true";
    control.setAttribute("aria-pressed", String(isLive));
    control.textContent = isLive ? "Live" : "Paused";
  }
}

/** Puts the figures that were still being counted in their place. */
async function followFigures() {
  for (let link = byId("follow"); link instanceof HTMLAnchorElement; link = byId("follow")) {
    const { ok, part } = await load(link.href);
    const [shown, fresh] = [byId("figures"), part.querySelector("#figures")];
    if (!ok || !fresh) return link.parentElement?.replaceChildren(part);
    const focused = [...(shown?.querySelectorAll("[data-item]") ?? [])].findIndex((item) => item.contains(document.activeElement));
    shown?.replaceWith(fresh);
    const item = fresh.querySelectorAll("[data-item]")[focused];
    if (item instanceof HTMLElement) Object.assign(item, { tabIndex: -1 }).focus({ preventScroll: true });
  }
}

async function updateTotal() {
  const total = byId("total");
  const { ok, part } = await load(total?.dataset.from ?? "");
  if (ok) total?.replaceChildren(part);
}

/** @param {HTMLElement} live @param {HTMLElement} rows */
async function addNewRows(live, rows) {
  if (live.getAttribute("aria-pressed") !== "true") return;
  const address = new URL(live.dataset.from ?? "", location.href);
  address.searchParams.set("after", live.dataset.last ?? "0");
  const fresh = (await load(address.href)).part.querySelector("tbody");
  if (!fresh || live.getAttribute("aria-pressed") !== "true") return;
  live.dataset.last = fresh.dataset.last;
  const added = [...fresh.rows];
  if (added.length === 0) return;

  // With more new events than came along, the old rows would hide a gap.
  const kept = "more" in fresh.dataset ? added.length : MOST_ROWS;
  added.forEach((row) => row.classList.add("fresh"));
  rows.prepend(...added);
  const dropped = [...rows.children].slice(kept);
  dropped.forEach((row) => row.remove());
  const older = byId("older");
  if (older instanceof HTMLAnchorElement && (dropped.length > 0 || "more" in fresh.dataset)) {
    const next = new URL(older.href);
    next.searchParams.set("before", rows.lastElementChild?.getAttribute("data-seq") ?? "");
    Object.assign(older, { href: next.href, hidden: false });
  }
  byId("nothing")?.remove();
  byId("shown")?.replaceChildren(String(rows.children.length));
  await updateTotal();
}

/** @param {HTMLFormElement} form */
function watchBundleForm(form) {
  const [file, key] = [form.querySelector("input"), form.querySelector("textarea")];
  const zone = form.querySelector(".drop");
  if (!file || !key || !zone) return;
  form.addEventListener("dragover", (drag) => {
    drag.preventDefault();
    zone.classList.add("over");
  });
  form.addEventListener("dragleave", () => zone.classList.remove("over"));
  form.addEventListener("drop", async (drop) => {
    zone.classList.remove("over");
    const dropped = [...(drop.dataTransfer?.files ?? [])];
    if (dropped.length > 0) drop.preventDefault();
    for (const one of dropped) {
      // No bundle is as small as a key.
      if (one.size < 500) {
        key.value = (await one.text()).trim();
      } else {
        const chosen = new DataTransfer();
        chosen.items.add(one);
        file.files = chosen.files;
      }
    }
  });
  form.addEventListener("submit", async (submit) => {
    submit.preventDefault();
    byId("verdict")?.replaceChildren(paragraph("Checking…", "none"));
    const address = `/verify/bundle?${new URLSearchParams({ key: key.value })}`;
    const { part } = await load(address, { method: "POST", body: file.files?.[0] });
    byId("verdict")?.replaceChildren(part);
  });
}

/** @returns {string} The browser's time zone: its name, and its offset for a server that lacks the name. */
function localZone() {
  const minutes = -new Date().getTimezoneOffset();
  const clock = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  return `${Intl.DateTimeFormat().resolvedOptions().timeZone} ${minutes < 0 ? "-" : "+"}${clock}`;
}

document.addEventListener("click", onClick);

// A browser that is itself in UTC must still see its choice take hold.
byId("local")?.setAttribute("value", localZone().replace(/^UTC /, "Etc/UTC "));

// Empty fields would only clutter the address.
byId("filters")?.addEventListener("formdata", ({ formData }) => {
  const filled = [...formData].filter(([, value]) => value !== "");
  [...formData.keys()].forEach((name) => formData.delete(name));
  filled.forEach(([name, value]) => formData.append(name, value));
});

const isChecking = () => document.querySelector("#integrity-pill[data-busy], #integrity progress");
void repeat(() => (isChecking() ? BUSY_INTERVAL : INTEGRITY_INTERVAL), updateIntegrity);

const [live, rows, bundleForm] = [byId("live"), byId("rows"), byId("bundle")];
if (live && rows) void repeat(() => LIVE_INTERVAL, () => addNewRows(live, rows));
if (byId("total")?.hasAttribute("data-pending")) void updateTotal();
void followFigures();
if (bundleForm instanceof HTMLFormElement) watchBundleForm(bundleForm);
if (document.querySelector("[data-until-events]")) {
  void repeat(() => 2 * LIVE_INTERVAL, async () => {
    const { ok, part } = await load("/");
    if (ok && !part.querySelector("[data-until-events]")) location.reload();
  });
}
