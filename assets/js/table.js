// The table of a collection. The server sorts and filters, and the grid asks for the rows that are in sight.
import { say, setData, setOption } from "./page/dash.js";
import { select } from "./page/selecting.js";
import { json, post, route, sceneRoute } from "./page/server.js";

/** @typedef {{ image: number, ticked: boolean, cells: string[], layout: string }} Row */
/** @typedef {{ data?: Row, event: KeyboardEvent, colDef: { colId: string } }} Cell */
/** @typedef {{ name: string, label: string, kind: string }} Column */

export class Table {
  /** @type {Scene | null} */
  scene = null;
  selection = "";
  /** The columns, options and length that the grid was last set up for. */
  shape = "";
  /** @type {string | null} The selection after the last tick, until the page has caught up with it. */
  pending = null;
  /** @type {number | undefined} The image from which Shift ticks a range. */
  lastTicked;
  /** @type {Promise<unknown>} */
  ticking = Promise.resolve();

  /** @param {HTMLElement} host */
  constructor(host) {
    this.host = host;
    this.grid = dash_ag_grid.getApiAsync("rows").then((grid) => {
      grid.addEventListener("sortChanged", (/** @type {{ source: string }} */ { source }) => {
        if (source === "uiColumnSorted") writeOrder(grid.getColumnState());
      });
      grid.addEventListener("cellClicked", (/** @type {Cell} */ cell) =>
        this.use(cell, cell.colDef.colId === "@ticked"),
      );
      grid.addEventListener("cellKeyDown", (/** @type {Cell} */ cell) => {
        if ([" ", "Enter"].includes(cell.event.key)) this.use(cell, cell.event.key === " ");
      });
      return grid;
    });
  }

  close() {}

  /** @param {Inspected} inspected */
  async followInspector(inspected) {
    const isInspected = (/** @type {Cell} */ { data }) => data && data.image === inspected?.image;
    (await this.grid).setGridOption("rowClassRules", { inspected: isInspected });
  }

  /**
   * @param {string} name
   * @param {Query} query
   */
  route(name, query = {}) {
    return sceneRoute(/** @type {Scene} */ (this.scene), name, { selection: this.selection, ...query });
  }

  /**
   * @param {Scene} scene
   * @param {string} selection
   */
  async show(scene, selection) {
    const before = this.scene && this.route("rows").href;
    if (selection !== this.selection) this.pending = null;
    this.scene = scene;
    this.selection = selection;
    const asked = this.route("rows").href;
    if (asked === before) return;
    const grid = await this.grid;
    const { columns } = await json(this.route("rows", { start: 0, count: 0 }));
    if (asked !== this.route("rows").href || grid.isDestroyed()) return;
    const shape = JSON.stringify([columns, scene.query, scene.images]);
    if (shape === this.shape) return grid.refreshInfiniteCache();
    this.shape = shape;
    grid.updateGridOptions({
      columnDefs: defineColumns(scene, columns),
      datasource: { getRows: this.load.bind(this) },
    });
    grid.ensureColumnVisible(scene.query.sort ?? "file");
  }

  /** @param {{ startRow: number, endRow: number, successCallback: Function, failCallback: Function }} block */
  async load({ startRow, endRow, successCallback, failCallback }) {
    try {
      const count = this.scene?.images;
      /** @type {{ rows: Row[], layout: string }} */
      const { rows, layout } = await json(this.route("rows", { start: startRow, count: endRow - startRow }));
      successCallback(
        rows.map((row) => ({ ...row, layout })),
        count,
      );
    } catch (error) {
      failCallback();
      say(error);
    }
  }

  /**
   * Inspect a row, or tick it. Ticks are sent in order, each based on the previous selection. Shift ticks a range.
   * @param {Cell} cell
   * @param {boolean} isTick
   */
  use({ data, event }, isTick) {
    if (!data) return;
    if (!isTick) return setData("inspected", { collection: this.scene?.collection, image: data.image });
    const through = event.shiftKey ? this.lastTicked : undefined;
    const query = { image: data.image, through, layout: data.layout, off: data.ticked ? 1 : undefined };
    this.lastTicked = data.image;
    this.ticking = select(
      this.ticking.then(async () => {
        const token = await post(this.route("tick", { ...query, selection: this.pending ?? this.selection }));
        this.pending = token;
        return token;
      }),
    );
  }
}

/** @param {{ colId: string, sort: string | null }[]} columns */
function writeOrder(columns) {
  const sorted = columns.find((column) => column.sort);
  setOption("sort", sorted?.colId);
  setOption("descending", sorted?.sort === "desc");
}

/**
 * Define the grid's columns. React inserts every value as text.
 * @param {Scene} scene
 * @param {Column[]} columns
 */
function defineColumns({ collection, revision, query }, columns) {
  const order = query.descending ? "desc" : "asc";
  const box = {
    type: "checkbox",
    className: "form-check-input",
    readOnly: true,
    tabIndex: -1,
    "aria-label": "Selected",
  };
  const tick = (/** @type {Cell} */ { data }) => data && React.createElement("input", { ...box, checked: data.ticked });
  const picture = (/** @type {Cell} */ { data }) =>
    data &&
    React.createElement("img", {
      src: route(`pictures/${collection}/${data.image}`, { revision, size: 128 }).href,
      alt: "",
    });
  const valueGetter = (/** @type {Cell} */ { data }) => data && `${data.image} ${data.ticked}`;
  const fixed = { pinned: "left", sortable: false, resizable: false, valueGetter };
  return [
    { ...fixed, colId: "@ticked", headerName: "✓", headerTooltip: "Selected", width: 36, cellRenderer: tick },
    { ...fixed, colId: "@picture", headerName: "Image", width: 84, cellRenderer: picture, cellClass: "thumbnail" },
    ...columns.map((column, number) => ({
      colId: column.name,
      headerName: column.label,
      valueGetter: (/** @type {Cell} */ { data }) => data?.cells[number],
      type: column.kind === "number" ? "rightAligned" : undefined,
      initialWidth: columnWidth(column),
      sort: column.name === (query.sort ?? "file") ? order : null,
      sortingOrder: ["asc", "desc"],
    })),
  ];
}

/** @param {Column} column */
function columnWidth({ kind, label }) {
  if (kind === "number") return Math.max(80, 44 + 7 * label.length);
  return kind === "category" ? 140 : 200;
}
