// The canvas: a Plotly figure whose pictures the server composes for the visible window.
// An overview of the whole plot lies under the sharp frame, so a gesture never uncovers a hole.
(() => {
  const OVERVIEW = 0, DETAIL = 1, LABELS = 2;
  const OVERVIEW_SIDE = 1400, MAX_FRAME_SIDE = 5120, MAX_PIXELS_PER_UNIT = 40000;

  imagescape.Canvas = class {
    constructor(host) {
      this.host = host;
      this.plot = host.appendChild(imagescape.element("div", "plot"));
      this.atHome = true;
      this.requests = {};
      this.size = { width: host.clientWidth, height: host.clientHeight };
      const picture = { type: "image", visible: false, zsmooth: "fast", hoverinfo: "skip" };
      const axis = { visible: false, scaleanchor: false, range: [0, 1] };
      const traces = [
        { ...picture },
        { ...picture },
        { mode: "text", x: [], y: [], textposition: "top right", hoverinfo: "skip" },
        // Plotly reports a box or lasso only if some trace can be selected.
        { mode: "markers", x: [0], y: [0], opacity: 0, hoverinfo: "skip" },
      ];
      const layout = {
        ...this.size,
        margin: { l: 0, r: 0, t: 0, b: 0 },
        xaxis: { ...axis },
        yaxis: { ...axis },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        font: { family: getComputedStyle(host).fontFamily },
        dragmode: "pan",
        hovermode: false,
        showlegend: false,
      };
      const config = { scrollZoom: true, displayModeBar: false, doubleClick: false, showTips: false };
      this.drawing = Plotly.newPlot(this.plot, traces, layout, config);
      this.plot.on("plotly_relayouting", () => this.interrupt());
      this.plot.on("plotly_relayout", (change) => {
        if ("xaxis.range[0]" in change || "yaxis.range[0]" in change) this.afterGesture();
      });
      this.resizes = new ResizeObserver(() => this.afterResize());
      this.resizes.observe(host);
      this.pointer = new imagescape.CanvasPointer(this);
    }

    close() {
      this.resizes.disconnect();
      Object.values(this.requests).forEach((request) => request.abort());
      this.draw(() => Plotly.purge(this.plot));
    }

    // Plotly loses a picture that is replaced while it loads, so changes take turns.
    draw(change) {
      this.drawing = this.drawing.then(change).catch(console.error);
      return this.drawing;
    }

    show(scene, selection) {
      const differs = (part) => JSON.stringify(scene[part]) !== JSON.stringify(this.scene?.[part]);
      const newView = differs("query"), newPlot = newView || differs("revision");
      if (!newPlot && selection === this.selection) return;
      Object.assign(this, { scene, selection });
      if (newPlot) this.pointer.forget();
      if (newView) imagescape.remember(scene.query);
      this.overviewIsStale = true;
      if (newView || this.atHome) this.reset();
      else this.refresh();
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

    reset() {
      this.moveTo(this.cameraFor(this.scene.bounds));
      this.atHome = true;
    }

    moveTo({ x, y, scale }) {
      const least = this.cameraFor(this.scene.bounds).scale / 4;
      this.camera = { x, y, scale: Math.min(Math.max(scale, least), MAX_PIXELS_PER_UNIT) };
      this.atHome = false;
      const { left, right, bottom, top } = this.region;
      const change = { ...this.size, "xaxis.range": [left, right], "yaxis.range": [bottom, top] };
      this.draw(() => Plotly.relayout(this.plot, change));
      this.refresh();
    }

    interrupt() {
      this.requests.detail?.abort();
      this.host.dataset.state = "moving";
    }

    afterGesture() {
      const [left, right] = this.plot.layout.xaxis.range, [bottom, top] = this.plot.layout.yaxis.range;
      this.moveTo({ x: (left + right) / 2, y: (bottom + top) / 2, scale: this.size.width / (right - left) });
    }

    afterResize() {
      const size = { width: this.host.clientWidth, height: this.host.clientHeight };
      if (!size.width || !size.height || (size.width === this.size.width && size.height === this.size.height)) return;
      this.size = size;
      if (this.atHome) this.reset();
      else this.moveTo(this.camera);
    }

    // First from thumbnails, which is quick; then from originals, if they would add detail.
    async refresh() {
      const signal = this.begin("detail");
      const { width, height } = this.size, region = this.region;
      const density = Math.min(devicePixelRatio, MAX_FRAME_SIDE / Math.max(width, height));
      this.host.dataset.state = "loading";
      this.pointer.placeOutlines();
      try {
        const frame = await this.fetchFrame(region, width * density, height * density, signal);
        const sharper = frame.canSharpen && this.fetchFrame(region, width * density, height * density, signal, true);
        if (sharper) sharper.catch(() => {}); // awaited below, unless the first frame fails
        await this.putFrame(DETAIL, frame, signal, this.labels());
        if (this.overviewIsStale) this.refreshOverview();
        if (sharper) await this.putFrame(DETAIL, await sharper, signal);
        if (!signal.aborted) this.host.dataset.state = "sharp";
      } catch (error) {
        if (signal.aborted) return;
        this.host.dataset.state = "failed";
        imagescape.say(error.message);
      }
    }

    async refreshOverview() {
      const signal = this.begin("overview"), region = this.scene.bounds;
      const width = region.right - region.left, height = region.top - region.bottom;
      const scale = OVERVIEW_SIDE / Math.max(width, height);
      this.overviewIsStale = false;
      try {
        await this.putFrame(OVERVIEW, await this.fetchFrame(region, width * scale, height * scale, signal), signal);
      } catch {
        this.overviewIsStale = true; // the next frame tries again, and reports what is wrong
      }
    }

    begin(name) {
      this.requests[name]?.abort();
      this.requests[name] = new AbortController();
      return this.requests[name].signal;
    }

    async fetchFrame(region, exactWidth, exactHeight, signal, sharp = false) {
      const width = Math.max(1, Math.round(exactWidth)), height = Math.max(1, Math.round(exactHeight));
      const query = { ...region, width, height, theme: imagescape.theme(), selection: this.selection };
      const response = await imagescape.request(this.address("frame", sharp ? { ...query, sharp } : query), { signal });
      const blob = await response.blob();
      // An image trace draws data URIs only.
      const source = await new Promise((resolve) => {
        const reader = new FileReader();
        reader.onload = () => resolve(reader.result);
        reader.readAsDataURL(blob);
      });
      const dx = (region.right - region.left) / width, dy = (region.top - region.bottom) / height;
      const trace = { source, dx, dy, x0: region.left + dx / 2, y0: region.bottom + dy / 2, visible: true };
      return { trace, canSharpen: response.headers.get("X-Can-Sharpen") === "1" };
    }

    putFrame(index, frame, signal, labels = {}) {
      return this.draw(async () => {
        // Redrawing in the middle of a gesture would undo it.
        if (this.host.dataset.state === "moving" && index === OVERVIEW) this.overviewIsStale = true;
        if (this.host.dataset.state === "moving" || signal.aborted) return;
        Object.assign(this.plot.data[index], frame.trace);
        Object.assign(this.plot.data[LABELS], labels);
        await Plotly.redraw(this.plot);
      });
    }

    // Labels keep a readable size, so each is cut to the room that it has at this zoom.
    labels() {
      const { scale } = this.camera;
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

  document.addEventListener("imagescape-theme", () => {
    if (!canvas?.host.isConnected) return;
    canvas.overviewIsStale = true;
    canvas.refresh();
  });

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-tool]");
    if (button && canvas?.host.isConnected) canvas.pointer.useTool(button.dataset.tool);
  });
})();
