// The whole plot, as the Plotly figure's image trace; and a minimap that shows the visible region when zoomed.
//
// A trace decodes a new picture on the main thread, so it keeps one for as long as the plot stays the same.
import { element, theme } from "../page/dom.js";
import { json } from "../page/server.js";

/** @import { Canvas } from "./canvas.js" */

const LOCATOR_FROM_ZOOM = 1.6;

export class Overview {
  /** @type {ImageTrace | null} */
  trace = null;
  /** @type {Drawn | null} Null while the trace does not show what the canvas should. */
  drawn = null;
  /** The frames' `content` that a new trace was last asked for. */
  asked = -1;

  /** @param {Canvas} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.locator = canvas.host.appendChild(element("div", "locator"));
    this.picture = this.locator.appendChild(Object.assign(element("img"), { alt: "", draggable: false }));
    this.window = this.locator.appendChild(element("div"));
    this.locator.hidden = true;
    this.locator.addEventListener("pointerdown", (event) => this.goTo(event));
  }

  /**
   * @param {ImageTrace} trace
   * @param {Drawn} drawn
   */
  show(trace, drawn) {
    const isCurrent = drawn.selection === this.canvas.selection && drawn.theme === theme();
    this.trace = trace;
    this.drawn = isCurrent ? drawn : null;
    this.picture.src = trace.source;
    this.canvas.host.classList.remove("outdated");
    this.canvas.syncPlot();
    this.place();
  }

  /** Mark the image trace as out of date. If the images have moved, the trace is also hidden. */
  outdate(hasMoved = false) {
    this.drawn = null;
    if (hasMoved) this.canvas.host.classList.add("outdated");
  }

  /** Whether the image trace is sharp enough for the current view, so that no frame is needed. */
  get isEnough() {
    const { region, size, camera } = this.canvas;
    const { drawn } = this;
    if (!drawn || drawn.canSharpen || drawn.width < size.width * devicePixelRatio) return false;
    const sides = /** @type {const} */ (["left", "right", "bottom", "top"]);
    return sides.every((side) => Math.abs(drawn.region[side] - region[side]) * camera.scale < 0.1);
  }

  /** Fetch a trace for the present selection and theme, if it is outdated. */
  async refresh() {
    const { canvas } = this;
    const { frames, size, selection } = canvas;
    const { content } = frames;
    if (this.drawn || this.asked === content) return;
    this.asked = content;
    const region = canvas.regionOf(canvas.cameraFor(canvas.scene.bounds));
    const drawn = { region, width: size.width, selection, theme: theme(), canSharpen: true };
    const trace = await json(canvas.route("overview", { ...region, ...size, selection, theme: theme() }));
    if (content === frames.content && !frames.isAnimated) this.show(trace, drawn);
  }

  /** Outline the visible region in the minimap. */
  place() {
    const { region, camera, scene } = this.canvas;
    const whole = this.drawn?.region;
    this.locator.hidden = !whole || camera.scale < LOCATOR_FROM_ZOOM * this.canvas.cameraFor(scene.bounds).scale;
    if (!whole) return;
    const [width, height] = [whole.right - whole.left, whole.top - whole.bottom];
    Object.assign(this.window.style, {
      left: `${(50 * (region.left + region.right - 2 * whole.left)) / width}%`,
      top: `${(50 * (2 * whole.top - region.top - region.bottom)) / height}%`,
      width: `${(100 * (region.right - region.left)) / width}%`,
      height: `${(100 * (region.top - region.bottom)) / height}%`,
    });
  }

  /** @param {PointerEvent} event */
  goTo({ clientX, clientY }) {
    if (!this.drawn) return;
    const { left, right, bottom, top } = this.drawn.region;
    const box = this.locator.getBoundingClientRect();
    const x = left + ((clientX - box.left) / box.width) * (right - left);
    const y = top - ((clientY - box.top) / box.height) * (top - bottom);
    this.canvas.moveTo({ ...this.canvas.camera, x, y });
  }
}
