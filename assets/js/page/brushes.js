// Tracks the brush: the class with which a click on the anchored map marks an image. The choice is kept in the browser,
// so it applies at once.
import { find } from "./dom.js";

const INSPECT = "inspect";

/** The server draws the buttons again as the marks are counted, and this keeps the chosen one pressed. */
const redraws = new MutationObserver(showBrush);

/** Return the active class. It is "" when a click removes a mark, and null when a click inspects. */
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

/** Show the active class's button as pressed. Until the server lists a new class, the style sheet shows its name. */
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
