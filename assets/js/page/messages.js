// Hides the pop-up message in the page's corner once it is out of date.
import { FAILED, hideMessage, propsOf, reportUnreachable, UNREACHABLE } from "./dash.js";
import { closest } from "./dom.js";

/** A message stays at least this long, so that someone who is clicking quickly still sees that something failed. */
const SHORTEST_MS = 4000;

let shownAt = 0;
let timer = 0;
let failedPolls = 0;

/** Hide the message on the user's next action, because it is about their previous one. */
export function listenToMessages() {
  for (const type of ["pointerdown", "change"]) document.addEventListener(type, moveOn, true);
  document.addEventListener("keydown", (event) => event.ctrlKey || event.metaKey || moveOn(event), true);
  addEventListener("popstate", moveOn);
}

export function noteMessage() {
  clearTimeout(timer);
  shownAt = performance.now();
}

/** Record that a poll got no answer. A single failure is not reported, because it may only be a laptop waking up. */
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
