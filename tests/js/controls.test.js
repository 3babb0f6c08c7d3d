// The address bar, and the controls that change each other.
import assert from "node:assert/strict";
import { test } from "node:test";
import { changed, components, having, steps, valuesOf } from "./browser.js";

const { go, remember } = await import("../../assets/js/page/address.js");
const callbacks = await import("../../assets/js/callbacks.js");

test("a filter and a selection follow to another page, but not to another collection", () => {
  remember({ collection: "photos", filter: "year>1900", selection: "abc", sort: "hue" });
  go({}, "/slices");
  assert.equal(location.pathname + location.search, "/slices?collection=photos&filter=year%3E1900&selection=abc");
  go({ collection: "charts" });
  assert.equal(location.search, "?collection=charts");
});

test("changes as quick as a slider's are one step for Back", (context) => {
  let now = 1e6;
  context.mock.method(performance, "now", () => now);
  for (const columns of [2, 3, 4]) {
    remember({ columns }, true);
    now += 100;
  }
  now += 1000;
  remember({ columns: 5 }, true);
  assert.deepEqual(steps, ["?columns=2", "?columns=5"]);
});

test("weights are written as a line of CSV, without those at zero", () => {
  changed("slider", "0.5");
  const sliders = ["colour", 'size, "cm"', "gabor"].map((weight) => ({ weight }));
  assert.deepEqual(callbacks.writeWeights(["1.0", "0.50", "0"], sliders, ""), ["1", "0.5", "0"]);
  assert.deepEqual(valuesOf("weights"), ['colour=1,"size, ""cm""=0.5"']);
});

test("setting one way to link images empties those that would override it", () => {
  having("value", { nearest: 5, edges: 100, threshold: 0.3 });
  changed("edges", 100);
  callbacks.keepOneWayToLink(5, 100, 0.3);
  assert.deepEqual(valuesOf("nearest", "edges", "threshold"), [5, 100, null]);
});

test("a new query closes the open cells and ends the examples, and a new size of cell only closes them", () => {
  having("value", { path: "3.1", more: "a.png", example: "b.png" });
  changed("cell", 80);
  callbacks.resetSearch();
  assert.deepEqual(valuesOf("path", "more", "example"), ["", "a.png", "b.png"]);
  changed("search", "sea");
  callbacks.resetSearch();
  assert.deepEqual(valuesOf("more", "example"), ["", ""]);
});

test("a class's name is tidied as the server tidies it", () => {
  having("value", { task: "kind" });
  having("data", { "class-change": null });
  callbacks.submitClass(1, "  cafe\u0301   au\tlait ");
  assert.deepEqual(components.get("class-change").data, { task: "kind", name: "caf\u00e9 au lait", present: true });
});
