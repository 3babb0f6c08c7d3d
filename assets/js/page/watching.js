// Polls the server for running jobs and changed collections. The next poll is sent only after the last was answered.
import { FAILED, propsOf, setData, signInAgain } from "./dash.js";
import { noteReachable, noteUnreachable } from "./messages.js";
import { isLayingOut, redraw } from "./redrawing.js";
import { route } from "./server.js";

/** An event on the document: the server answers again after a request had failed. */
export const RECONNECTED = "imagescape-reconnected";

const SEARCHING_MS = 150;
const BUSY_MS = 700;
const IDLE_MS = 4000;
const LONGEST_WAIT_MS = 30_000;

let timer = 0;
let dueAt = Infinity;
let isPolling = false;
let hasFailed = false;
let lastRoundTrip = 0;
/** The collection's version for which a redraw was last requested. A redraw that fails is not requested again. */
let redrawn = "";

export function watchLibrary() {
  document.addEventListener(FAILED, () => (hasFailed = true));
  pollWithin(IDLE_MS);
}

/** How many milliseconds the last poll took, which is mostly the latency of the connection. */
export const roundTrip = () => lastRoundTrip;

export const pollNow = () => pollWithin(0);

/** Poll sooner, if the page shows something that is changing. */
export function keepPace() {
  if (!isPolling) pollWithin(pause());
}

function pause() {
  if (propsOf("scene")?.data?.arriving) return SEARCHING_MS;
  return propsOf("library-progress")?.data?.length ? BUSY_MS : IDLE_MS;
}

/** @param {number} delay */
function pollWithin(delay) {
  dueAt = Math.min(dueAt, performance.now() + delay);
  clearTimeout(timer);
  if (!isPolling) timer = setTimeout(poll, dueAt - performance.now());
}

async function poll() {
  isPolling = true;
  dueAt = Infinity;
  /** @type {Scene | undefined} */
  const scene = propsOf("scene")?.data;
  const sentAt = performance.now();
  const state = await fetchState(scene);
  lastRoundTrip = performance.now() - sentAt;
  isPolling = false;
  pollWithin(IDLE_MS);
  if (!state) return;
  update("library-collections", state.collections);
  update("library-progress", state.jobs);
  // A redraw would throw away the one that is under way, so there is one at a time.
  if (state.redraw && state.redraw !== redrawn && scene === propsOf("scene")?.data && !isLayingOut()) {
    redrawn = state.redraw;
    redraw();
  }
  if (hasFailed) document.dispatchEvent(new Event(RECONNECTED));
  hasFailed = false;
  keepPace();
}

/**
 * @param {Scene | undefined} scene The plot on screen, if there is one.
 * @returns {Promise<LibraryState | null>} Null if the server gave no usable answer.
 */
async function fetchState(scene) {
  const shown = scene && {
    collection: scene.collection,
    revision: scene.revision,
    images: scene.images + scene.hidden,
    arriving: scene.arriving || undefined,
    improving: scene.improving || undefined,
  };
  try {
    const response = await fetch(route("library/state", shown ?? {}), { signal: AbortSignal.timeout(LONGEST_WAIT_MS) });
    if (response.status === 401) signInAgain();
    if (response.status >= 502 && response.status <= 504) throw new Error("A proxy answered in the server's place.");
    noteReachable();
    return response.ok ? await response.json() : null;
  } catch {
    noteUnreachable();
    return null;
  }
}

/**
 * Write to a store only if its data differs, as every write sets callbacks off.
 * @param {string} id
 * @param {unknown} data
 */
function update(id, data) {
  if (JSON.stringify(propsOf(id)?.data) !== JSON.stringify(data)) setData(id, data);
}
