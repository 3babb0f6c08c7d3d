// The canvas: a camera on a plot. Plotly draws the labels and handles drags, over the pictures of CanvasFrames.
(() => {
  const LABELS = 0, MAX_PIXELS_PER_UNIT = 40000;

  imagescape.Canvas = class {
    constructor(host) {
      this.host = host;
      this.frames = new imagescape.CanvasFrames(this);
      this.plot = host.appendChild(imagescape.element("div", "plot"));
      this.atHome = true;
      this.size = { width: host.clientWidth, height: host.clientHeight };
      const traces = [
        { mode: "text", x: [], y: [], textposition: "top right", hoverinfo: "skip" },
        // Plotly reports a box or lasso only if some trace can be selected.
        { mode: "markers", x: [0], y: [0], opacity: 0, hoverinfo: "skip" },
      ];
      const layout = {
        ...this.size,
        margin: { l: 0, r: 0, t: 0, b: 0 },
        xaxis: { visible: false, range: [0, 1], autorange: false },
        yaxis: { visible: false, range: [0, 1], autorange: false },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        font: { family: getComputedStyle(host).fontFamily },
        dragmode: "pan",
        hovermode: false,
        showlegend: false,
      };
      Plotly.newPlot(this.plot, traces, layout, { displayModeBar: false, doubleClick: false, showTips: false });
      this.plot.on("plotly_relayouting", (change) => this.followDrag(change));
      this.plot.on("plotly_relayout", (change) => this.followDrag(change));
      this.resizes = new ResizeObserver(() => this.afterResize());
      this.resizes.observe(host);
      this.pointer = new imagescape.CanvasPointer(this);
    }

    close() {
      this.resizes.disconnect();
      this.frames.close();
      cancelAnimationFrame(this.redraw);
      Plotly.purge(this.plot);
    }

    show(scene, selection) {
      const differs = (part) => JSON.stringify(scene[part]) !== JSON.stringify(this.scene?.[part]);
      const newView = differs("query"), newPlot = newView || differs("revision");
      if (!newPlot && selection === this.selection) return;
      Object.assign(this, { scene, selection });
      if (newPlot) this.pointer.forget();
      if (newView) imagescape.remember(scene.query);
      if (newView || this.atHome) this.reset();
      else this.moveTo(this.camera);
      this.frames.renew();
    }

    address(route, query = {}) {
      const { view, revision } = this.scene;
      return imagescape.address(`canvas/${route}`, { view, revision, ...this.scene.query, ...query });
    }

    // The camera is a centre in the plot's units, and pixels per unit.
    cameraFor({ left, right, bottom, top }) {
      const margin = 0.04 * Math.min(this.size.width, this.size.height);
      const scale = Math.min((this.size.width - margin) / (right - left), (this.size.height - margin) / (top - bottom));
      return { x: (left + right) / 2, y: (bottom + top) / 2, scale };
    }

    get region() {
      const { x, y, scale } = this.camera;
      const across = this.size.width / scale / 2, up = this.size.height / scale / 2;
      return { left: x - across, right: x + across, bottom: y - up, top: y + up };
    }

    // Where a rectangle of the plot is in the canvas, in CSS pixels.
    onScreen({ left, right, bottom, top }) {
      const { region } = this, { scale } = this.camera;
      return {
        left: (left - region.left) * scale,
        top: (region.top - top) * scale,
        width: (right - left) * scale,
        height: (top - bottom) * scale,
      };
    }

    allowed(scale) {
      return Math.min(Math.max(scale, this.cameraFor(this.scene.bounds).scale / 4), MAX_PIXELS_PER_UNIT);
    }

    reset() {
      this.moveTo(this.cameraFor(this.scene.bounds));
      this.atHome = true;
    }

    moveTo({ x, y, scale }) {
      this.aim({ x, y, scale: this.allowed(scale) });
      cancelAnimationFrame(this.redraw);
      this.redraw = requestAnimationFrame(() => {
        const { left, right, bottom, top } = this.region, { layout, data } = this.plot;
        const axes = { xaxis: { ...layout.xaxis, range: [left, right] }, yaxis: { ...layout.yaxis, range: [bottom, top] } };
        const traces = data.with(LABELS, { ...data[LABELS], ...this.labels() });
        Plotly.react(this.plot, traces, { ...layout, ...this.size, ...axes });
      });
    }

    aim(camera) {
      this.camera = camera;
      this.atHome = false;
      this.frames.follow();
      this.pointer.placeOutlines();
    }

    followDrag(change) {
      const middle = (axis) => (change[`${axis}axis.range[0]`] + change[`${axis}axis.range[1]`]) / 2;
      const x = middle("x"), y = middle("y");
      if (!Number.isNaN(x + y) && (x !== this.camera.x || y !== this.camera.y)) this.aim({ ...this.camera, x, y });
    }

    afterResize() {
      const size = { width: this.host.clientWidth, height: this.host.clientHeight };
      if (!size.width || !size.height || (size.width === this.size.width && size.height === this.size.height)) return;
      this.size = size;
      if (this.atHome) this.reset();
      else this.moveTo(this.camera);
    }

    // Labels keep a readable size, so each is cut to the room that it has at this zoom.
    labels() {
      const { scale } = this.camera;
      if (!this.scene.labels.length) return { x: [], y: [], text: [] };
      const room = Math.min(...this.scene.labels.map((label) => (label.top - label.bottom) * scale));
      const labels = room < 11 ? [] : this.scene.labels, size = Math.min(Math.max(0.45 * room, 10), 15);
      const pen = document.createElement("canvas").getContext("2d");
      pen.font = `${size}px ${this.plot.layout.font.family}`;
      const text = labels.map((label) => {
        const [, name, count] = label.text.match(/^(.*?)( \([\d,]+\))?$/s);
        const letters = [...name].slice(0, 200), whole = letters.length;
        const shown = () => letters.join("") + (letters.length < whole ? "…" : "") + (count ?? "");
        while (letters.length > 1 && pen.measureText(shown()).width > (label.right - label.left) * scale) letters.pop();
        return shown().replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
      });
      return { x: labels.map((label) => label.left), y: labels.map((label) => label.bottom), text, textfont: { size } };
    }
  };

  let canvas = null;

  imagescape.showScene = (scene, selection, inspected) => {
    const host = document.getElementById("canvas");
    if (!scene || !host) return;
    if (canvas?.host !== host) {
      canvas?.close();
      canvas = new imagescape.Canvas(host);
    }
    canvas.show(scene, selection ?? "");
    if (inspected == null) canvas.pointer.dropInspected();
  };

  document.addEventListener("imagescape-theme", () => canvas?.host.isConnected && canvas.frames.renew());

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-tool]");
    if (button && canvas?.host.isConnected) canvas.pointer.useTool(button.dataset.tool);
  });
})();
