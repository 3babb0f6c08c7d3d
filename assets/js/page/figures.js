// Export a figure: open the dialog of components/figure_export.py, send its form, and save the answer.
import { propsOf } from "./dash.js";
import { closest } from "./dom.js";

/** What the open dialog exports: the query of a view, or else a chart as JSON. */
let subject = { query: "", chart: "" };

export function listenToFigures() {
  document.addEventListener("click", (event) => {
    const view = closest(event, ".export-view");
    const graph = closest(event, ".exportable > button")?.parentElement?.querySelector(".js-plotly-plot");
    if (!view && !graph) return;
    const { data, layout, clientHeight: height } = /** @type {any} */ (graph ?? {});
    subject = { query: view ? shownView() : "", chart: graph ? JSON.stringify({ data, layout, height }) : "" };
    dash_clientside.set_props("figure-dialog", { is_open: true });
  });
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

/** @param {HTMLFormElement} form */
async function download(form) {
  const report = (/** @type {string} */ children) => dash_clientside.set_props("figure-outcome", { children });
  const body = new FormData(form);
  body.set("chart", subject.chart);
  report("Drawing…");
  try {
    const response = await fetch(`${form.action}?${subject.query}`, { method: "POST", body });
    if (!response.ok) return report((await response.json()).error);
    const name = response.headers.get("Content-Disposition")?.split("''")[1] ?? "figure";
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    report(decodeURIComponent(response.headers.get("X-Warning") ?? ""));
  } catch {
    report("The server did not answer. Try again.");
  }
}
