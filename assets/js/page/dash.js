// The only code that touches Dash directly: it starts Dash, writes to its components, and reports its failed requests.
import { describeScreen } from "./screen.js";

export const UNREACHABLE = "The server cannot be reached.";
/** An event on the document: a request got no answer, or only a proxy's. */
export const FAILED = "imagescape-failed";

const DOWNLOAD_MS = 2000;
let isLeaving = false;

/**
 * Write to a store if the current page has it. It may not: an upload, for example, can finish after its page was left.
 * @param {string} id
 * @param {unknown} data
 */
export function setData(id, data) {
  if (propsOf(id)) dash_clientside.set_props(id, { data });
}

/**
 * Set the control of one of the plot's options.
 * @param {string} name
 * @param {unknown} value
 */
export function setOption(name, value) {
  dash_clientside.set_props({ control: "plot", name }, { value });
}

/**
 * Empty an option of the plot, if this page has it and it is set.
 * @param {string} name
 * @param {"" | null} empty
 */
export function clearOption(name, empty) {
  if (propsOf({ control: "plot", name })?.value) setOption(name, empty);
}

/**
 * Return a component's properties, or undefined if it is not on this page.
 * @param {ComponentId} id
 */
export function propsOf(id) {
  try {
    return dash_component_api.getLayout(id)?.props;
  } catch {
    return undefined; // Dash throws for an id that it does not know
  }
}

/** @param {unknown} message A text or an error, to show in the page's corner. */
export function say(message) {
  const text = message instanceof Error ? message.message : String(message);
  dash_clientside.set_props("message", { children: text, is_open: true });
}

export function hideMessage() {
  dash_clientside.set_props("message", { is_open: false });
}

/** Start Dash's renderer, with hooks that report the failures that Dash would ignore. */
export function startDash() {
  addEventListener("beforeunload", () => {
    isLeaving = true;
    setTimeout(() => (isLeaving = false), DOWNLOAD_MS); // a download leaves the page where it is
  });
  new DashRenderer({ request_pre: describeScreen, callback_resolved: reportFailure, request_refresh_jwt: signInAgain });
}

/**
 * @param {{ clientside_function?: object }} callback
 * @param {{ error?: unknown }} result
 */
function reportFailure(callback, { error }) {
  if (!error || isLeaving || callback.clientside_function) return;
  if (error instanceof Response) {
    if (error.status === 401) signInAgain();
    else say(`The server answered ${error.status} ${error.statusText}.`);
    document.dispatchEvent(new Event(FAILED));
  } else if (String(error).includes("the server did not respond")) {
    // Dash's other errors are its own, as for a callback of a page that has just been left.
    reportUnreachable();
  }
}

export function reportUnreachable() {
  if (!isLeaving) say(UNREACHABLE);
  document.dispatchEvent(new Event(FAILED));
}

/**
 * Reload, which leads to the sign-in page and then back here. The promise never resolves, so the refused callback just
 * waits.
 */
export function signInAgain() {
  if (!isLeaving) location.reload();
  return new Promise(() => {});
}

/**
 * Fix the focus of Dash's dropdowns, which goes to an input that is hidden from screen readers. The visible button gets
 * it instead.
 */
export function mendDropdowns() {
  new MutationObserver(() => {
    for (const input of document.querySelectorAll(".dash-dropdown-focus-target:not([hidden])")) {
      input.setAttribute("hidden", "");
      input.nextElementSibling?.setAttribute("tabindex", "0");
    }
  }).observe(document.documentElement, { childList: true, subtree: true });
}
