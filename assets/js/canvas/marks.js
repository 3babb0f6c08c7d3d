// Marks images and splits groups on an anchored map. The server saves each mark at once, and this browser tab keeps an
// undo history of its own marks.
//
// A gesture reads its class and its task from the screen when it is made, however long the server then takes.
import { chooseBrush, chosenClass, watchBrushes } from "../page/brushes.js";
import { propsOf, say, setData, setOption } from "../page/dash.js";
import { find } from "../page/dom.js";
import { isSelecting } from "../page/selecting.js";
import { json, post } from "../page/server.js";

/** @import { Canvas } from "./canvas.js" */
/** @typedef {{ image?: number | string, selection?: string }} Target */

export class Marks {
  /** @type {[URL, object][]} The requests that undo this tab's marks, the latest last. */
  history = [];
  queue = Promise.resolve();

  /** @param {Canvas} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    watchBrushes();
  }

  /**
   * Give a class to an image or a selection; or, with neither, to the images inside a polygon.
   * @param {string} name
   * @param {Target | Promise<Target | null>} target It may still be on its way, and may turn out to be nothing.
   * @param {number[][]} polygon
   */
  give(name, target, polygon = []) {
    const query = { class: name, task: propsOf({ control: "plot", name: "task" })?.value ?? "" };
    const [marking, undoing] = [this.canvas.placeRoute("mark", query), this.canvas.route("undo", query)];
    this.enqueue(async () => {
      const found = await target;
      if (!found) return;
      for (const [key, value] of Object.entries(found)) marking.searchParams.set(key, String(value));
      const before = await post(marking, polygon);
      if (Object.keys(before).length) this.history.push([undoing, before]);
    });
  }

  undo() {
    this.enqueue(async () => {
      const last = this.history.pop();
      if (last) await post(...last);
      else say("There is no mark of yours to undo.");
    });
  }

  /**
   * Mark what a click finds, or split or merge its group.
   * @param {Promise<Picked | null>} picking
   * @param {PointerEvent} event
   * @returns {Promise<boolean>} Whether the click is used up, and so does not also inspect.
   */
  async useClick(picking, { shiftKey }) {
    const name = chosenClass();
    if (name !== null) this.give(name, picking.then(imageOf));
    const { image, count = 1 } = (await picking) ?? {};
    if (image === undefined) return false;
    if (name === null && (shiftKey || count > 1)) this.regroup(image, !shiftKey).catch(say);
    return name !== null || shiftKey;
  }

  /**
   * With a class's key, mark the image under the pointer, or else the selection, or else the inspected image.
   * @param {string} key
   * @returns {boolean} Whether the key has a meaning here.
   */
  useKey(key) {
    if (key === "z") {
      this.undo();
      return true;
    }
    const name = find(`[data-keys~="${CSS.escape(key)}"]`)?.dataset.brush?.slice(1);
    if (name === undefined) return false;
    const { pointer, selection } = this.canvas;
    const otherwise = selection ? { selection } : imageOf(pointer.inspected);
    const isOutdated = isSelecting();
    const target = pointer.pointedAt().then((picked) => {
      if (!imageOf(picked) && isOutdated) throw new Error("Nothing was marked, as the selection was still changing.");
      return imageOf(picked) ?? otherwise;
    });
    target.catch(() => {}); // it is reported when its turn comes
    this.give(name, target);
    return true;
  }

  /** @param {HTMLElement} button */
  useButton({ dataset }) {
    if (dataset.undo) this.undo();
    else if (dataset.give) this.give(dataset.give, { image: dataset.image });
    else chooseBrush(dataset.brush ?? "");
  }

  /**
   * @param {number} image
   * @param {boolean} isSplit
   */
  async regroup(image, isSplit) {
    setOption("regroup", await json(this.canvas.route("regroup", { image, split: isSplit || undefined })));
  }

  /**
   * Send changes in order, so that an undo never overtakes its mark.
   * @param {() => Promise<void>} change
   */
  enqueue(change) {
    this.queue = this.queue.then(change).then(() => {
      this.canvas.frames.renew();
      setData("marks-changed", Date.now());
    }, say);
  }
}

/** @type {(picked: Picked | null) => Target | null} */
const imageOf = (picked) => (picked?.image === undefined ? null : { image: picked.image });
