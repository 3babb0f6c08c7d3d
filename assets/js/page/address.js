// The address bar holds the whole view, so that reload, Back and a link all restore it.
import { setData } from "./dash.js";
import { closest, find } from "./dom.js";
import { RECONNECTED } from "./watching.js";

const CARRIED = ["collection", "filter", "selection"]; // from page to page, as in components/navigation.py
const SAME_STEP_MS = 400; // changes as close as a slider's are one step for Back

/** @type {Element | null} The page that is being left, which must no longer write to the address. */
let leftPage = null;
let steppedAt = -Infinity;

/**
 * Keep the address in step with the page, without Dash drawing the page again.
 * @param {Query} query
 * @param {boolean} isStep Whether Back should undo it.
 */
export function remember(query, isStep = false) {
  const url = addressOf(location.pathname, query);
  if (isLeavingPage() || url.href === location.href) return;
  if (isStep && performance.now() - steppedAt > SAME_STEP_MS) history.pushState(null, "", url);
  else history.replaceState(null, "", url);
  if (isStep) steppedAt = performance.now();
  for (const link of document.querySelectorAll("a.carrying")) {
    if (link instanceof HTMLAnchorElement) link.href = addressOf(link.pathname, {}).href;
  }
}

/**
 * Draw this page, or another, with other parameters.
 * @param {Query} query
 */
export function go(query, path = location.pathname) {
  visit(addressOf(path, query));
}

/** @param {string | URL} url A page of the dashboard, to draw without loading the document again. */
export function visit(url) {
  history.pushState(null, "", url);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function listenToLinks() {
  addEventListener("popstate", leavePage);
  document.addEventListener(RECONNECTED, () => isLeavingPage() && setData("visit", Date.now()));
  document.addEventListener("click", (event) => {
    const link = closest(event, "a.carrying, a.inward");
    const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!(link instanceof HTMLAnchorElement) || opensElsewhere) return;
    event.preventDefault();
    visit(link.href);
  });
}

/**
 * Make an address. What is carried stays, unless the query says otherwise or names another collection.
 * @param {string} path
 * @param {Query} query
 */
function addressOf(path, query) {
  const now = new URLSearchParams(location.search);
  const isElsewhere = "collection" in query && query.collection !== find(".page")?.dataset.collection;
  const carried = isElsewhere ? {} : Object.fromEntries(CARRIED.map((name) => [name, now.get(name)]));
  const url = new URL(path, location.origin);
  for (const [name, value] of Object.entries({ ...carried, ...query })) {
    if ((value ?? "") !== "") url.searchParams.set(name, String(value));
  }
  return url;
}

/** Whether another page has been asked for and has not arrived yet. */
export function isLeavingPage() {
  return leftPage !== null && leftPage === find(".page");
}

/** Dash draws a page only for an address other than the last that it saw, and it does not see `remember`. */
function leavePage() {
  const seen = dash_component_api.getLayout("seen-address")?.props;
  leftPage = find(".page");
  // The header already names the next collection or page, so nothing may be done on this one any more.
  leftPage?.querySelector(".page-body")?.setAttribute("inert", "");
  steppedAt = -Infinity;
  if (seen?.pathname === location.pathname && seen.search === location.search) setData("visit", Date.now());
}
