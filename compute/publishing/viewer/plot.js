// One view of the site. Leaflet shows the rendered tiles, and the dashboard's axes and labels are drawn over them.
import { Guides } from "../../../assets/js/canvas/guides.js";
import { FOLDER, load } from "./data.js";

const TILE_PIXELS = 512;
const TILE_POINTS = 360; // Leaflet scales a tile by up to √2 either way, so it is never enlarged
const NO_TILE = "data:image/gif;base64,R0lGODlhAQABAAD/ACwAAAAAAQABAAACADs=";

export class Plot {
  /**
   * @param {HTMLElement} host
   * @param {SiteView} view
   * @param {number} number
   */
  constructor(host, view, number) {
    this.host = host;
    this.view = view;
    this.folder = `views/${number}`;
    this.isRemoved = false;
    this.area = L.latLngBounds([0, 0], [-TILE_POINTS * view.extent[1], TILE_POINTS * view.extent[0]]);
    this.map = L.map(host, {
      crs: L.CRS.Simple,
      zoomSnap: 0,
      minZoom: -1,
      maxZoom: view.depth + 1.4,
      wheelPxPerZoomLevel: 180,
      maxBounds: this.area.pad(1),
      attributionControl: false,
      zoomControl: false,
      preferCanvas: true,
    });
    L.control.zoom({ position: "bottomright" }).addTo(this.map);
    const url = `${FOLDER}/${this.folder}/tiles/{z}/{x}-{y}.jpg`;
    const options = { tileSize: TILE_POINTS, bounds: this.area, minZoom: -1, minNativeZoom: 0 };
    for (const maxNativeZoom of [0, view.whole]) L.tileLayer(url, { ...options, maxNativeZoom }).addTo(this.map);
    if (view.depth > view.whole) this.addDeepTiles(url, options);
    this.marks = L.featureGroup().addTo(this.map);
    this.outline = L.featureGroup().addTo(this.map);
    this.guides = new Guides(this);
    this.map.on("move", () => this.guides.place());
    this.map.on("moveend", () => this.showGuides());
  }

  /** @type {(url: string, options: object) => Promise<void>} */
  async addDeepTiles(url, options) {
    const drawn = new Set(await load(`${this.folder}/deep`));
    const layer = L.tileLayer(url, { ...options, minZoom: this.view.whole + 1, maxNativeZoom: this.view.depth });
    layer.getTileUrl = (/** @type {Record<string, number>} */ tile) =>
      drawn.has(`${tile.z}/${tile.x}-${tile.y}`) ? L.Util.template(url, tile) : NO_TILE;
    if (!this.isRemoved) layer.addTo(this.map);
  }

  remove() {
    this.isRemoved = true;
    this.guides.element.remove();
    this.map.remove();
  }

  get size() {
    return { width: this.host.clientWidth, height: this.host.clientHeight };
  }

  /** @param {number} most */
  level(most) {
    return Math.min(Math.max(Math.round(this.map.getZoom()), 0), most);
  }

  /** @type {(x: number, y: number) => unknown} Convert a plot position to a Leaflet LatLng. */
  latLng(x, y) {
    const scale = TILE_POINTS / this.view.side;
    return L.latLng((y - this.view.top) * scale, (x - this.view.left) * scale);
  }

  /** @param {Bounds} box */
  onScreen({ left, top }) {
    const { x, y } = this.map.latLngToContainerPoint(this.latLng(left, top));
    return { left: x, top: y };
  }

  /** Show the guides of this zoom that lie near the window. */
  async showGuides() {
    const level = this.level(this.view.depth + 1);
    /** @type {GuideLayer[]} */
    const layers = await load(`${this.folder}/guides/${level}`);
    if (this.isRemoved || level !== this.level(this.view.depth + 1)) return;
    const near = layers.map((layer) => {
      const isNear = (/** @type {Spot} */ [x, y]) => {
        const [left, top] = this.guides.locate(x, y);
        const across = layer.edge === "left" || Math.abs(left / this.size.width - 0.5) < 2;
        const down = layer.edge === "bottom" || Math.abs(top / this.size.height - 0.5) < 2;
        return layer.edge === "corner" || (across && down);
      };
      const isLong = (/** @type {Spot} */ start, /** @type {Spot} */ stop) =>
        start[0] !== stop[0] || start[1] !== stop[1];
      const lines = layer.lines.filter(([start, stop]) => isLong(start, stop) || isNear(start));
      return { ...layer, lines, texts: layer.texts.filter(([spot]) => isNear(spot)) };
    });
    this.guides.show(near);
  }

  showAll() {
    const { bounds, margins } = this.view;
    this.map.fitBounds([this.latLng(bounds.left, bounds.top), this.latLng(bounds.right, bounds.bottom)], {
      paddingTopLeft: [margins.left + 12, margins.top + 12],
      paddingBottomRight: [margins.right + 12, margins.bottom + 12],
      animate: false,
    });
  }

  /** The window's centre and the length of its shorter side, as text for a link that suits any screen. */
  get place() {
    const { lng, lat } = this.map.getCenter();
    const span = Math.min(this.size.width, this.size.height) / 2 ** this.map.getZoom();
    return [lng, -lat, span].map((value) => Number(value.toFixed(4))).join();
  }

  set place(text) {
    const [x, y, span] = text.split(",").map(Number);
    const zoom = Math.log2(Math.min(this.size.width, this.size.height) / span);
    if (Number.isFinite(x + y + zoom)) this.map.setView([-y, x], zoom, { animate: false });
    else this.showAll();
  }

  /** The number of pixels at the deepest tile level per Leaflet unit. */
  get depthScale() {
    return (2 ** this.view.depth * TILE_PIXELS) / TILE_POINTS;
  }

  /**
   * Find the topmost image at a point.
   * @param {{ lat: number, lng: number }} point
   * @returns {Promise<ImageBox | undefined>}
   */
  async boxAt(point) {
    if (!this.area.pad(-1e-6).contains(point)) return;
    const { cell, depth, boxLevels } = this.view;
    const [x, y] = [point.lng * this.depthScale, -point.lat * this.depthScale];
    const name = [boxLevels[this.level(depth)], Math.floor(x / cell), Math.floor(y / cell)].join("-");
    /** @type {ImageBox[]} */
    const boxes = await load(`${this.folder}/boxes/${name}`);
    return boxes.filter(([left, top, right, bottom]) => left <= x && x <= right && top <= y && y <= bottom).at(-1);
  }

  /** @returns {Promise<ImageBox[]>} */
  places() {
    return load(`${this.folder}/places`);
  }

  /** @param {ImageBox} box */
  boundsOf([left, top, right, bottom]) {
    const scale = this.depthScale;
    return L.latLngBounds([-top / scale, left / scale], [-bottom / scale, right / scale]);
  }

  /** @param {ImageBox} box */
  goTo(box) {
    const zoom = Math.max(
      this.map.getZoom(),
      Math.min(this.map.getBoundsZoom(this.boundsOf(box)) - 2, this.view.depth),
    );
    this.map.setView(this.boundsOf(box).getCenter(), zoom, { animate: false });
  }

  /** @type {(layer: any, boxes: ImageBox[]) => void} Outline these boxes, and no others, in `marks` or `outline`. */
  draw(layer, boxes) {
    const color = getComputedStyle(this.host).getPropertyValue(layer === this.marks ? "--accent" : "--text");
    layer.clearLayers();
    for (const box of boxes)
      layer.addLayer(L.rectangle(this.boundsOf(box), { color, fill: false, interactive: false }));
  }
}
