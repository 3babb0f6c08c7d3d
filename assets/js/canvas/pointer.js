// Hover, click, box, lasso and wheel on the canvas. The server resolves each against the Placement.
import { go } from "../page/address.js";
import { chosenClass } from "../page/brushes.js";
import { say, setData } from "../page/dash.js";
import { closest, element } from "../page/dom.js";
import { expectSelection, select } from "../page/selecting.js";
import { json, post } from "../page/server.js";

/** @import { Canvas } from "./canvas.js" */
/** @typedef {Point & { across: number, down: number }} Position In the plot, and in the canvas's CSS pixels. */

const CLICK_PIXELS = 5;
const DOUBLE_CLICK_MS = 400;

export class Pointer {
  /** @type {Picked | null} */
  hovered = null;
  /** @type {Picked | null} */
  inspected = null;
  /** @type {Position | null} */
  position = null;
  /** @type {{ event: PointerEvent, picked: Promise<Picked | null> } | null} */
  lastClick = null;
  isAsking = false;
  /** Counts the requests to inspect, so that a late answer does not replace a newer one. */
  inspections = 0;
  /** Whether a box or lasso adds to the selection. */
  isAdding = false;

  /** @param {Canvas} canvas */
  constructor(canvas) {
    const { host, plot } = canvas;
    this.canvas = canvas;
    this.hoverOutline = host.appendChild(element("div", "outline hovered"));
    this.inspectedOutline = host.appendChild(element("div", "outline inspected"));
    this.tip = host.appendChild(element("div", "canvas-tip"));
    this.placeOutlines();
    host.addEventListener("pointermove", (event) => this.hover(event.buttons ? null : this.locate(event)));
    host.addEventListener("pointerleave", () => this.hover(null));
    host.addEventListener("pointerdown", (event) => this.press(event), true);
    host.addEventListener("wheel", (event) => this.zoom(event), { passive: false });
    plot.on("plotly_selecting", expectSelection);
    plot.on("plotly_selected", this.select.bind(this));
  }

  forget() {
    this.hovered = null;
    this.inspected = null;
    this.placeOutlines();
  }

  /**
   * Outline the image that the inspector shows. The inspector can close or change image without a click on the canvas.
   * @param {Inspected} inspected
   */
  async followInspector(inspected) {
    if (inspected?.image === this.inspected?.image && inspected?.word === this.inspected?.word) return;
    this.inspected = null;
    this.placeOutlines();
    const picked = inspected?.image ? await this.pick({ image: inspected.image }).catch(() => null) : null;
    if (picked && !picked.crop) this.inspected ??= picked;
    this.placeOutlines();
  }

  /** Find the inspected image again, after its vertex has moved. */
  async relocate() {
    const image = this.inspected?.image;
    const picked = image === undefined ? null : await this.pick({ image }).catch(() => null);
    if (this.inspected?.image === image) this.inspected = picked;
    this.placeOutlines();
  }

  /**
   * @param {{ clientX: number, clientY: number }} event
   * @returns {Position}
   */
  locate({ clientX, clientY }) {
    const { host, region, camera } = this.canvas;
    const box = host.getBoundingClientRect();
    const [across, down] = [clientX - box.left, clientY - box.top];
    return { across, down, x: region.left + across / camera.scale, y: region.top - down / camera.scale };
  }

  /**
   * @param {Query} query
   * @returns {Promise<Picked | null>}
   */
  pick(query) {
    const { canvas } = this;
    return json(canvas.placeRoute("pick", { ...query, scale: canvas.camera.scale, selection: canvas.selection }));
  }

  /**
   * Find what is under the pointer now. Its outline may not have arrived yet.
   * @returns {Promise<Picked | null>}
   */
  async pointedAt() {
    const { hovered, position } = this;
    return hovered ?? (position && this.pick({ at_x: position.x, at_y: position.y }));
  }

