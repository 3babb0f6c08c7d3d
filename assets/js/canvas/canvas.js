// The canvas, which shows a plot through a camera that can pan and zoom. A Plotly figure holds the whole plot and
// handles drags. The sharp frames and the axes are drawn over it.
import { element } from "../page/dom.js";
import { sceneRoute } from "../page/server.js";
import { Anchor } from "./anchor.js";
import { canTravel, Frames } from "./frames.js";
import { Guides } from "./guides.js";
import { Marks } from "./marks.js";
import { Overview } from "./overview.js";
import { listenToPinch } from "./pinch.js";
import { Pointer } from "./pointer.js";
import { Springs } from "./springs.js";
import { Tools } from "./tools.js";

// Plotly reports a box or lasso only if some trace can be selected.
const SELECTABLE = { mode: "markers", x: [0], y: [0], opacity: 0, hoverinfo: "skip" };

export class Canvas {
  selection = "";
  /** The signature of the layout that is on screen. */
  layout = "";
  /** Whether `show` has been called. */
  isShowing = false;
  /** Whether the camera shows the whole plot. If so, it refits when the plot changes. */
  atHome = true;
  /** @type {Canvas | null} A second canvas, which shows the splat field beside this graph through the same camera. */
  twin = null;
  redraw = 0;

  /**
   * @param {HTMLElement} host
   * @param {Scene} scene
   * @param {() => void} onMove Called whenever the camera moves.
   * @param {Canvas} [leader] The canvas whose twin this is.
   */
  constructor(host, scene, onMove, leader) {
    this.host = host;
    this.scene = scene;
    this.onMove = onMove;
    this.leader = leader;
    this.size = sizeOf(host);
    /** @type {Camera} */
    this.camera = this.cameraFor(scene.bounds);
    /** @type {Springs} */
    this.springs = springsOf(this);
    this.anchor = new Anchor(this);
    this.marks = new Marks(this);
    this.frames = new Frames(this);
    this.guides = new Guides(this);
    this.plot = addFigure(host, this.size);
    this.plot.on("plotly_relayouting", this.followDrag.bind(this));
    this.plot.on("plotly_relayout", this.followDrag.bind(this));
    host.addEventListener("pointerenter", () => this.frames.isAnimated && this.syncPlot());
    this.resizes = new ResizeObserver(() => this.afterResize());
    this.resizes.observe(host);
    this.pointer = new Pointer(this);
    this.overview = new Overview(this);
    this.tools = new Tools(this);
    listenToPinch(this);
  }

  /** @returns {Canvas[]} This canvas and the one beside it, if there is one. */
  get all() {
    const first = this.leader ?? this;
    return first.twin ? [first, first.twin] : [first];
  }

  close() {
    this.twin?.close();
    this.resizes.disconnect();
    this.frames.close();
    cancelAnimationFrame(this.redraw);
    Plotly.purge(this.plot);
    if (this.leader) this.host.remove();
  }

  /**
   * Show a plot. The zoom stays unless the view and the plot's bounds have both changed.
   * @param {Scene} scene
   * @param {string} selection
   * @param {Figure | null} figure
   * @param {Departure | null} origin Where the images are to travel from.
   */
  show(scene, selection, figure = null, origin = null) {
    const differs = (/** @type {keyof Scene} */ part) =>
      !this.isShowing || JSON.stringify(scene[part]) !== JSON.stringify(this.scene[part]);
    const isNewView = differs("view") || differs("query");
    const isNewPlot = isNewView || differs("revision") || differs("layout");
    if (!isNewPlot && selection === this.selection) return;
    const carriesOn = this.isShowing && scene.live && scene.query.run === this.scene.query.run;
    const losesPlace = isNewView && differs("bounds") && !carriesOn;
    if (carriesOn) scene.bounds = this.scene.bounds;
    const layoutBefore = this.layout;
    this.scene = scene;
    this.selection = selection;
    this.isShowing = true;
    if (isNewPlot) {
      this.pointer.forget();
      this.layout = scene.layout;
    }
    const isMoved = this.layout !== layoutBefore && origin?.collection === scene.collection;
    const travels = isMoved && scene.travels && canTravel();
    if (losesPlace || travels) this.frames.forget();
    if (!this.leader) this.showTwin(scene.query.show === "both");
    if (this.leader) this.moveTo(this.leader.camera, this.leader.atHome);
    else if (losesPlace || this.atHome) this.reset();
    else this.moveTo(this.camera);
    if (isNewView) this.anchor.forget();
    else if (this.layout !== layoutBefore && !this.leader) this.anchor.follow();
    this.frames.renew();
    if (isNewPlot && figure && !this.twin && !carriesOn) this.overview.show(figure.data[0], figure.layout.meta);
    else if (isNewPlot) this.overview.outdate(true);
    if (travels && origin) this.frames.travel(origin);
    else if (layoutBefore && !scene.live) this.frames.loadNow();
    if (isNewPlot && scene.live && !this.leader) this.springs.restart();
  }

