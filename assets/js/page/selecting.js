// Tracks whether a new selection is pending, so that no tag or mark is written for the selection that it replaces.
import { propsOf, say, setData } from "./dash.js";

const SELECTING = "selecting";
const REPORT_MS = 300;

let pending = 0;

export const isSelecting = () => Boolean(propsOf(SELECTING)?.data);

/** @param {Promise<string>} token The server's answer to a gesture, which becomes the selection. */
export async function select(token) {
  count(1);
  await token.then((selection) => setData("selection", selection), say);
  count(-1);
}

/** Call while a box or lasso is being drawn. Plotly reports it up to a tenth of a second after its release. */
export function expectSelection() {
  count(1);
  setTimeout(() => count(-1), REPORT_MS);
}

/** @param {number} change */
function count(change) {
  pending += change;
  setData(SELECTING, pending > 0);
}
