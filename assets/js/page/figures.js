// Export a figure: open the dialog of components/figure_export.py, send its form, and save the answer.
import { propsOf } from "./dash.js";
import { closest } from "./dom.js";

/** What the open dialog exports: the query of a view, or else a chart as JSON. */
let subject = { query: "", chart: "" };

const [PREVIEW_DELAY_MS, PREVIEW_PIXELS] = [400, 900];
let previewTimer = 0;
let previews = 0;

export function listenToFigures() {
  document.addEventListener("click", (event) => {
    const view = closest(event, ".export-view");
    const graph = closest(event, ".exportable > button")?.parentElement?.querySelector(".js-plotly-plot");
    if (!view && !graph) return;
    const { data, layout, clientHeight: height } = /** @type {any} */ (graph ?? {});
    subject = { query: view ? shownView() : "", chart: graph ? JSON.stringify({ data, layout, height }) : "" };
    dash_clientside.set_props("figure-dialog", { is_open: true });
    previewSoon();
  });
  for (const kind of ["input", "change"]) {
    document.addEventListener(kind, (event) => closest(event, "#figure-form") && previewSoon());
  }
  document.addEventListener("submit", (event) => {
    if (!(event.target instanceof HTMLFormElement) || event.target.id !== "figure-form") return;
    event.preventDefault();
    download(event.target);
  });
}

/** Return the query of the plot and the selection that are on screen. */
function shownView() {
  const { view, query } = propsOf("scene")?.data ?? {};
  return String(new URLSearchParams({ view, ...query, selection: propsOf("selection")?.data ?? "" }));
}

/** @param {string} children */
const report = (children) => dash_clientside.set_props("figure-outcome", { children });

function previewSoon() {
  clearTimeout(previewTimer);
  previewTimer = setTimeout(preview, PREVIEW_DELAY_MS);
}

/** Show a small PNG of the figure, with any warning about it. Only the latest request's answer is shown. */
async function preview() {
  const form = document.getElementById("figure-form");
  if (!(form instanceof HTMLFormElement) || !form.checkValidity()) return;
  const turn = ++previews;
  const body = new FormData(form);
  body.set("format", "png");
  body.set("dpi", String(Math.max((25.4 * PREVIEW_PIXELS) / Number(body.get("width")), 20)));
  const { file, message } = await draw(form, body);
  const picture = document.getElementById("figure-preview");
  if (turn !== previews || !(picture instanceof HTMLImageElement)) return;
  URL.revokeObjectURL(picture.src);
  if (file) picture.src = URL.createObjectURL(file);
  else picture.removeAttribute("src");
  report(message);
}

/** @param {HTMLFormElement} form */
async function download(form) {
  clearTimeout(previewTimer);
  report("Drawing…");
  const { file, name, message } = await draw(form, new FormData(form));
  report(message);
  if (!file) return;
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Ask the server for the figure.
 * @param {HTMLFormElement} form
 * @param {FormData} body
 * @returns {Promise<{ file?: Blob, name?: string, message: string }>} The message is a warning or an error.
 */
async function draw(form, body) {
  body.set("chart", subject.chart);
  try {
    const response = await fetch(`${form.action}?${subject.query}`, { method: "POST", body });
    if (!response.ok) return { message: (await response.json()).error };
    const name = decodeURIComponent(response.headers.get("Content-Disposition")?.split("''")[1] ?? "figure");
    return { file: await response.blob(), name, message: decodeURIComponent(response.headers.get("X-Warning") ?? "") };
  } catch {
    return { message: "The server did not answer. Try again." };
  }
}
