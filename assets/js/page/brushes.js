// The class that a click on the anchored map gives. The choice is kept in the browser, so it holds at once.
import { find } from "./dom.js";

const INSPECT = "inspect";

/** The server draws the buttons again as the marks are counted, and this keeps the chosen one pressed. */
const redraws = new MutationObserver(showBrush);

/** Return the chosen class: "" takes a mark away, and null is for inspecting. */
export function chosenClass() {
  const brush = find("#brushes")?.dataset.chosen;
  return brush?.startsWith("=") ? brush.slice(1) : null;
}

/** @param {string} brush "inspect", or "=" and the name of a class. */
export function chooseBrush(brush) {
  const buttons = find("#brushes");
  if (buttons) buttons.dataset.chosen = brush;
  showBrush();
}

export function watchBrushes() {
  const buttons = find("#brushes");
  redraws.disconnect();
  if (buttons) redraws.observe(buttons, { childList: true, subtree: true, attributeFilter: ["data-brush"] });
  showBrush();
}

/** Press the chosen button. A class that the server has not listed yet is shown by the style sheet meanwhile. */
function showBrush() {
  const list = find("#brushes");
  if (!list) return;
  const chosen = list.dataset.chosen ?? INSPECT;
  const buttons = [...list.querySelectorAll("[data-brush]")];
  for (const button of buttons) button.ariaPressed = String(button.getAttribute("data-brush") === chosen);
  const isUnlisted = chosen !== INSPECT && buttons.every((button) => button.ariaPressed === "false");
  if (isUnlisted) list.dataset.unlisted = `Mark ${chosen.slice(1)}`;
  else delete list.dataset.unlisted;
}
