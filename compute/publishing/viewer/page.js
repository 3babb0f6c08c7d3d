// The page around the plot: the view switcher, the tooltip, the image's record, the keyboard shortcuts and the link.
import { byId, FOLDER, load, make, pictureOf, recordOf } from "./data.js";
import { Plot } from "./plot.js";
import { search } from "./search.js";

const REMEMBER_EVERY_MS = 400;

/** @type {Site} */
let site;
/** @type {Plot} */
let plot;
/** @type {ImageBox | undefined} The image under the pointer, or reached by keyboard. */
let pointed;
let [pointings, stepped] = [0, -1];
/** @type {number | null} The image whose record is open. */
let opened = null;
/** The id of the timer that will update the URL, or 0 if none is pending. */
let remembering = 0;
let lastPointer = "";

async function start() {
  site = await load("site");
  byId("views").append(...site.views.map(({ name }, number) => new Option(name, String(number))));
  Object.assign(byId("views"), { hidden: site.views.length < 2, onchange: () => showView("") });
  Object.assign(byId("search"), { hidden: !site.hasColumns, oninput: () => search(site, plot, choose) });
  byId("whole").onclick = () => plot.showAll();
  byId("link").onclick = copyLink;
  byId("plot").addEventListener("keydown", useKey);
  byId("record").onclick = (/** @type {Event} */ { target }) => target === byId("record") && byId("record").close();
  byId("record").onclose = () => {
    opened = null;
    rememberSoon();
  };
  addEventListener("hashchange", followLink);
  followLink();
}

function followLink() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const [view, image] = [Number(parameters.get("view")), Number(parameters.get("image") ?? -1)];
  byId("views").value = site.views[view] ? view : 0;
  showView(parameters.get("at") ?? "");
  if (Number.isInteger(image) && image >= 0 && image < site.images) openRecord(image);
}

/** Update the URL after a delay. Safari allows only 100 changes in 10 seconds, and a held key would exceed that. */
function rememberSoon() {
  remembering ||= setTimeout(remember, REMEMBER_EVERY_MS);
}

function remember() {
  clearTimeout(remembering);
  remembering = 0;
  const image = opened === null ? "" : `&image=${opened}`;
  history.replaceState(null, "", `#view=${byId("views").value}&at=${plot.place}${image}`);
}

async function copyLink() {
  remember();
  try {
    await navigator.clipboard.writeText(location.href);
    byId("link").textContent = "Copied";
    setTimeout(() => (byId("link").textContent = "Copy link"), 1500);
  } catch {
    prompt("The link to this place", location.href); // plain HTTP has no clipboard
  }
}

/** @param {string} place */
function showView(place) {
  const number = Number(byId("views").value);
  plot?.remove();
  plot = new Plot(byId("plot"), site.views[number], number);
  plot.place = place;
  stepped = -1;
  byId("caption").textContent = plot.view.caption;
  byId("credit").textContent = [site.credit, plot.view.notice].filter(Boolean).join(" · ");
  plot.map.on("moveend", rememberSoon);
  plot.map.on("movestart mouseout", () => point());
  plot.map.on("mousemove", (/** @type {any} */ { containerPoint, latlng }) => {
    // Browsers also report a move when the plot shifts under a still pointer. That must not undo a keyboard step.
    if (String(containerPoint) !== lastPointer) point(plot.boxAt(latlng));
    lastPointer = String(containerPoint);
  });
  plot.map.on("click", async (/** @type {any} */ event) => openRecord((await plot.boxAt(event.latlng))?.[4]));
  if (!place) rememberSoon();
  search(site, plot, choose);
}

/** @param {ImageBox | Promise<ImageBox | undefined>} [target] The image to outline and name, if any. */
async function point(target) {
  const [turn, box, tip] = [++pointings, await target, byId("tip")];
  const values = box ? (await recordOf(site, box[4])).values : [];
  if (turn !== pointings) return;
  pointed = box;
  plot.draw(plot.outline, box ? [box] : []);
  tip.hidden = !values.length;
  if (!box) return;
  tip.replaceChildren(...values.slice(0, 4).map(([, textContent]) => make("div", { textContent, dir: "auto" })));
  const { x, y } = plot.map.latLngToContainerPoint(plot.boundsOf(box).getSouthWest());
  const within = (/** @type {number} */ wanted, /** @type {number} */ room) => Math.max(Math.min(wanted, room - 8), 8);
  const { width, height } = plot.size;
  tip.style.translate = `${within(x, width - tip.offsetWidth)}px ${within(y + 6, height - tip.offsetHeight)}px`;
}

/** @param {ImageBox} box */
function choose(box) {
  plot.goTo(box);
  point(box);
  openRecord(box[4]);
}

/** @param {KeyboardEvent} event */
async function useKey({ key, target, ctrlKey, metaKey, altKey }) {
  if (ctrlKey || metaKey || altKey || target !== byId("plot")) return;
  const step = { n: 1, p: -1 }[key.toLowerCase()];
  if (key === "0") plot.showAll();
  else if (key === "Enter") setTimeout(openRecord, 0, (pointed ?? (await plot.boxAt(plot.map.getCenter())))?.[4]);
  else if (step) {
    const places = await plot.places();
    stepped = Math.min(Math.max(stepped + step, 0), places.length - 1);
    plot.goTo(places[stepped]);
    point(places[stepped]);
  }
}

/** @param {number | undefined} image */
async function openRecord(image) {
  if (image === undefined) return;
  const { values, original } = await recordOf(site, image);
  byId("picture").replaceChildren(make("img", { src: pictureOf(site, image), alt: values[0]?.[1] ?? "The picture" }));
  const entries = values.flatMap(([label, text]) => {
    const value = make("dd", { dir: "auto" });
    value.append(
      /^https?:\/\/\S+$/.test(text) ? make("a", { href: text, textContent: text, rel: "noreferrer" }) : text,
    );
    return [make("dt", { textContent: label }), value];
  });
  byId("record")
    .querySelector("dl")
    .replaceChildren(...entries);
  Object.assign(byId("original"), { hidden: !original, href: `${FOLDER}/${original}` });
  if (!byId("record").open) byId("record").showModal();
  opened = image;
  rememberSoon();
}

addEventListener("unhandledrejection", ({ reason }) => (byId("caption").textContent = reason.message));
start();
