// The address holds the whole view, so that reload, Back and a link all restore it.
(() => {
  const CARRIED = ["collection", "filter", "selection"]; // from page to page, as in components/shell.py
  const SAME_STEP_MS = 400; // changes as close as a slider's are one step for Back
  let leftPage = null, steppedAt = -Infinity;

  const isLeaving = () => leftPage && leftPage === document.querySelector(".page");

  // What is carried stays unless the query says otherwise, or names another collection.
  function addressOf(path, query) {
    const now = new URLSearchParams(location.search), url = new URL(path, location.href);
    const isElsewhere = "collection" in query && query.collection !== document.querySelector(".page")?.dataset.collection;
    const carried = isElsewhere ? {} : Object.fromEntries(CARRIED.map((name) => [name, now.get(name)]));
    url.search = new URLSearchParams(Object.entries({ ...carried, ...query }).filter(([, value]) => (value ?? "") !== ""));
    return url;
  }

  Object.assign(imagescape, {
    // Keep the address in step with the page, without Dash drawing the page again. Back can undo a step.
    remember(query, isStep = false) {
      const url = addressOf(location.pathname, query);
      if (isLeaving() || url.href === location.href) return;
      history[isStep && performance.now() - steppedAt > SAME_STEP_MS ? "pushState" : "replaceState"](null, "", url);
      if (isStep) steppedAt = performance.now();
      for (const link of document.querySelectorAll("a.carrying")) link.href = addressOf(link.pathname, {});
    },

    // Draw this page, or another, with other parameters.
    go(query, path = location.pathname) {
      imagescape.visit(addressOf(path, query));
    },

    visit(url) {
      history.pushState(null, "", url);
      window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
    },
  });

  // Dash draws a page only for an address other than the last that it saw, and it does not see `remember`.
  function leave() {
    const { pathname, search } = dash_component_api.getLayout("_pages_location").props;
    leftPage = document.querySelector(".page");
    steppedAt = -Infinity;
    if (pathname === location.pathname && search === location.search) imagescape.setData("visit", Date.now());
  }

  window.addEventListener("popstate", leave);
  window.addEventListener("_dashprivate_pushstate", leave);

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a.carrying, a.inward");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    imagescape.visit(link.href);
  });
})();