  /**
   * Show what is under the pointer. There is one request at a time, and none while it stays on the same glyph.
   * @param {Position | null} position
   */
  async hover(position) {
    this.position = position;
    const stays = position && this.hovered && contains(this.hovered.outline, position);
    if (!stays) this.hovered = null;
    this.placeOutlines();
    if (stays || !position || this.isAsking) return;
    this.isAsking = true;
    this.hovered = await this.pick({ at_x: position.x, at_y: position.y }).catch(() => null);
    this.isAsking = false;
    if (this.position === position) this.placeOutlines();
    else this.hover(this.position);
  }

  placeOutlines() {
    this.placeOutline(this.hoverOutline, this.hovered);
    this.placeOutline(this.inspectedOutline, this.inspected);
    this.canvas.guides.link(this.hovered);
    this.tip.hidden = !this.hovered || !this.position;
    if (!this.hovered || !this.position) return;
    this.tip.replaceChildren(...this.hovered.lines.map((line) => element("div", "", line)));
    this.tip.style.left = beside(this.position.across, this.tip.offsetWidth, this.canvas.size.width);
    this.tip.style.top = beside(this.position.down, this.tip.offsetHeight, this.canvas.size.height);
  }

  /**
   * @param {HTMLElement} outline
   * @param {Picked | null} picked
   */
  placeOutline(outline, picked) {
    outline.hidden = !picked || this.canvas.frames.isAnimated;
    if (!picked) return;
    for (const [side, pixels] of Object.entries(this.canvas.onScreen(picked.outline))) {
      outline.style.setProperty(side, `${pixels}px`);
    }
  }

  /**
   * Handle a button press, and decide on release whether it was a click. Plotly covers the page during a press, so
   * there are no ordinary click events.
   * @param {PointerEvent} down
   */
  press(down) {
    if (down.button !== 0 || !down.isPrimary || closest(down, ".locator")) return;
    const { host, scene, plot } = this.canvas;
    this.isAdding = down.shiftKey;
    host.focus({ preventScroll: true });
    const position = this.locate(down);
    const released = new AbortController();
    if (scene.live && plot.layout.dragmode === "pan") this.dragVertex(down, released.signal);
    const release = (/** @type {PointerEvent} */ up) => {
      released.abort();
      if (areNear(up, down)) this.click(position, up);
    };
    addEventListener("pointerup", release, { once: true, capture: true });
  }

  /**
   * Handle a click. Opening the inspector moves the pictures, so the second click of a double click applies to the
   * first click's image.
   * @param {Position} position
   * @param {PointerEvent} event
   */
  async click({ x, y }, event) {
    const last = this.lastClick;
    const isSecond = last && areNear(event, last.event) && event.timeStamp - last.event.timeStamp < DOUBLE_CLICK_MS;
    const isMarking = chosenClass() !== null || event.shiftKey;
    if (!isSecond || isMarking) this.lastClick = { event, picked: this.inspect({ at_x: x, at_y: y }, event) };
    else if (await last.picked) this.canvas.tools.use("inspected");
  }

  /**
   * If the press is on a vertex, drag that vertex in place of panning the plot.
   * @param {PointerEvent} down
   * @param {AbortSignal} signal Ends the drag.
   */
  dragVertex(down, signal) {
    const image = this.hovered?.image;
    if (image === undefined) return;
    down.preventDefault(); // so that Plotly gets no mouse events
    let hasLeft = false;
    const move = (/** @type {PointerEvent} */ event) => {
      hasLeft ||= !areNear(event, down);
      if (hasLeft) this.canvas.springs.drag(image, this.locate(event));
    };
    addEventListener("pointermove", move, { signal });
  }

