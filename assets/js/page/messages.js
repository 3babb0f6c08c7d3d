// Takes the message in the page's corner away once it is out of date.
import { FAILED, hideMessage, propsOf, reportUnreachable, UNREACHABLE } from "./dash.js";
import { closest } from "./dom.js";

/** A message stays at least this long, so that someone who is clicking quickly still sees that something failed. */
const SHORTEST_MS = 4000;

let shownAt = 0;
let timer = 0;
let failedPolls = 0;

/** A message is about what the user did before, so the next thing that they do ends it. */
export function listenToMessages() {
  for (const type of ["pointerdown", "change"]) document.addEventListener(type, moveOn, true);
  document.addEventListener("keydown", (event) => event.ctrlKey || event.metaKey || moveOn(event), true);
  addEventListener("popstate", moveOn);
}

export function noteMessage() {
  clearTimeout(timer);
  shownAt = performance.now();
}

/** Note that a poll got no answer. One alone may be a passing hitch, such as a laptop that wakes up. */
export function noteUnreachable() {
  failedPolls += 1;
  if (failedPolls === 2) reportUnreachable();
  else document.dispatchEvent(new Event(FAILED));
}

export function noteReachable() {
  failedPolls = 0;
  if (shownText() === UNREACHABLE) hideSoon();
}

/** @param {Event} event */
function moveOn(event) {
  if (shownText() && !failedPolls && !closest(event, "#message")) hideSoon();
}

function shownText() {
  const props = propsOf("message");
  return props?.is_open ? props.children : "";
}

function hideSoon() {
  clearTimeout(timer);
  timer = setTimeout(hideMessage, shownAt + SHORTEST_MS - performance.now());
}
