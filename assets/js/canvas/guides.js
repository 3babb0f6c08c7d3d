// Draws axes and labels as SVG. The server chooses them for each zoom (compute/render/guides.py). This moves them with
// the camera between the server's answers, and pins an axis to the canvas's edge when its plot extends beyond it. A
// published site uses this file too, so it imports nothing.

/** @typedef {{ left: number, top: number }} Corner */
/** @typedef {{ host: HTMLElement, size: { width: number, height: number }, onScreen: (box: Bounds) => Corner }} Canvas */
/** @typedef {ReturnType<typeof buildLayer>} Layer */

const AXIS_OVERHANG = 30;

export class Guides {
  /** @type {Layer[]} */
  layers = [];

  /** @param {Canvas} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.element = canvas.host.appendChild(svg("svg", { class: "guides" }));
    this.links = this.element.appendChild(svg("path", { class: "links" }));
  }

  /** @param {GuideLayer[]} layers */
  show(layers) {
    this.layers = layers.map(buildLayer);
    this.element.replaceChildren(this.links, ...this.layers.map(({ group }) => group));
    // All are measured before any is changed, so that the page is laid out once.
    const plated = this.layers.flatMap(({ texts }) => texts).filter(({ plate }) => plate);
    for (const { node, box } of plated.map(({ node }) => ({ node, box: node.getBBox() }))) {
      node.prepend(svg("rect", { class: "plate", x: box.x - 4, y: -8, width: box.width + 8, height: 16, rx: 3 }));
    }
    this.place();
  }

  /**
   * Draw lines from what is hovered to its neighbours.
   * @param {Picked | null} hovered
   */
  link(hovered) {
    const { left, right, bottom, top } = hovered?.bounds ?? { left: 0, right: 0, bottom: 0, top: 0 };
    const from = this.locate((left + right) / 2, (bottom + top) / 2);
    const ring = "m-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0";
    const lines = (hovered?.linked ?? []).map(([x, y]) => `M${from}L${this.locate(x, y)}${ring}`);
    this.links.setAttribute("d", lines.join(""));
  }

  place() {
    for (const layer of this.layers) {
      const at = (/** @type {Spot} */ [x, y, right, down]) => {
        const [left, top] = layer.edge === "corner" ? [0, 0] : this.locate(x, y);
        return [left + right, top + down];
      };
      for (const { node, spot, angle } of layer.texts) {
        node.setAttribute("transform", `translate(${at(spot)}) rotate(${-angle})`);
      }
      const ends = layer.lines.flatMap(({ node, start, stop }) => {
        const [[x1, y1], [x2, y2]] = [at(start), at(stop)];
        setAttributes(node, { x1, y1, x2, y2 });
        return layer.edge === "left" ? [y1, y2] : [x1, x2];
      });
      this.holdAtEdge(layer, ends);
    }
  }

  /**
   * Shift an axis to the window's edge while its plot crosses that, and give it a backdrop there.
   * @param {Layer} layer
   * @param {number[]} ends Where its lines end along it. Side by side, each axis covers only its own stretch.
   */
  holdAtEdge({ group, backdrop, edge, margin, near, far }, ends) {
    const { width, height } = this.canvas.size;
    const [[nearX, nearY], [farX, farY]] = [this.locate(near, near), this.locate(far, far)];
    const start = Math.max(Math.min(...ends) - AXIS_OVERHANG, 0);
    const length = Math.max(Math.min(Math.max(...ends) + AXIS_OVERHANG, edge === "left" ? height : width) - start, 0);
    let shift = [0, 0];
    let cover = { x: 0, y: 0, width: 0, height: 0 };
    if (edge === "bottom" && farY < height - margin && height - margin < nearY) {
      shift = [0, height - margin - nearY];
      cover = { x: start, y: nearY, width: length, height: margin };
    } else if (edge === "left" && nearX < margin && margin < farX) {
      shift = [margin - nearX, 0];
      cover = { x: nearX - margin, y: start, width: margin, height: length };
    }
    group.setAttribute("transform", `translate(${shift})`);
    setAttributes(backdrop, cover);
  }

  /**
   * Return where a point of the plot is in the canvas.
   * @param {number} x
   * @param {number} y
   */
  locate(x, y) {
    const { left, top } = this.canvas.onScreen({ left: x, right: x, bottom: y, top: y });
    return [left, top];
  }
}

/** @param {GuideLayer} layer */
function buildLayer(layer) {
  const lines = layer.lines.map(([start, stop, width, colour]) => {
    const node = svg("line", { "stroke-width": width, ...(colour ? { stroke: colour } : {}) });
    return { start, stop, node };
  });
  const texts = layer.texts.map(([spot, text, anchor, size, ink, angle, plate]) => {
    const node = svg("g", {});
    node.appendChild(svg("text", { "text-anchor": anchor, "font-size": size, class: ink })).textContent = text;
    return { spot, angle, plate, node };
  });
  const group = svg("g", { class: layer.edge ?? "labels" });
  const backdrop = svg("rect", { class: "backdrop" });
  group.append(backdrop, ...[...lines, ...texts].map(({ node }) => node));
  return { ...layer, lines, texts, group, backdrop };
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 */
function svg(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(node, attributes);
  return node;
}

/**
 * @param {Element} node
 * @param {Record<string, string | number>} attributes
 */
function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
}
