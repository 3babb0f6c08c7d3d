// Joins a page's view, selection and inspected image to its canvas or table, and to the address.
(() => {
  const PAUSE_MS = 250;
  let surface = null, shown = null, pause;

  function record(isStep) {
    const { scene, selection, inspected } = shown, inspect = inspected?.collection === scene.collection && inspected.image;
    imagescape.remember({ filter: "", ...scene.link, selection, at: surface.place, inspect: inspect || "" }, isStep);
  }

  imagescape.showScene = (scene, selection, inspected) => {
    const host = document.querySelector("#canvas, #table");
    if (!scene || !host) return;
    const isNew = surface?.host !== host, asked = new URLSearchParams(isNew ? location.search : "");
    if (isNew) {
      surface?.close();
      surface = new (host.id === "table" ? imagescape.Table : imagescape.Canvas)(host);
    }
    selection ??= "";
    const isStep = !isNew && (selection !== shown.selection || JSON.stringify(scene.link) !== JSON.stringify(shown.scene.link));
    shown = { scene, selection, inspected };
    surface.show(scene, selection);
    surface.followInspector(inspected);
    if (asked.has("at")) surface.place = asked.get("at");
    if (/^\d{1,15}$/.test(asked.get("inspect"))) imagescape.setData("inspected", { collection: scene.collection, image: Number(asked.get("inspect")) });
    record(isStep);
  };

  imagescape.afterMove = () => {
    clearTimeout(pause);
    pause = setTimeout(() => surface.host.isConnected && record(false), PAUSE_MS);
  };

  imagescape.sceneAddress = (scene, route, query = {}) => {
    const { view, revision } = scene;
    return imagescape.address(`canvas/${route}`, { view, revision, ...scene.query, ...query });
  };

  const canvas = () => (surface instanceof imagescape.Canvas && surface.host.isConnected ? surface : null);

  // Marking by key works on whatever is under the pointer, without a click to focus the canvas first.
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.closest("input:not([type=range], [type=radio], [type=checkbox]), select, textarea, .modal");
    const isShortcut = event.altKey || ((event.ctrlKey || event.metaKey) && event.key !== "z");
    if (isTyping || isShortcut || canvas()?.scene.view !== "anchored") return;
    if (canvas().marks.key(event.key.toLowerCase())) event.preventDefault();
  });

  document.addEventListener("imagescape-theme", () => canvas()?.frames.renew());

  async function scoreView() {
    imagescape.say("Scoring this view…");
    try {
      const query = await imagescape.post(surface.address("score", { selection: shown.selection }), null);
      dash_clientside.set_props("message", { is_open: false });
      imagescape.go(query, imagescape.address("naturalness").pathname);
    } catch (error) {
      imagescape.say(error.message);
    }
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-tool]"), marking = target.closest("[data-brush], [data-give], [data-undo]");
    if (button) canvas()?.pointer.useTool(button.dataset.tool);
    if (marking) canvas()?.marks.useButton(marking);
    if (target.closest(".score-view")) scoreView();
    if (target.closest("[data-copy=link]") && surface?.host.isConnected) record(false);
  }, true);
})();
