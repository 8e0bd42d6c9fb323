// The page of one run: a link to a step unfolds it, and the totals of a long run follow.

function unfoldTarget() {
  const target = document.getElementById(location.hash.slice(1));
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement?.closest("details")) {
    fold.open = true;
  }
  target?.scrollIntoView();
}

/** @param {HTMLAnchorElement} link */
async function fetchTotals(link) {
  link.textContent = "Counting…";
  const response = await fetch(link.href, { headers: { "Sealtrail-Part": "1" } }).catch(() => null);
  if (!response?.ok) {
    link.textContent = "The totals could not be counted. Try again";
    return;
  }
  // The server has escaped all that this holds.
  const page = Object.assign(document.createElement("template"), { innerHTML: await response.text() });
  for (const id of ["run-totals", "run-findings"]) {
    const fresh = page.content.getElementById(id);
    if (fresh) document.getElementById(id)?.replaceWith(fresh);
  }
}

addEventListener("hashchange", unfoldTarget);
unfoldTarget();

const follows = document.getElementById("run-follows");
if (follows instanceof HTMLAnchorElement) void fetchTotals(follows);
