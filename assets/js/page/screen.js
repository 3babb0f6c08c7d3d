// Handles the theme, the sidebar, the drawers and the welcome card, and tells the server the canvas's size in a cookie.
import { closest, find, theme } from "./dom.js";

export const THEME_CHANGED = "imagescape-theme";
export const SHAPE_CHANGED = "imagescape-shape";

const YEAR_SECONDS = 31536000;
const RESIZE_PAUSE_MS = 300;
const PHONE = "(max-width: 700px)"; // as in phone.css

export function listenToScreen() {
  const root = document.documentElement;
  matchMedia("(prefers-color-scheme: light)").addEventListener("change", ({ matches }) => {
    if (!document.cookie.includes("imagescape-theme=")) showTheme(matches ? "light" : "dark");
  });
  document.addEventListener("click", (event) => {
    if (closest(event, "#theme")) {
      showTheme(theme() === "dark" ? "light" : "dark");
      keep("theme", theme());
    } else if (closest(event, "#open-menu")) {
      toggleDrawer("menu");
    } else if (closest(event, "#fold-sidebar")) {
      if (matchMedia(PHONE).matches) toggleDrawer("controls");
      else root.classList.toggle("folded");
      document.dispatchEvent(new Event(SHAPE_CHANGED));
    } else if (closest(event, ".welcome :is(a, button)")) {
      keep("welcomed", "1");
      root.classList.add("welcomed");
    } else if (
      closest(event, "header nav a") ||
      (event.target instanceof Element && event.target.matches(".page-body"))
    ) {
      delete root.dataset.drawer; // .page-body draws the backdrop of an open drawer
    }
  });
  document.addEventListener("keydown", ({ key }) => key === "Escape" && delete root.dataset.drawer);
  let pause = 0;
  addEventListener("resize", () => {
    clearTimeout(pause);
    pause = setTimeout(() => document.dispatchEvent(new Event(SHAPE_CHANGED)), RESIZE_PAUSE_MS);
  });
}

/** Return the canvas's width over its height, as if the inspector were closed, so that opening it moves no image. */
export function proportions() {
  const box = find(".stage")?.getBoundingClientRect();
  return Math.min(box?.height ? (innerWidth - box.left) / box.height : 1.5, 9).toFixed(1);
}

/**
 * Write the canvas's size and the theme into a cookie, before each of Dash's requests. server/parameters.py reads it.
 */
export function describeScreen() {
  const canvas = find("#canvas");
  keep("screen", [canvas?.clientWidth ?? 1024, canvas?.clientHeight ?? 590, proportions(), theme()].join("_"));
}

/** @param {"menu" | "controls"} name The drawer to open on a phone, or to close if it is open. */
function toggleDrawer(name) {
  const { dataset } = document.documentElement;
  if (dataset.drawer === name) delete dataset.drawer;
  else dataset.drawer = name;
}

/** @param {string} name */
function showTheme(name) {
  document.documentElement.dataset.bsTheme = name;
  describeScreen();
  document.dispatchEvent(new Event(THEME_CHANGED));
}

/** @type {(name: string, value: string) => void} */
function keep(name, value) {
  // biome-ignore lint/suspicious/noDocumentCookie: plain HTTP has no cookieStore
  document.cookie = `imagescape-${name}=${value}; path=/; max-age=${YEAR_SECONDS}; samesite=lax`;
}
