// As much of a browser and of Dash as the scripts' own logic needs. Import it before them.
import { beforeEach } from "node:test";

/** The properties of the page's components, by id. An id that is an object is keyed by its `name`. */
export const components = new Map();
/** Each request that `fetch` was given, with functions that end it. */
export const requests = [];
/** The steps that Back would undo. */
export const steps = [];

const keyOf = (id) => id.name ?? id;
const show = (url) => (globalThis.location = new URL(url, "http://lab.test"));

globalThis.document = Object.assign(new EventTarget(), {
  querySelector: (selector) => (selector === ".page" ? { dataset: { collection: "photos" } } : null),
  querySelectorAll: () => [],
});
globalThis.history = {
  pushState: (_state, _title, url) => steps.push(show(url).search),
  replaceState: (_state, _title, url) => show(url),
};
globalThis.PopStateEvent = Event;
globalThis.dispatchEvent = () => {};
globalThis.MutationObserver = class {};
globalThis.dash_component_api = {
  getLayout: (id) => components.has(keyOf(id)) && { props: components.get(keyOf(id)) },
};
globalThis.dash_clientside = {
  set_props: (id, props) => components.set(keyOf(id), { ...components.get(keyOf(id)), ...props }),
};
globalThis.fetch = (url) =>
  new Promise((resolve, fail) => {
    requests.push({ url, fail, answer: (data, status = 200) => resolve(Response.json(data, { status })) });
  });

show("/plots");
beforeEach(() => {
  components.clear();
  requests.length = steps.length = 0;
  show("/plots");
});

/** Give the page these components, each with one property. */
export function having(property, values) {
  for (const [id, value] of Object.entries(values)) components.set(id, { [property]: value });
}

/** Say which control's change a callback is answering. */
export function changed(name, value) {
  const triggered = [{ prop_id: `${name}.value`, value }];
  dash_clientside.callback_context = { triggered, triggered_id: { name } };
}

export const valuesOf = (...ids) => ids.map((id) => components.get(id)?.value);

/** Let promises that are ready run. */
export async function settled() {
  for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
}
