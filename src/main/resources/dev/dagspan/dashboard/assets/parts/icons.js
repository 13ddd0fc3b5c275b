import { el } from "../base/dom.js";

const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 1 0 0-12.5";

/**
 * Strokes on a grid of 16. Each state has a shape of its own, so none rests on its colour.
 *
 * @type {Record<string, string>}
 */
export const ICONS = {
  waiting: RING,
  dispatched: "M2.5 8h10M9 4l4 4-4 4",
  running: "M5 3.2v9.6L12.8 8z",
  retrying: "M13 8a5 5 0 1 1-1.7-3.75M12 1.5v3.2H8.8",
  paused: "M5.5 3.5v9M10.5 3.5v9",
  succeeded: "M3 8.5l3.3 3.3L13 4.7",
  failed: "M4 4l8 8M12 4l-8 8",
  skipped: "M3.5 4l4 4-4 4M8.5 4l4 4-4 4",
  "upstream-failed": "M8 3v6M8 12.5v.1",
  cancelled: `${RING}M3.7 12.3l8.6-8.6`,
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  theme: "M13.5 9.5A6 6 0 0 1 6.5 2.5a6 6 0 1 0 7 7z",
};

/** @param {string} name */
export function icon(name) {
  return el(
    "svg.icon",
    { viewBox: "0 0 16 16", "aria-hidden": true },
    el("path", { d: ICONS[name] }),
  );
}
