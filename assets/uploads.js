// Drop zones. Files go to the server straight from disk, a few at a time, and are never read into the page.
(() => {
  const PIECE_BYTES = 16 * 2 ** 20, AT_ONCE = 4, NAMED_AT_MOST = 50;
  const SYSTEM_FILE = /(^|\/)(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$|(^|\/)(\.[^/]+|__MACOSX)\//i;
  const { element, json, withQuery } = imagescape;
  let running = 0;

  // A panel outside the page, so that it and its upload outlive a change of page.
  class Transfer {
    constructor(verb, files) {
      Object.assign(this, { verb, files, done: [], failed: [], sent: 0, settled: 0, stop: new AbortController() });
      this.bytes = files.reduce((sum, { file }) => sum + file.size, 0);
      this.text = element("span", "");
      this.bar = element("progress", "");
      this.bar.setAttribute("aria-label", verb);
      this.button = element("button", "btn btn-sm btn-quiet", "Cancel");
      this.button.onclick = () => this.stop.abort();
      this.panel = element("div", "transfer");
      this.panel.append(this.text, this.button, this.bar);
      document.getElementById("transfers").append(this.panel);
      this.advance(0);
    }

    advance(bytes) {
      this.sent += bytes;
      this.bar.value = this.sent / (this.bytes || 1);
      this.text.textContent = `${this.verb}: ${this.settled.toLocaleString("en")} of ${this.files.length.toLocaleString("en")}`;
    }

    // Results keep the order of the files. One failure does not stop the rest.
    async each(send) {
      const queue = this.files.entries(), answers = [];
      const work = async () => {
        for (const [position, item] of queue) {
          if (this.stop.signal.aborted) return;
          try {
            answers[position] = await send(item, this.stop.signal);
          } catch (error) {
            if (!this.stop.signal.aborted) this.failed.push(`${item.path}: ${error.message}`);
          }
          this.settled += 1;
          this.advance(0);
        }
      };
      await Promise.all(Array.from({ length: AT_ONCE }, work));
      this.done = answers.filter(() => true);
    }

    end() {
      if (!this.failed.length) return this.panel.remove();
      const list = element("ul", "");
      list.append(...this.failed.slice(0, NAMED_AT_MOST).map((line) => element("li", "", line)));
      if (this.failed.length > NAMED_AT_MOST) list.append(element("li", "", `and ${this.failed.length - NAMED_AT_MOST} more`));
      this.text.textContent = this.done.length ? "Some files were left out" : "Nothing was added";
      this.button.textContent = "Close";
      this.button.onclick = () => this.panel.remove();
      this.bar.replaceWith(list);
      this.panel.setAttribute("role", "alert");
    }
  }

  function checkSize(file, limit) {
    const megabytes = (bytes) => (bytes / 2 ** 20).toLocaleString("en", { maximumFractionDigits: 1 });
    if (file.size > limit) throw new Error(`Too large: ${megabytes(file.size)} MB is over the limit of ${megabytes(limit)} MB.`);
  }

  function sendSingly(transfer, { url, maxBytes }) {
    return transfer.each(async ({ file, path }, signal) => {
      try {
        checkSize(file, maxBytes);
        return await json(withQuery(url, { name: path }), { method: "POST", body: file, signal });
      } finally {
        transfer.advance(file.size);
      }
    });
  }

  async function sendCollection(transfer, { url, maxBytes, maxZipBytes }) {
    const upload = `${url}/${await json(withQuery(url, { bytes: transfer.bytes }), { method: "POST" })}`, paths = transfer.files.map(({ path }) => path);
    // One dropped folder is the collection itself, and not a category in it.
    const top = paths[0].split("/")[0], inOneFolder = paths.every((path) => path.startsWith(`${top}/`));
    const zip = paths.find((path) => /^[^/]*\.zip$/i.test(path));
    await transfer.each(async ({ file, path }, signal) => {
      checkSize(file, /\.zip$/i.test(path) ? maxZipBytes : maxBytes);
      const name = inOneFolder ? path.slice(top.length + 1) : path;
      for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE_BYTES) {
        const body = file.slice(offset, offset + PIECE_BYTES);
        const put = () => json(withQuery(upload, { name, offset }), { method: "PUT", body, signal });
        await put().catch(put);
        transfer.advance(body.size);
      }
    });
    if (transfer.stop.signal.aborted || !transfer.done.length) {
      transfer.done = [];
      return json(upload, { method: "DELETE" });
    }
    const name = inOneFolder ? top : (zip?.slice(0, -4) ?? "Dropped images");
    transfer.done = [await json(withQuery(upload, { name }), { method: "POST" })];
  }

  async function send(zone, found) {
    const settings = { ...zone.dataset }, { kind } = settings;
    const files = (await found).filter(({ path }) => !SYSTEM_FILE.test(path)).slice(0, kind === "table" ? 1 : Infinity);
    if (!files.length) return imagescape.say("There are no files in what was dropped.");
    const transfer = new Transfer(kind === "images" ? "Scoring" : "Uploading", files);
    running += 1;
    try {
      await (kind === "collection" ? sendCollection : sendSingly)(transfer, settings);
    } catch (error) {
      transfer.done = [];
      transfer.failed.push(error.message);
    }
    running -= 1;
    transfer.end();
    imagescape.setData(settings.store, { done: transfer.done, at: Date.now() });
  }

  const named = (files) => [...files].map((file) => ({ file, path: file.webkitRelativePath || file.name }));

  async function walk(entry) {
    if (entry.isFile) {
      const file = await new Promise((resolve) => entry.file(resolve, () => resolve(new File([], entry.name))));
      return [{ file, path: entry.fullPath.slice(1) }];
    }
    const reader = entry.createReader(), found = [];
    // Each call gives a hundred entries at most.
    for (let batch; (batch = await new Promise((resolve) => reader.readEntries(resolve, () => resolve([])))).length; ) {
      found.push(...(await Promise.all(batch.map(walk))));
    }
    return found.flat();
  }

  function zoneFor({ target, dataTransfer }) {
    if (!dataTransfer.types.includes("Files")) return null;
    const scope = document.querySelector(".modal") ?? document;
    return target.closest?.(".drop-zone") ?? scope.querySelector(".drop-zone");
  }

  function light(zone) {
    for (const other of document.querySelectorAll(".drop-zone")) other.classList.toggle("lit", other === zone);
  }

  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault(); // or the browser would open the file
    light(zoneFor(event));
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || light(null));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    light(null);
    const zone = zoneFor(event);
    if (!zone) return imagescape.say("Drop images on Collections to add them, or on Naturalness to score them.");
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    send(zone, entries.length ? Promise.all(entries.map(walk)).then((lists) => lists.flat()) : named(event.dataTransfer.files));
  });

  document.addEventListener("paste", (event) => {
    const zone = document.querySelector(".drop-zone[data-kind=images]");
    if (!zone || !event.clipboardData.files.length) return;
    event.preventDefault();
    // Browsers call every pasted screenshot image.png.
    const stamp = `Pasted ${new Date().toLocaleString("sv").replaceAll(":", ".")}.png`;
    send(zone, named(event.clipboardData.files).map(({ file, path }) => ({ file, path: path === "image.png" ? stamp : path })));
  });

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-choose]");
    if (!button) return;
    const { choose } = button.dataset, zone = button.closest(".drop-zone");
    const input = Object.assign(element("input", ""), { type: "file", multiple: choose === "files", webkitdirectory: choose === "folder" });
    input.onchange = () => send(zone, named(input.files));
    input.click();
  });

  window.addEventListener("beforeunload", (event) => running && event.preventDefault());
})();
