// Loads frames: pictures of the visible region at screen resolution, which the server draws. A frame covers the
// figure's image trace whenever that is not sharp enough: when zoomed, on a high-density screen, and during an
// animation.
import { say } from "../page/dash.js";
import { element, theme } from "../page/dom.js";
import { isAbort, json, request } from "../page/server.js";
import { roundTrip } from "../page/watching.js";

/** @import { Canvas } from "./canvas.js" */

const MAX_FRAME_SIDE = 5120;
const PAUSE_MS = 20;
const DRAG_PAUSE_MS = 120; // a frame that is asked for in mid-drag holds up the one for where the drag ends
const REPLAY_MS = 6000;
const TRAVEL_MS = 550;

/** Say whether images should glide to their new places. On a slow connection that would only hold up the new plot. */
export const canTravel = () => roundTrip() < TRAVEL_MS / 2 && !matchMedia("(prefers-reduced-motion: reduce)").matches;

export class Frames {
  /** Counts the changes to what the window should show. */
  wanted = 0;
  /** Counts the changes to the plot's content, which leaves out moves of the camera. */
  content = 0;
  /** The `content` that an animation's guides were loaded for. */
  guided = -1;
  isAnimated = false;
  isLoading = false;
  isDragging = false;
  /** The timer of a load that waits for a gesture to pause, or 0. */
  pause = 0;
  sharpening = new AbortController();
  closed = new AbortController();
  /** @type {Bounds | null} What the frame on screen covers. */
  region = null;

  /** @param {Canvas} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.element = canvas.host.appendChild(element("canvas", "frame"));
    const untilClosed = { capture: true, signal: this.closed.signal };
    addEventListener("pointerdown", () => (this.isDragging = true), untilClosed);
    addEventListener("pointerup", () => this.endDrag(), untilClosed);
    addEventListener("pointercancel", () => this.endDrag(), untilClosed);
  }

  close() {
    this.closed.abort();
    this.stopWaiting();
    this.sharpening.abort();
    this.wanted += 1;
  }

  /** Load again, as the plot, the selection or the theme has changed. */
  renew() {
    this.content += 1;
    this.canvas.overview.outdate();
    this.follow();
  }

  /**
   * Discard the frame before a plot with different coordinates is shown. The image trace shows until a new frame
   * arrives.
   */
  forget() {
    this.element.hidden = true;
    this.region = null;
    this.canvas.guides.show([]);
  }

  /** Animate the images appearing in the order in which the layout placed them. */
  replay() {
    return this.play("replaying", REPLAY_MS, (time) => ({ ...this.resolution, shown: time ** 2 }));
  }

  /** @param {Departure} origin Where the images were in the last plot. */
  travel({ query }) {
    const eased = (/** @type {number} */ time) => time * time * (3 - 2 * time);
    return this.play("travelling", TRAVEL_MS, (time) => ({ ...this.canvas.size, from: query, share: eased(time) }));
  }

  /**
   * Play an animation, by showing frames as fast as the server sends them. Any gesture ends it.
   * @param {string} state
   * @param {number} duration
   * @param {(time: number) => Size & Query} optionsAt For a time from 0 to 1.
   */
  async play(state, duration, optionsAt) {
    this.wanted += 1;
    this.stopWaiting();
    const { wanted } = this;
    const { host, region } = this.canvas;
    let start = 0;
    host.dataset.state = state;
    try {
      for (let time = 0; time < 1 && wanted === this.wanted; time = (performance.now() - start) / duration) {
        await this.paint(region, optionsAt(time));
        start ||= performance.now();
        await new Promise(requestAnimationFrame);
      }
    } catch {
      // The ordinary frame that follows reports what is wrong.
    }
    if (wanted === this.wanted) this.follow();
  }

  /** Show a frame of an animation, at single density to keep it quick. */
  async showStep() {
    const { region, size } = this.canvas;
    const hasGuides = this.guided === this.content;
    this.canvas.overview.outdate(true);
    this.guided = this.content;
    await Promise.all([this.paint(region, size), hasGuides || this.loadGuides(region)]);
  }

