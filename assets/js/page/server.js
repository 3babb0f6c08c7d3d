// Requests to the server's own routes.
import { FAILED, UNREACHABLE } from "./dash.js";
import { redraw } from "./redrawing.js";

const ROOT = new URL("../../../", import.meta.url); // above assets/js/page, whatever the prefix
const STALE = 409;

/**
 * @param {string} path A route, without a leading slash.
 * @param {Query} query
 */
export function route(path, query = {}) {
  return withQuery(new URL(path, ROOT), query);
}

/**
 * @param {Scene} scene
 * @param {string} name A route under /canvas, which gets the whole view.
 * @param {Query} query
 */
export function sceneRoute({ view, revision, query: options }, name, query = {}) {
  return route(`canvas/${name}`, { view, revision, ...options, ...query });
}

/**
 * @param {string | URL} address
 * @param {Query} query Parameters to set. Undefined ones are left out.
 */
export function withQuery(address, query) {
  const url = new URL(address, location.href);
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) url.searchParams.set(name, String(value));
  }
  return url;
}

/** @param {unknown} error */
export function isAbort(error) {
  return error instanceof Error && error.name === "AbortError";
}

/**
 * Like `fetch`, but any failure is an Error whose message can be shown. A picture that is out of date is drawn again.
 * @param {string | URL} url
 * @param {RequestInit} [options]
 */
export async function request(url, options) {
  const response = await fetch(url, options).catch((error) => {
    if (isAbort(error)) throw error;
    document.dispatchEvent(new Event(FAILED));
    throw new Error(UNREACHABLE);
  });
  if (response.ok) return response;
  if (response.status === STALE) redraw();
  const answer = await response.json().catch(() => ({}));
  throw new Error(answer.error ?? `The server answered ${response.status} ${response.statusText}.`);
}

/**
 * @param {string | URL} url
 * @param {RequestInit} [options]
 */
export async function json(url, options) {
  return (await request(url, options)).json();
}

/**
 * @param {URL} url
 * @param {unknown} data
 */
export function post(url, data = null) {
  return json(url, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(data) });
}
