// Requests, polling and selecting when the server is slow or fails.
import assert from "node:assert/strict";
import { test } from "node:test";
import { components, having, requests, settled } from "./browser.js";

const { isSelecting, select } = await import("../../assets/js/page/selecting.js");
const { json, sceneRoute } = await import("../../assets/js/page/server.js");
const { pollNow } = await import("../../assets/js/page/watching.js");

test("a route carries the whole view, with the user's text as text", () => {
  const scene = { view: "montage", revision: 3, query: { filter: "title~a&b=c#d" } };
  const url = sceneRoute(scene, "frame", { revision: undefined, left: 0 });
  assert.deepEqual(Object.fromEntries(url.searchParams), { view: "montage", filter: "title~a&b=c#d", left: "0" });
});

test("a failure has a message to show, and a stale picture is drawn again", async () => {
  having("data", { "scene-reload": null });
  const [refused, lost, stale] = ["a", "b", "c"].map((url) => json(url).catch((error) => error.message));
  requests[0].answer({ error: "Choose a column." }, 400);
  requests[1].fail(new TypeError("Failed to fetch"));
  assert.deepEqual([await refused, await lost], ["Choose a column.", "The server cannot be reached."]);
  assert.equal(components.get("scene-reload").data, null);
  requests[2].answer({ error: "It has changed." }, 409);
  assert.equal(await stale, "It has changed.");
  assert.notEqual(components.get("scene-reload").data, null);
});

test("nothing is written for a selection until the last gesture has been answered", async () => {
  having("data", { selecting: false, selection: "old" });
  const [first, second] = [select(json("a")), select(json("b"))];
  requests[0].answer("first");
  await first;
  assert.ok(isSelecting());
  requests[1].answer({ error: "It has changed." }, 400);
  await second;
  assert.deepEqual([isSelecting(), components.get("selection").data], [false, "first"]);
  assert.equal(components.get("message").children, "It has changed.");
});

test("the next poll waits for the last one's answer, and asks for one redraw of each version", async (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  having("data", { scene: { collection: 1, revision: 1, images: 2, hidden: 0 }, "scene-reload": null });
  pollNow();
  context.mock.timers.tick(1);
  pollNow();
  context.mock.timers.tick(60_000);
  assert.equal(requests.length, 1);
  const redraws = [];
  for (const version of ["1 2", "1 2", "1 3"]) {
    requests.at(-1).answer({ collections: [], jobs: [], redraw: version });
    await settled();
    redraws.push(components.get("scene-reload").data !== null);
    having("data", { "scene-reload": null });
    context.mock.timers.tick(60_000);
  }
  assert.deepEqual([redraws, requests.length], [[true, false, true], 4]);
});