  /**
   * Inspect the item that the query picks, unless clicking it does something else in this view, such as marking it.
   * @param {Query} query
   * @param {PointerEvent} [click]
   * @returns {Promise<Picked | null>} What is now inspected.
   */
  async inspect(query, click) {
    const turn = ++this.inspections;
    const picking = this.pick(query).catch((error) => say(error) ?? null);
    const isUsed = click && this.canvas.scene.view === "anchored" && this.canvas.marks.useClick(picking, click);
    const picked = await picking;
    if (!picked || (await isUsed) || turn !== this.inspections) return null;
    if (click && !click.shiftKey && (this.openCell(picked) || this.selectGroup(picked))) return null;
    if (picked.image === undefined && picked.word === undefined) return null;
    this.inspected = picked;
    this.placeOutlines();
    const { collection, image, crop = null, note = "", word, lines } = picked;
    setData("inspected", word === undefined ? { collection, image, crop, note } : { word, title: lines[0] });
    return picked;
  }

  /**
   * Open a cell of the search map that holds several results. It has its own address, so that Back goes up again.
   * @param {Picked | null} picked
   * @returns {boolean} Whether it was such a cell.
   */
  openCell(picked) {
    if (typeof picked?.cell !== "number" || picked.count === 1) return false;
    const { link } = this.canvas.scene;
    go({ ...link, path: link.path ? `${link.path}.${picked.cell}` : picked.cell });
    return true;
  }

  /**
   * Select the images of a group or a cell of the Statistics page.
   * @param {Picked} picked
   * @returns {boolean} Whether it was in such a group.
   */
  selectGroup({ group }) {
    if (typeof group === "number") select(post(this.canvas.placeRoute("select", { selection: "", group }), []));
    return typeof group === "number";
  }

  /**
   * Inspect the next or the previous glyph, and keep it in view.
   * @param {number} by
   */
  async step(by) {
    const picked = await this.inspect({ glyph: this.inspected?.glyph, step: by });
    if (!picked || this.canvas.atHome) return;
    const { x, y } = this.canvas.cameraFor(picked.bounds);
    this.canvas.moveTo({ ...this.canvas.camera, x, y });
  }

  /**
   * Select or mark what is inside a box or lasso.
   * @param {{ range?: { x: number[], y: number[] }, lassoPoints?: { x: number[], y: number[] } }} [drawn] Plotly's event.
   */
  async select(drawn) {
    const { range, lassoPoints } = drawn ?? {};
    const corners = range && { x: [0, 1, 1, 0].map((n) => range.x[n]), y: [0, 0, 1, 1].map((n) => range.y[n]) };
    const points = corners ?? lassoPoints;
    if (!points) return;
    const { canvas } = this;
    const polygon = points.x.map((x, n) => [x, points.y[n]]);
    const name = chosenClass();
    if (name !== null) canvas.marks.give(name, {}, polygon);
    else {
      const url = canvas.placeRoute("select", { selection: this.isAdding ? canvas.selection : "" });
      await select(post(url, polygon));
    }
    Plotly.update(canvas.plot, { selectedpoints: null }, { selections: [] });
  }

  /**
   * Zoom about the pointer. A touchpad sends many small steps, and sets `ctrlKey` for a pinch.
   * @param {WheelEvent} event
   */
  zoom(event) {
    event.preventDefault();
    const { x, y } = this.locate(event);
    const { camera } = this.canvas;
    const step = event.deltaY * (event.deltaMode ? 40 : 1) * (event.ctrlKey ? 4 : 1);
    const scale = this.canvas.clampScale(camera.scale * Math.exp(-0.0025 * Math.min(Math.max(step, -240), 240)));
    const share = camera.scale / scale;
    this.hover(null);
    this.canvas.moveTo({ x: x + (camera.x - x) * share, y: y + (camera.y - y) * share, scale });
  }
}

/** @type {(bounds: Bounds, point: Point) => boolean} */
const contains = ({ left, right, bottom, top }, { x, y }) => x >= left && x <= right && y >= bottom && y <= top;

/** @type {(first: MouseEvent, second: MouseEvent) => boolean} */
const areNear = (first, second) =>
  Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY) < CLICK_PIXELS;

/**
 * Place the tooltip along one axis: after the pointer, or before it where there is no room.
 * @type {(pointer: number, length: number, room: number) => string}
 */
const beside = (pointer, length, room) =>
  `${Math.max(0, pointer + 16 + length > room ? pointer - 12 - length : pointer + 16)}px`;
