// Ties a zoom to the picture nearest its centre, so that it follows that picture when the layout changes.
import { json } from "../page/server.js";

/** @import { Canvas } from "./canvas.js" */
/** @typedef {Point & { image: number }} Spot An image, and where it stood when the zoom was tied to it. */

export class Anchor {
  /** @type {Spot | null} */
  spot = null;
  /** @type {Camera | null} The camera for which `spot` was chosen. Any gesture replaces the canvas's. */
  camera = null;
  /** @type {Promise<void>} */
  asking = Promise.resolve();

  /** @param {Canvas} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /** The anchor as text for the address bar: the image's id and its position. */
  get text() {
    const { spot } = this;
    return spot ? [spot.image, spot.x, spot.y].map((value) => Number(value.toFixed(3))).join("_") : "";
  }

  forget() {
    this.spot = null;
    this.camera = null;
  }

  /**
   * Restore the anchor from a link, after its zoom has been set. If that zoom shows nothing, show the whole plot.
   * @param {string} text
   */
  restore(text) {
    const [image, x, y] = text.split("_").map(Number);
    this.spot = Number.isSafeInteger(image) && Math.abs(x) + Math.abs(y) < 1e8 ? { image, x, y } : null;
    this.follow();
    this.ask(async () => {
      const { canvas, camera } = this;
      const { shown } = await json(canvas.route("anchor", canvas.region));
      if (!shown && camera === canvas.camera && !(this.spot && canvas.scene.live)) canvas.reset();
    });
  }

  /** Move the camera as far as the image has moved. Call it when the same view has been laid out again. */
  follow() {
    const { canvas } = this;
    this.camera = canvas.camera;
    this.ask(async () => {
      const { spot, camera } = this;
      if (!spot || canvas.atHome) return;
      const { anchor } = await json(canvas.route("anchor", { ...canvas.region, image: spot.image }));
      if (!anchor || camera !== canvas.camera) return;
      const [right, up] = [anchor.x - spot.x, anchor.y - spot.y];
      this.spot = anchor;
      if (Math.hypot(right, up) * camera.scale < 1) return;
      canvas.moveTo({ ...camera, x: camera.x + right, y: camera.y + up });
      this.camera = canvas.camera;
    });
  }

  /** Choose the image anew if the user has moved the camera since it was chosen. */
  update() {
    return this.ask(async () => {
      const { canvas } = this;
      const { camera, layout } = canvas;
      if (canvas.atHome) return this.forget();
      if (camera === this.camera && this.spot) return;
      const { anchor } = await json(canvas.route("anchor", canvas.region));
      if (layout === canvas.layout) Object.assign(this, { spot: anchor, camera });
    });
  }

  /**
   * Send requests one at a time. If one fails, the zoom stays where it is, and the frames report the fault.
   * @param {() => Promise<void>} request
   */
  ask(request) {
    this.asking = this.asking.then(request).catch(() => {});
    return this.asking;
  }
}
