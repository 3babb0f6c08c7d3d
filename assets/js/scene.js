// Connects a page's view, selection and inspected image to its canvas or table, and to the address bar.
import { Canvas } from "./canvas/canvas.js";
import { go, isLeavingPage, remember } from "./page/address.js";
import { chooseBrush, chosenClass } from "./page/brushes.js";
import { hideMessage, propsOf, say, setData } from "./page/dash.js";
import { closest, find } from "./page/dom.js";
import { hasPlotly, plotlyLoaded, showPreview } from "./page/plotly.js";
import { isLayingOut, redraw } from "./page/redrawing.js";
import { proportions, SHAPE_CHANGED, THEME_CHANGED } from "./page/screen.js";
import { post, route } from "./page/server.js";
import { keepPace, RECONNECTED } from "./page/watching.js";
import { Table } from "./table.js";

const PAUSE_MS = 250;

/** @type {{ surface: Canvas | Table, scene: Scene, selection: string, inspected: Inspected } | null} */
let shown = null;
let pause = 0;

/**
 * @param {Scene | null} scene
 * @param {string | null} token The selection's.
 * @param {Inspected} inspected
 * @param {Figure} figure
 */
export function showScene(scene, token, inspected, figure) {
  const host = find("#canvas, #table");
  if (!scene || !host) return;
  keepPace();
  if (host.id === "canvas" && !hasPlotly()) {
    showPreview(host, figure).catch(say);
    plotlyLoaded.then(() => host.isConnected && showScene(scene, token, inspected, figure), say);
    return;
  }
  const selection = token ?? "";
  const before = shown?.surface.host === host ? shown : null;
  const origin = shown?.surface instanceof Canvas ? shown.surface.origin : null;
  if (!before) shown?.surface.close();
  const surface = before?.surface ?? (host.id === "table" ? new Table(host) : new Canvas(host, scene, recordSoon));
  shown = { surface, scene, selection, inspected };
  if (surface instanceof Canvas) surface.show(scene, selection, figure, origin);
  else surface.show(scene, selection);
  surface.followInspector(inspected);
  if (!before) followAddress(surface, scene);
  const hasOtherLink = JSON.stringify(scene.link) !== JSON.stringify(before?.scene.link);
  record(before !== null && (selection !== before.selection || hasOtherLink));
}

export function listenToScene() {
  document.addEventListener("keydown", markByKey);
  document.addEventListener(THEME_CHANGED, () => shownCanvas()?.frames.renew());
  document.addEventListener(SHAPE_CHANGED, refit);
  document.addEventListener("click", useButton, true);
  document.addEventListener(RECONNECTED, catchUp);
}

/** Ask again for the plot and the frame that were lost while the server could not be reached. */
function catchUp() {
  if (isLayingOut()) redraw();
  else if (shownCanvas()?.host.dataset.state === "failed") shownCanvas()?.frames.renew();
}

/**
 * Describe the view for the dialog that saves it.
 * @type {(clicks: number, submits: number, name: string | null) => Promise<object>}
 */
export async function describeViewToSave(_clicks, _submits, name) {
  const isCurrent = propsOf("plot-state")?.data.isCurrent;
  await shownCanvas()?.anchor.update();
  record();
  const run = shownCanvas()?.scene.query.run;
  return { name: name ?? "", path: location.pathname, query: location.search.slice(1), run, is_current: isCurrent };
}

/** Lay the plot out again if the canvas's shape has changed a lot and the user has not zoomed. */
function refit() {
  const canvas = shownCanvas();
  const fitted = canvas?.atHome && !canvas.scene.link.proportions && Number(canvas.scene.query.proportions);
  if (fitted && Math.abs(Math.log(fitted / Number(proportions()))) > 0.1) redraw();
}

function shownCanvas() {
  return shown?.surface instanceof Canvas && shown.surface.host.isConnected ? shown.surface : null;
}

/**
 * Restore the zoom and the inspected image of a link.
 * @param {Canvas | Table} surface
 * @param {Scene} scene
 */
function followAddress(surface, { collection }) {
  const asked = new URLSearchParams(location.search);
  const [place, image] = [asked.get("at"), asked.get("inspect") ?? ""];
  if (place && surface instanceof Canvas) {
    surface.place = place;
    surface.anchor.restore(asked.get("near") ?? "");
  }
  if (/^\d{1,15}$/.test(image)) setData("inspected", { collection, image: Number(image) });
}

/** Write what is shown into the address. */
function record(isStep = false) {
  if (!shown?.surface.host.isConnected) return;
  const { scene, selection, inspected } = shown;
  const inspect = inspected?.collection === scene.collection ? inspected.image : "";
  const at = shownCanvas()?.place;
  const zoom = { at, near: at && shownCanvas()?.anchor.text };
  remember(
    { filter: "", proportions: at && scene.query.proportions, ...scene.link, selection, ...zoom, inspect },
    isStep,
  );
}

function recordSoon() {
  clearTimeout(pause);
  pause = setTimeout(async () => {
    record();
    await shownCanvas()?.anchor.update();
    record();
  }, PAUSE_MS);
}

/**
 * Mark whatever is under the pointer, without a click to focus the canvas first.
 * @param {KeyboardEvent} event
 */
function markByKey(event) {
  const isTyping = closest(event, "input:not([type=range], [type=radio], [type=checkbox]), select, textarea, .modal");
  const isShortcut = event.altKey || ((event.ctrlKey || event.metaKey) && event.key !== "z");
  const canvas = shownCanvas();
  if (isTyping || isShortcut || isLeavingPage() || canvas?.scene.view !== "anchored") return;
  if (canvas.marks.useKey(event.key.toLowerCase())) event.preventDefault();
}

/** @param {MouseEvent} event */
function useButton(event) {
  const tool = closest(event, "[data-tool]")?.dataset.tool;
  const marking = closest(event, "[data-brush], [data-give], [data-undo]");
  if (tool) shownCanvas()?.tools.use(tool);
  if (marking) shownCanvas()?.marks.useButton(marking);
  if (closest(event, "[data-drops]")?.dataset.drops === chosenClass()) chooseBrush("inspect");
  if (closest(event, ".score-view")) scoreView().catch(say);
  if (closest(event, "[data-copy=link]")) record();
}

async function scoreView() {
  const canvas = shownCanvas();
  if (!canvas) return;
  say("Scoring this view…");
  const query = await post(canvas.route("score", { selection: canvas.selection }));
  hideMessage();
  go(query, route("naturalness").pathname);
}
