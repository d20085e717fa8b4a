// @ts-check
// Keeps a page current. When the stream says that a tool has changed, the page is fetched again and
// each element marked `data-live` is replaced, so the server alone decides how things look. A page
// with no stream is fetched at a steady pace, until it is marked `data-final`.

/** The shortest time between two fetches, however busy the floor is. */
const PAUSE_MS = 1000;
/** A pulled cable does not close a stream, so the page is also fetched this often. */
const CHECK_MS = 15000;
const TIMEOUT_MS = 10000;
const RETRY_MS = 3000;

const { source, stream: streamUrl } = document.body.dataset;

/** @type {EventSource | undefined} */
let stream;
let timer = 0;
let fetching = false;
let wanted = false;
let currentAt = new Date();

/** @param {"live" | "lost"} state */
function show(state) {
  document.body.dataset.link = state;
  const alert = document.getElementById("link-lost");
  const since = currentAt.toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const text = state === "lost" ? `Connection lost. These figures are from ${since}. Trying again…` : "";
  if (alert && alert.textContent !== text) alert.textContent = text;
}

/** Turns the server's UTC into the reader's own time. @param {Document} page */
function localise(page) {
  for (const time of page.querySelectorAll("time")) {
    const text = new Date(time.dateTime).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    if (time.title) time.title = text;
    else time.textContent = text;
  }
}

/** What tells a link or a button from the others when its region is replaced. @param {Element} control */
const identity = (control) => control.id || `${control.getAttribute("href")} ${control.textContent}`;

/** @param {Document} page */
function replaceRegions(page) {
  localise(page);
  for (const region of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(region.id);
    if (!fresh || fresh.isEqualNode(region)) continue;
    const active = document.activeElement;
    const focused = active && region.contains(active) && identity(active);
    region.replaceWith(fresh);
    const control = [...fresh.querySelectorAll("a, button")].find((it) => identity(it) === focused);
    if (control instanceof HTMLElement) control.focus({ preventScroll: true });
  }
}

/** A finger cannot rest on a cell to see its tip, so a tap writes it under the chart. @param {Event} event */
function showTip({ target }) {
  const tip = target instanceof SVGPathElement && target.querySelector("title");
  const caption = tip && target.closest("figure")?.querySelector(".tip");
  if (caption) caption.textContent = `Chosen: ${tip.textContent}.`;
}

/** @returns {Promise<void>} */
async function refresh() {
  wanted = true;
  if (fetching || document.hidden || !source) return;
  [fetching, wanted] = [true, false];
  clearTimeout(timer);
  let next = streamUrl ? CHECK_MS : 0;
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(source, { headers: { accept: "text/html" }, signal });
    if (response.redirected) return location.assign(response.url); // to sign in again
    if (!response.ok) throw new Error(response.statusText);
    replaceRegions(new DOMParser().parseFromString(await response.text(), "text/html"));
    currentAt = new Date();
    if (!streamUrl || stream?.readyState === EventSource.OPEN) show("live");
    // A browser gives up for good on a stream that answered with an error.
    if (stream?.readyState === EventSource.CLOSED) listen();
  } catch {
    show("lost");
    next = RETRY_MS;
  }
  await new Promise((resume) => setTimeout(resume, PAUSE_MS));
  fetching = false;
  if (document.querySelector("[data-final]")) return void delete document.body.dataset.link;
  timer = setTimeout(refresh, wanted ? 0 : next);
}

/** A hidden tab lets go of its stream, as a browser allows a site only six connections. */
function listen() {
  stream?.close();
  if (document.hidden) return;
  if (!streamUrl) return void refresh();
  stream = new EventSource(streamUrl);
  for (const event of ["open", "message", "resync"]) stream.addEventListener(event, refresh);
  stream.addEventListener("error", () => {
    show("lost");
    clearTimeout(timer);
    timer = setTimeout(refresh, RETRY_MS);
  });
}

localise(document);
listen();
document.addEventListener("visibilitychange", listen);
document.addEventListener("click", showTip);
const refused = document.querySelector('[aria-invalid="true"]');
if (refused instanceof HTMLElement) refused.focus();
