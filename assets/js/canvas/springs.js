// Animates a feature space. The server takes the steps and draws them, so there is one version of the physics.
// This asks for a step, shows it, and asks for the next.
import { say } from "../page/dash.js";
import { find } from "../page/dom.js";
import { json } from "../page/server.js";

/** @import { Canvas } from "./canvas.js" */

const FRAME_MS = 30;
const TOLERATED_FRAMES = 5;
const MOST_STEPS = 100; // as in server/springs.py
const MEASURE_EVERY_MS = 600;

export class Springs {
  isPlaying = true;
  isSettled = false;
  isRunning = false;
  /** Whether the user has changed the arrangement. */
  wasSteered = false;
  /** How much of the last step's time was spent on the network. */
  latencyMs = 0;
  /** When the layout's quality was last asked for. */
  measuredAt = 0;
  /** @type {Query[]} What the user has done, to go with the next steps. */
  gestures = [];
  /** @type {Promise<void> | null} The drawing of the last step. */
  showing = null;

  /** @param {Canvas} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /** Restart the animation, because the graph has changed. */
  restart() {
    this.isSettled = false;
    this.measuredAt = performance.now();
    this.run();
  }

  /** @param {string} tool One of play, step, reheat, pin and unpin. */
  useTool(tool) {
    const image = this.canvas.pointer.inspected?.image;
    if (tool === "reheat" || (tool === "play" && this.isSettled)) {
      this.isPlaying = true;
      this.gestures.push({ reheat: 1 });
    } else if (tool === "play") this.isPlaying = !this.isPlaying;
    else if (tool === "step") {
      this.isPlaying = false;
      this.gestures.push({ steps: 1 });
    } else if (tool === "unpin") this.gestures.push({ free_all: 1 });
    else if (image !== undefined) this.gestures.push({ image });
    else say("Click an image first, or drag it: it stays where it is dropped.");
    this.run();
  }

  /**
   * Pin an image at a place. Of one drag, only the latest place is sent.
   * @param {number} image
   * @param {Point} place
   */
  drag(image, { x, y }) {
    this.gestures = this.gestures.filter((gesture) => gesture.at_x === undefined || gesture.image !== image);
    this.gestures.push({ image, at_x: x, at_y: y });
    this.canvas.atHome = false;
    this.run();
  }

  get isMoving() {
    return this.isPlaying && !this.isSettled;
  }

  get hasWork() {
    const { host, scene } = this.canvas;
    return host.isConnected && scene.live && scene.images > 0 && (this.gestures.length > 0 || this.isMoving);
  }

  /** Take steps for as long as there is work, and then show the result at full quality. */
  async run() {
    this.showState();
    if (this.isRunning || !this.hasWork) return;
    this.isRunning = true;
    try {
      while (this.hasWork) {
        await this.step();
        if (!this.hasWork) await this.showing;
      }
    } catch (error) {
      this.isPlaying = false;
      this.gestures = [];
      this.showing = null;
      say(error);
    }
    this.isRunning = false;
    this.showState();
    for (const canvas of this.canvas.host.isConnected ? this.canvas.all : []) {
      canvas.frames.isAnimated = false;
      canvas.frames.renew();
      canvas.syncPlot();
      canvas.pointer.relocate();
    }
    if (this.canvas.host.isConnected) this.followAnchor();
  }

  /** Keep a linked zoom centred on its pictures, unless the user has dragged or zoomed since. */
  followAnchor() {
    const { anchor, camera, onMove } = this.canvas;
    if (anchor.camera === camera && !this.wasSteered) anchor.follow();
    else {
      anchor.forget();
      onMove();
    }
  }

  async step() {
    const { canvas } = this;
    const { scene } = canvas;
    const began = performance.now();
    for (const { frames, host } of canvas.all) {
      frames.isAnimated = true;
      host.dataset.state = "moving";
    }
    this.wasSteered ||= this.gestures.length > 0;
    const answer = await json(canvas.route("step", this.nextStep()), { method: "POST" });
    const { settled, bounds, quality, pinned } = answer;
    this.latencyMs = performance.now() - began - 1000 * answer.seconds;
    if (!canvas.host.isConnected || scene !== canvas.scene) return;
    this.isSettled = settled;
    this.showState();
    for (const half of canvas.all) {
      half.scene.bounds = bounds;
      half.pointer.placeOutlines();
    }
    if (canvas.atHome) canvas.approachHome(settled ? 1 : 0.15);
    if (quality !== null) find("#quality")?.replaceChildren(quality);
    find("[data-tool=unpin]")?.toggleAttribute("disabled", !pinned);
    // The next step is taken while this one is drawn.
    await this.showing;
    this.showing = Promise.all(canvas.all.map(({ frames }) => frames.showStep())).then(() => {
      canvas.host.dataset.steps = String(Number(canvas.host.dataset.steps ?? 0) + 1);
    });
    this.showing.catch(() => {}); // it is reported where it is awaited
    await new Promise((resolve) => setTimeout(resolve, began + FRAME_MS - performance.now()));
  }

  /** @returns {Query} */
  nextStep() {
    const slider = find("#speed");
    const speed = 2 ** (slider instanceof HTMLInputElement ? Number(slider.value) : 2);
    const isDue = performance.now() - this.measuredAt > MEASURE_EVERY_MS || !this.isPlaying;
    if (isDue) this.measuredAt = performance.now();
    // A slow connection gets fewer frames with more steps in each, or the layout would take minutes to settle.
    const steps = Math.min(speed * Math.max(this.latencyMs / FRAME_MS - TOLERATED_FRAMES, 1), MOST_STEPS);
    return { steps: this.isPlaying ? steps : 0, ...this.gestures.shift(), measure: isDue ? 1 : undefined };
  }

  showState() {
    const button = find("[data-tool=play]");
    if (!button) return;
    button.title = this.isMoving ? "Pause" : "Play";
    button.ariaLabel = button.title;
    button.firstElementChild?.setAttribute("class", `bi bi-${this.isMoving ? "pause" : "play"}-fill`);
  }
}
