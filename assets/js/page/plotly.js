// plotly.js holds the main thread for about a second as it starts, so a page's first picture is shown before that.
import { element, find } from "./dom.js";
import { route } from "./server.js";

const LONGEST_DELAY_MS = 1200; // a slow layout is made while the script starts

/** @type {(value?: unknown) => void} */
let begin = () => {};
let isReady = false;

export const plotlyLoaded = new Promise((resolve) => (begin = resolve)).then(addScript).then(() => {
  isReady = true;
  return Plotly;
});

export const hasPlotly = () => isReady;

/**
 * Load plotly.js once a page is drawn: immediately if the page has no canvas, and otherwise after its preview is shown.
 */
export function deferPlotly() {
  Object.assign(window, { Plotly: plotlyLoaded }); // Dash's graphs await this, and the script then replaces it
  new MutationObserver((_, observer) => {
    if (!find("main")) return;
    observer.disconnect();
    setTimeout(begin, find("#canvas") ? LONGEST_DELAY_MS : 0);
  }).observe(document.body, { childList: true, subtree: true });
}

/**
 * Show a figure's picture as a plain image until Plotly has loaded.
 * @param {HTMLElement} host
 * @param {Figure | null} figure
 */
export async function showPreview(host, figure) {
  if (figure && !new URLSearchParams(location.search).has("at")) {
    const picture = Object.assign(element("img", "preview"), { alt: "", src: figure.data[0].source });
    await picture.decode();
    host.querySelector(".preview")?.remove();
    if (!isReady) host.append(picture);
    await new Promise(requestAnimationFrame);
  }
  setTimeout(begin);
}

function addScript() {
  return new Promise((onload, reject) => {
    const onerror = () => reject(new Error("The server cannot be reached. Load the page again."));
    document.head.append(
      Object.assign(element("script"), { src: route("vendor/plotly/plotly.min.js"), onload, onerror }),
    );
  });
}
