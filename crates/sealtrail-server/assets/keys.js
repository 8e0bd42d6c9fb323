// The keyboard: / searches, j and k move through what a page marks as `data-item`, Enter opens, ? helps.

/** @returns {HTMLElement[]} */
function items() {
  const marked = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("main [data-item]"));
  return [...marked].filter((item) => item.checkVisibility());
}

/** @param {1 | -1} direction */
function move(direction) {
  const all = items();
  const current = all.findIndex((item) => item === document.activeElement?.closest("[data-item]"));
  const firstInView = all.find((item) => item.getBoundingClientRect().top >= 0) ?? all.at(-1);
  const next = current < 0 ? firstInView : all[current + direction];
  if (!next) return;
  if (!next.matches("a, summary, [tabindex]")) next.tabIndex = -1;
  next.focus({ preventScroll: true });
  next.scrollIntoView({ block: next.offsetHeight > innerHeight ? "start" : "nearest" });
}

/**
 * Clicks what the item marks as `data-open`, or else its first fold or link.
 * @param {EventTarget | null} item
 * @returns {boolean} Whether there was something to open.
 */
function open(item) {
  if (!(item instanceof HTMLElement) || !item.matches("[data-item]:not(a, summary)")) return false;
  const control = item.querySelector("[data-open]") ?? item.querySelector("summary, a[href]");
  if (control instanceof HTMLElement) control.click();
  return control !== null;
}

function search() {
  const field = document.querySelector("main input[type=search]") ?? document.querySelector(".top input[type=search]");
  if (field instanceof HTMLInputElement && field.checkVisibility()) {
    field.focus();
    field.select();
  } else {
    location.assign("/runs#search");
  }
}

function showHelp() {
  const help = document.getElementById("keys");
  if (help instanceof HTMLDialogElement) help.showModal();
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = { "/": search, j: () => move(1), k: () => move(-1), "?": showHelp };

/** @param {KeyboardEvent} press */
function onKey(press) {
  const target = press.target;
  // Some layouts need AltGr, which Windows reports as Ctrl and Alt, for / or ?.
  const isShortcut = (press.ctrlKey || press.metaKey || press.altKey) && !press.getModifierState("AltGraph");
  if (isShortcut || document.querySelector("dialog[open]")) return;
  if (target instanceof HTMLElement && target.matches("input, select, textarea")) {
    if (press.key === "Escape") target.blur();
  } else if (press.key === "Enter") {
    if (open(target)) press.preventDefault();
  } else if (Object.hasOwn(KEYS, press.key)) {
    press.preventDefault();
    KEYS[press.key]?.();
  }
}

document.addEventListener("keydown", onKey);
document.getElementById("show-keys")?.addEventListener("click", showHelp);
