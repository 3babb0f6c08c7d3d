// Keeps track of whether the plot on screen is the one that the controls describe.
//
// The state is in a store that no callback has as an output, so what depends on it never waits for the server.
import { propsOf, setData } from "./dash.js";

const STATE = "plot-state";

/** @returns {PlotState | undefined} */
const state = () => propsOf(STATE)?.data;

export const isLayingOut = () => Boolean(state()?.isAsked);

/** Ask for the plot again, with the same options. */
export function redraw() {
  setData(STATE, { ...state(), isAsked: true });
  setData("scene-reload", Date.now());
}

/** Note that a control has changed, so that the picture no longer shows what the controls say. */
export function beginLayout() {
  setData(STATE, { isAsked: true, isCurrent: false });
  if (propsOf("laying-out")) dash_clientside.set_props("laying-out", { hidden: false });
}

/** @param {string | null} fault Why the plot could not be made, if it could not. */
export function endLayout(fault) {
  setData(STATE, { isAsked: false, isCurrent: !fault });
  if (propsOf("laying-out")) dash_clientside.set_props("laying-out", { hidden: true });
}

/** @param {PlotState} state */
export const isPlotOutdated = ({ isCurrent }) => !isCurrent;
