// Keeps track of whether a new selection is on its way, so that nothing is written for the one that it replaces.
import { propsOf, say, setData } from "./dash.js";

const SELECTING = "selecting";

let pending = 0;

export const isSelecting = () => Boolean(propsOf(SELECTING)?.data);

/** @param {Promise<string>} token The server's answer to a gesture, which becomes the selection. */
export async function select(token) {
  pending += 1;
  setData(SELECTING, true);
  await token.then((selection) => setData("selection", selection), say);
  pending -= 1;
  setData(SELECTING, pending > 0);
}