  /** @returns {Departure | null} The images' current positions, if they can glide from here to a new plot. */
  get origin() {
    const { scene } = this;
    const query = this.route("frame", this.region).search.slice(1);
    return this.isShowing && scene.travels ? { query, collection: scene.collection } : null;
  }

  /** @param {boolean} isWanted */
  showTwin(isWanted) {
    this.host.classList.toggle("halved", isWanted);
    if (isWanted && !this.twin) {
      const host = /** @type {HTMLElement} */ (this.host.cloneNode());
      Object.assign(host, { id: "canvas-twin", ariaLabel: "The splat field, with the same zoom" });
      this.host.after(host);
      this.twin = new Canvas(host, this.scene, this.onMove, this);
    } else if (!isWanted) {
      this.twin?.close();
      this.twin = null;
    }
    this.size = sizeOf(this.host);
    this.twin?.show(this.scene, this.selection);
  }

  /**
   * @param {string} name
   * @param {Query} query
   */
  route(name, query = {}) {
    const half = this.all.length > 1 ? { show: this.leader ? "field" : "graph" } : {};
    return sceneRoute(this.scene, name, { ...half, ...query });
  }

  /**
   * Build the URL for a request that refers to a position. The server refuses it if it no longer has the layout that is
   * on screen.
   * @param {string} name
   * @param {Query} query
   */
  placeRoute(name, query = {}) {
    return this.route(name, { layout: this.layout, ...query });
  }

  /** @param {Inspected} inspected */
  followInspector(inspected) {
    this.pointer.followInspector(inspected);
  }

  /** The zoom as text for the address bar: the visible centre and height, or "" for the whole plot. */
  get place() {
    if (this.atHome) return "";
    const { x, y, scale } = this.camera;
    const digits = Math.max(0, Math.ceil(Math.log10(scale)) + 1);
    return [x, y, this.size.height / scale].map((value) => Number(value.toFixed(digits))).join("_");
  }

  set place(text) {
    const [x, y, height] = text.split("_").map(Number);
    if (Math.abs(x) + Math.abs(y) < 1e8 && height > 0) this.moveTo({ x, y, scale: this.size.height / height });
  }

  /**
   * @param {Bounds} bounds
   * @returns {Camera} A camera that shows these bounds, with room for the axes.
   */
  cameraFor({ left, right, bottom, top }) {
    const { width, height } = this.size;
    const { margins } = this.scene;
    const border = 0.04 * Math.min(width, height);
    const freeWidth = Math.max(width - border - margins.left - margins.right, width / 4);
    const freeHeight = Math.max(height - border - margins.bottom - margins.top, height / 4);
    const scale = Math.min(freeWidth / (right - left), freeHeight / (top - bottom));
    const x = (left + right + (margins.right - margins.left) / scale) / 2;
    const y = (bottom + top + (margins.top - margins.bottom) / scale) / 2;
    return { x, y, scale };
  }

  /** @returns {Bounds} What the camera sees. */
  get region() {
    return this.regionOf(this.camera);
  }

  /**
   * @param {Camera} camera
   * @returns {Bounds}
   */
  regionOf({ x, y, scale }) {
    const across = this.size.width / scale / 2;
    const up = this.size.height / scale / 2;
    return { left: x - across, right: x + across, bottom: y - up, top: y + up };
  }

  /**
   * Return where a rectangle of the plot is in the canvas, in CSS pixels.
   * @param {Bounds} bounds
   */
  onScreen({ left, right, bottom, top }) {
    const { region } = this;
    const { scale } = this.camera;
    return {
      left: (left - region.left) * scale,
      top: (region.top - top) * scale,
      width: (right - left) * scale,
      height: (top - bottom) * scale,
    };
  }

