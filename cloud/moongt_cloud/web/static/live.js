// Keeps a page current: asks for it again and swaps in the parts that changed.
"use strict";

const INTERVAL_MS = 3000;
const HIDDEN_INTERVAL_MS = 60000; // The title of a hidden tab still counts the alarms.
const TIMEOUT_MS = 15000;

const indicator = document.getElementById("live");
const shown = new Map();
let version = null;

function inUse(part) {
  const selection = getSelection();
  return !selection.isCollapsed && selection.containsNode(part, true);
}

function swap(part, fresh) {
  const focused = part.contains(document.activeElement) && document.activeElement.href;
  shown.set(part.id, fresh.innerHTML);
  part.replaceChildren(...fresh.childNodes);
  if (focused) [...part.querySelectorAll("a")].find((a) => a.href === focused)?.focus({ preventScroll: true });
}

// False if a part had to wait because the reader is selecting text in it.
function show(page) {
  let complete = true;
  document.title = page.title;
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    if (!fresh || fresh.innerHTML === shown.get(part.id)) continue;
    if (inUse(part)) complete = false;
    else swap(part, fresh);
  }
  return complete;
}

async function refresh() {
  const response = await fetch(location.href, {
    headers: version ? { "If-None-Match": version } : {},
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.status === 401) location.reload();
  if (response.status === 304) return;
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  version = show(page) ? response.headers.get("ETag") : null;
}

// Ends early when the tab is shown or hidden.
function pause(ms) {
  return new Promise((resume) => {
    setTimeout(resume, ms);
    document.onvisibilitychange = resume;
  });
}

async function keepCurrent() {
  let current = new Date();
  let tookMs = 0;
  for (const part of document.querySelectorAll("[data-live]")) shown.set(part.id, part.innerHTML);
  indicator.textContent = "Live";
  for (;;) {
    // A costly page is asked for less often, so that watching it does not slow the consumer.
    await pause(document.hidden ? HIDDEN_INTERVAL_MS : Math.max(INTERVAL_MS, 5 * tookMs));
    const asked = performance.now();
    try {
      await refresh();
      tookMs = performance.now() - asked;
      current = new Date();
      if (indicator.classList.contains("lost")) indicator.textContent = "Live";
      indicator.classList.remove("lost");
    } catch {
      indicator.textContent = `No update since ${current.toISOString().slice(11, 16)} UTC`;
      indicator.classList.add("lost");
    }
  }
}

keepCurrent();
