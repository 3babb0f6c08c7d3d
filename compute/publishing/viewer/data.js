// A site's data is stored as scripts that call `receive`, because a page opened from the local disk cannot fetch JSON.

export const FOLDER = document.body.dataset.folder;

/** @type {Map<string, Promise<any>>} */
const loaded = new Map();
/** @type {Map<string, unknown>} */
const received = new Map();
Object.assign(window, { receive: (/** @type {[string, unknown]} */ [name, content]) => received.set(name, content) });

/**
 * @param {string} name
 * @returns {Promise<any>}
 */
export function load(name) {
  const known = loaded.get(name);
  if (known) return known;
  const script = document.head.appendChild(document.createElement("script"));
  const content = new Promise((resolve, reject) => {
    script.onload = () => resolve(received.get(name));
    script.onerror = () => {
      loaded.delete(name);
      reject(new Error(`${FOLDER}/${name}.js could not be loaded.`));
    };
  });
  script.src = `${FOLDER}/${name}.js`;
  loaded.set(name, content);
  return content;
}

/** @type {(site: Site, image: number) => Promise<ImageRecord>} */
export async function recordOf({ perFile }, image) {
  return (await load(`records/${Math.floor(image / perFile)}`))[image % perFile];
}

/** @type {(site: Site, image: number) => string} */
export const pictureOf = ({ perFile }, image) => `${FOLDER}/pictures/${Math.floor(image / perFile)}/${image}.jpg`;

/** @type {(id: string) => any} */
export const byId = (id) => document.getElementById(id);

/** @type {(tag: string, properties: object) => HTMLElement} Text is only ever set as `textContent`. */
export const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