  /** The window's size in the screen's own pixels. */
  get resolution() {
    const { width, height } = this.canvas.size;
    const density = Math.min(devicePixelRatio, MAX_FRAME_SIDE / Math.max(width, height));
    return { width: width * density, height: height * density, density };
  }

  /** Stretch the current frame to match the camera at once, and load a new one when the gesture pauses. */
  follow() {
    this.wanted += 1;
    this.sharpening.abort();
    this.place();
    this.stopWaiting();
    if (this.isAnimated) return;
    this.canvas.host.dataset.state = "loading";
    this.loadAfter(this.isDragging ? DRAG_PAUSE_MS : PAUSE_MS);
  }

  /** Start a delayed load now, before the page's callbacks take the browser's six connections. */
  loadNow() {
    if (!this.pause) return;
    this.stopWaiting();
    this.load();
  }

  endDrag() {
    this.isDragging = false;
    if (this.pause) this.loadAfter(0);
  }

  /** @param {number} delay */
  loadAfter(delay) {
    this.stopWaiting();
    this.pause = setTimeout(() => {
      this.pause = 0;
      this.load();
    }, delay);
  }

  stopWaiting() {
    clearTimeout(this.pause);
    this.pause = 0;
  }

  place() {
    const { element, region } = this;
    if (!region) return;
    const { left, top, width, height } = this.canvas.onScreen(region);
    element.style.transform = `translate(${left}px, ${top}px) scale(${width / element.width}, ${height / element.height})`;
  }

  /**
   * Load the window from thumbnails, which is quick; and then from originals, if they would add detail.
   * The server finishes even a request that is given up, so only one request for thumbnails is under way at a time.
   * @returns {Promise<void>}
   */
  async load() {
    const { host, region, overview } = this.canvas;
    if (this.isLoading || this.isAnimated || !host.isConnected) return;
    const { wanted, resolution } = this;
    try {
      this.isLoading = true;
      const { isEnough } = overview;
      if (isEnough) this.element.hidden = true;
      const both = Promise.all([!isEnough && this.paint(region, resolution), this.loadGuides(region)]);
      const [canSharpen] = await both.finally(() => (this.isLoading = false));
      if (wanted !== this.wanted) return this.load();
      overview.refresh().catch(() => {}); // the next frame reports what is wrong
      this.sharpening = new AbortController();
      if (canSharpen) await this.paint(region, { ...resolution, sharp: 1 }, this.sharpening.signal);
      if (wanted === this.wanted) host.dataset.state = "sharp";
    } catch (error) {
      if (wanted !== this.wanted) return isAbort(error) ? undefined : this.load();
      host.dataset.state = "failed";
      say(error);
    }
  }

  /** @param {Bounds} region */
  async loadGuides(region) {
    const { content, canvas } = this;
    const layers = await json(canvas.route("guides", { ...region, ...canvas.size }));
    if (content === this.content) canvas.guides.show(layers);
  }

  /**
   * Fetch a region and show it, unless the plot has changed meanwhile.
   * @param {Bounds} region
   * @param {Size & Query} options
   * @param {AbortSignal} [signal]
   * @returns {Promise<boolean>} Whether originals would add detail.
   */
  async paint(region, options, signal) {
    const { content, canvas } = this;
    const size = { width: Math.max(1, Math.round(options.width)), height: Math.max(1, Math.round(options.height)) };
    const query = { ...region, ...options, ...size, theme: theme(), selection: canvas.selection };
    const response = await request(canvas.route("frame", query), { signal });
    const bitmap = await createImageBitmap(await response.blob());
    if (content === this.content && !signal?.aborted) {
      Object.assign(this.element, size, { hidden: false });
      this.element.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
      this.region = region;
      canvas.layout = response.headers.get("X-Layout") ?? "";
      this.place();
    }
    bitmap.close();
    return response.headers.get("X-Can-Sharpen") === "1";
  }
}
