// Drop zones: collect the files that are dropped, pasted or picked.
import { isLeavingPage } from "../page/address.js";
import { say } from "../page/dash.js";
import { closest, element, find } from "../page/dom.js";
import { isUploading, send } from "./sending.js";

const STILL_LOADING = "Nothing was added, because the page is still loading. Try again in a moment.";

export function listenToDrops() {
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault(); // or the browser would open the file
    light(zoneFor(event));
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || light(null));
  document.addEventListener("drop", drop);
  document.addEventListener("paste", paste);
  document.addEventListener("click", pick);
  addEventListener("beforeunload", (event) => {
    if (isUploading()) event.preventDefault();
  });
}

/** @param {DragEvent} event */
function drop(event) {
  if (!hasFiles(event) || !event.dataTransfer) return;
  event.preventDefault();
  light(null);
  const zone = zoneFor(event);
  if (isLeavingPage()) return say(STILL_LOADING);
  if (!zone) return say("Drop images on Collections to add them, or on Naturalness to score them.");
  const entries = [...event.dataTransfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  send(zone, entries.length ? walkAll(entries) : withPaths(event.dataTransfer.files));
}

/** @param {ClipboardEvent} event */
function paste(event) {
  const zone = find(".drop-zone[data-kind=images]");
  const files = withPaths(event.clipboardData?.files);
  if (!zone || !files.length) return;
  event.preventDefault();
  if (isLeavingPage()) return say(STILL_LOADING);
  // Browsers call every pasted screenshot image.png.
  const dated = `Pasted ${new Date().toLocaleString("sv").replaceAll(":", ".")}.png`;
  send(
    zone,
    files.map(({ file, path }) => ({ file, path: path === "image.png" ? dated : path })),
  );
}

/** @param {MouseEvent} event */
function pick(event) {
  const choice = closest(event, "[data-choose]")?.dataset.choose;
  const zone = closest(event, ".drop-zone");
  if (!choice || !zone) return;
  const input = Object.assign(element("input"), {
    type: "file",
    multiple: choice === "files",
    webkitdirectory: choice === "folder",
  });
  input.onchange = () => send(zone, withPaths(input.files));
  input.click();
}

/** @param {DragEvent} event */
function hasFiles(event) {
  return event.dataTransfer?.types.includes("Files");
}

/**
 * Return the zone under the pointer, or else that of the open dialog or of the page.
 * @param {DragEvent} event
 */
function zoneFor(event) {
  return closest(event, ".drop-zone") ?? find(find(".modal") ? ".modal .drop-zone" : ".drop-zone");
}

/** @param {Element | null} zone */
function light(zone) {
  for (const other of document.querySelectorAll(".drop-zone")) other.classList.toggle("lit", other === zone);
}

/**
 * @param {FileList | null | undefined} files
 * @returns {Dropped[]}
 */
function withPaths(files) {
  return [...(files ?? [])].map((file) => ({ file, path: file.webkitRelativePath || file.name }));
}

/** @param {FileSystemEntry[]} entries */
async function walkAll(entries) {
  return (await Promise.all(entries.map(walk))).flat();
}

/**
 * List a dropped file, or all below a dropped folder. One that cannot be read is sent empty, and so gets listed.
 * @param {FileSystemEntry} entry
 * @returns {Promise<Dropped[]>}
 */
async function walk(entry) {
  if (entry.isFile) {
    const asFile = /** @type {FileSystemFileEntry} */ (entry);
    const file = await new Promise((resolve) => asFile.file(resolve, () => resolve(new File([], entry.name))));
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (;;) {
    // Each call gives a hundred entries at most.
    const batch = await new Promise((resolve) => reader.readEntries(resolve, () => resolve([])));
    if (!batch.length) return found.flat();
    found.push(await walkAll(batch));
  }
}
