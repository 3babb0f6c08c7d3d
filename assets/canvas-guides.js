// Axes and labels. The server chooses them for each zoom (compute/render/guides.py); this keeps them in place
// between its answers, and holds an axis at the window's edge when its plot runs beyond.
(() => {
  function svg(tag, attributes, text = "") {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  imagescape.CanvasGuides = class {
    constructor(canvas) {
      this.canvas = canvas;
      this.element = canvas.host.appendChild(svg("svg", { class: "guides" }));
      this.links = this.element.appendChild(svg("path", { class: "links" }));
      this.layers = [];
    }

    show(layers) {
      this.layers = layers.map(({ texts, lines, ...layer }) => ({
        ...layer,
        group: svg("g", { class: layer.edge ?? "labels" }),
        backdrop: svg("rect", { class: "backdrop" }),
        lines: lines.map(([start, stop, width, colour]) => ({ start, stop, node: svg("line", { "stroke-width": width, ...(colour && { stroke: colour }) }) })),
        texts: texts.map(([spot, text, anchor, size, ink, angle, plate]) => {
          const node = svg("g", {});
          node.append(svg("text", { "text-anchor": anchor, "font-size": size, class: ink }, text));
          return { spot, angle, plate, node };
        }),
      }));
      for (const { group, backdrop, lines, texts } of this.layers) group.append(backdrop, ...[...lines, ...texts].map(({ node }) => node));
      this.element.replaceChildren(this.links, ...this.layers.map(({ group }) => group));
      const plated = this.layers.flatMap(({ texts }) => texts).filter(({ plate }) => plate);
      for (const [node, { x, width }] of plated.map(({ node }) => [node, node.getBBox()])) {
        node.prepend(svg("rect", { class: "plate", x: x - 4, y: -8, width: width + 8, height: 16, rx: 3 }));
      }
      this.place();
    }

    // Lines from a hovered vertex to its neighbours.
    link({ bounds, linked } = {}) {
      const at = (x, y) => Object.values(this.canvas.onScreen({ left: x, right: x, bottom: y, top: y })).slice(0, 2);
      const from = bounds && at((bounds.left + bounds.right) / 2, (bounds.bottom + bounds.top) / 2);
      const path = (linked ?? []).map((point) => `M${from}L${at(...point)}m-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0`);
      this.links.setAttribute("d", path.join(""));
    }

    place() {
      const { region, size, camera } = this.canvas;
      const across = (x) => (x - region.left) * camera.scale, down = (y) => (region.top - y) * camera.scale;
      for (const { group, backdrop, lines, texts, edge, margin, near, far } of this.layers) {
        const at = ([x, y, right, below]) => (edge === "corner" ? [right, below] : [across(x) + right, down(y) + below]);
        let shift = [0, 0], cover = { x: 0, y: 0, width: 0, height: 0 };
        if (edge === "bottom" && down(far) < size.height - margin && size.height - margin < down(near)) {
          shift = [0, size.height - margin - down(near)];
          cover = { x: 0, y: down(near), width: size.width, height: margin };
        } else if (edge === "left" && across(near) < margin && margin < across(far)) {
          shift = [margin - across(near), 0];
          cover = { x: across(near) - margin, y: 0, width: margin, height: size.height };
        }
        // Side by side, each axis covers only its own stretch of the edge.
        if (cover.width) {
          const ends = lines.flatMap(({ start, stop }) => [at(start), at(stop)]).map((point) => point[edge === "left" ? 1 : 0]);
          const [from, length] = edge === "left" ? ["y", "height"] : ["x", "width"];
          const low = Math.max(Math.min(...ends) - 30, 0);
          Object.assign(cover, { [from]: low, [length]: Math.max(Math.min(Math.max(...ends) + 30, cover[length]) - low, 0) });
        }
        group.setAttribute("transform", `translate(${shift})`);
        for (const [name, value] of Object.entries(cover)) backdrop.setAttribute(name, value);
        for (const { node, spot, angle } of texts) node.setAttribute("transform", `translate(${at(spot)}) rotate(${-angle})`);
        for (const { node, start, stop } of lines) {
          [...at(start), ...at(stop)].forEach((value, n) => node.setAttribute(["x1", "y1", "x2", "y2"][n], value));
        }
      }
    }
  };
})();
