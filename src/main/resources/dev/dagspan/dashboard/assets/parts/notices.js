import { el } from "../base/dom.js";
import { capitalized } from "../base/words.js";

/**
 * What stands where there is nothing to show: why, and what to do next.
 *
 * @param {string} title
 * @param {...import("../base/dom.js").Children} advice
 */
export function empty(title, ...advice) {
  return el("div.empty", el("h2", title), ...advice);
}

/**
 * What stands in for data that has not come.
 *
 * @param {import("../base/api.js").ApiError} [error]
 */
export function pending(error) {
  const text = error ? capitalized(error.message) : "Loading";
  const isWaiting = !error || error.isPassing;
  return el("p.pending", { role: "status" }, isWaiting && el("span.spinner"), text);
}
