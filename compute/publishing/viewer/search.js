// Search the published columns. The records are loaded at the first search.
import { byId, load, make, pictureOf } from "./data.js";

/** @import { Plot } from "./plot.js" */

const [MOST_LISTED, MOST_MARKED] = [40, 3000];

/** @type {Promise<{ name: string, text: string }[]> | undefined} */
let searchable;

/** @type {Record<string, string>} Letters that Unicode does not split into a plain one and an accent. */
const STROKED = { ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", æ: "ae", œ: "oe", þ: "th", ß: "ss" };

/** @param {string} text */
const folded = (text) =>
  text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^ -~]/gu, (letter) => STROKED[letter] ?? letter);

/** @param {Site} site */
async function loadSearchable({ images, perFile }) {
  const files = Array.from({ length: Math.ceil(images / perFile) }, (_, file) => load(`records/${file}`));
  /** @type {ImageRecord[]} */
  const records = (await Promise.all(files)).flat();
  const texts = records.map(({ values }) => values.map(([, text]) => text));
  return texts.map((cells) => ({ name: cells.slice(0, 2).join(", "), text: folded(cells.join("\n")) }));
}

/**
 * List and mark the plot's images whose record holds every word of the search.
 * @param {Site} site
 * @param {Plot} plot
 * @param {(box: ImageBox) => void} choose
 */
export async function search(site, plot, choose) {
  const [query, results] = [byId("search").value, byId("results")];
  const words = folded(query).split(/\s+/).filter(Boolean);
  results.hidden = !words.length;
  if (!words.length) return plot.draw(plot.marks, []);
  searchable ??= loadSearchable(site);
  const [records, places] = await Promise.all([searchable, plot.places()]);
  if (plot.isRemoved || query !== byId("search").value) return;
  const found = places.filter((box) => words.every((word) => records[box[4]].text.includes(word)));
  plot.draw(plot.marks, found.slice(0, MOST_MARKED));
  const listed = found.length > MOST_LISTED ? `; the first ${MOST_LISTED} are listed` : "";
  const marked = found.length > MOST_MARKED ? ` and ${MOST_MARKED.toLocaleString("en")} marked` : "";
  results.firstChild.textContent = `${found.length.toLocaleString("en")} found${listed}${marked}`;
  const items = found.slice(0, MOST_LISTED).map((box) => {
    const [item, button] = [make("li", {}), make("button", { onclick: () => choose(box) })];
    const picture = make("img", { loading: "lazy", src: pictureOf(site, box[4]), alt: "" });
    button.append(picture, make("span", { textContent: records[box[4]].name, dir: "auto" }));
    item.append(button);
    return item;
  });
  results.lastChild.replaceChildren(...items);
}