  /** @param {number} scale */
  clampScale(scale) {
    const home = this.cameraFor(this.scene.bounds).scale;
    return Math.min(Math.max(scale, home / 4), Math.max(this.scene.closest, 4 * home));
  }

  reset() {
    this.moveTo(this.cameraFor(this.scene.bounds), true);
  }

  /**
   * Move the camera a fraction of the way towards showing all of a moving plot. Very small corrections are skipped.
   * @param {number} share
   */
  approachHome(share) {
    const { camera } = this;
    const home = this.cameraFor(this.scene.bounds);
    const pixelsAway = Math.hypot(home.x - camera.x, home.y - camera.y) * camera.scale;
    const isFar = Math.abs(Math.log(home.scale / camera.scale)) > 0.03 || pixelsAway > 12;
    const between = (/** @type {keyof Camera} */ part) => camera[part] + share * (home[part] - camera[part]);
    if (isFar || share === 1) this.moveTo({ x: between("x"), y: between("y"), scale: between("scale") }, true);
  }

  /** @param {Camera} camera */
  moveTo({ x, y, scale }, isHome = false) {
    this.aim({ x, y, scale: this.clampScale(scale) }, isHome);
    this.syncPlot();
  }

  /**
   * Update Plotly's axis ranges to match the camera. That is slow, so during an animation it is done only if the user
   * may drag.
   */
  syncPlot() {
    if (this.frames.isAnimated && !this.host.matches(":hover")) return;
    cancelAnimationFrame(this.redraw);
    this.redraw = requestAnimationFrame(() => {
      const { left, right, bottom, top } = this.region;
      const { layout } = this.plot;
      const data = this.overview.trace ? [this.overview.trace, SELECTABLE] : [SELECTABLE];
      const xaxis = { ...layout.xaxis, range: [left, right] };
      const yaxis = { ...layout.yaxis, range: [bottom, top] };
      const drawing = Plotly.react(this.plot, data, { ...layout, ...this.size, xaxis, yaxis });
      drawing.then(() => this.host.querySelector(".preview")?.remove());
    });
  }

  /**
   * Move the camera of this canvas and of its twin, and all that is drawn over them.
   * @param {Camera} camera
   */
  aim(camera, isHome = false) {
    for (const canvas of this.all.filter(({ isShowing }) => isShowing)) {
      // The anchor detects a gesture by a new camera object, so a redraw or a resize must keep the old object.
      if (JSON.stringify(camera) !== JSON.stringify(canvas.camera)) canvas.camera = camera;
      canvas.atHome = isHome;
      canvas.frames.follow();
      canvas.guides.place();
      canvas.overview.place();
      canvas.pointer.placeOutlines();
      if (canvas !== this) canvas.syncPlot();
    }
    this.onMove();
  }

  /** @param {Record<string, number>} change Plotly's relayout event. */
  followDrag(change) {
    const [x, y] = ["x", "y"].map((axis) => (change[`${axis}axis.range[0]`] + change[`${axis}axis.range[1]`]) / 2);
    if (!Number.isNaN(x + y) && (x !== this.camera.x || y !== this.camera.y)) this.aim({ ...this.camera, x, y });
  }

  afterResize() {
    const size = sizeOf(this.host);
    if (!size.width || !size.height || (size.width === this.size.width && size.height === this.size.height)) return;
    this.size = size;
    if (this.atHome) this.reset();
    else this.moveTo(this.camera);
  }
}

/**
 * @param {Canvas} canvas
 * @returns {Springs} The canvas's animation. A twin shares its leader's, because both show the same motion.
 */
function springsOf(canvas) {
  return canvas.leader?.springs ?? new Springs(canvas);
}

/**
 * @param {HTMLElement} host
 * @returns {Size}
 */
function sizeOf(host) {
  return { width: host.clientWidth, height: host.clientHeight };
}

/**
 * @param {HTMLElement} host
 * @param {Size} size
 * @returns {any} Plotly's element, which has `on`, `layout` and `data`.
 */
function addFigure(host, size) {
  const figure = host.appendChild(element("div", "plot"));
  const layout = {
    ...size,
    margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: { visible: false, range: [0, 1], autorange: false },
    yaxis: { visible: false, range: [0, 1], autorange: false, scaleanchor: false },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    dragmode: "pan",
    hovermode: false,
    showlegend: false,
  };
  Plotly.newPlot(figure, [SELECTABLE], layout, { displayModeBar: false, doubleClick: false, showTips: false });
  return figure;
}
