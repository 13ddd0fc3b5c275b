import { el } from "../base/dom.js";
import { number, stateName } from "../base/words.js";
import { ICONS, icon } from "./icons.js";

/** @param {RunSummary} run */
export const isActive = (run) => run.state === "running" || run.state === "paused";

/** @param {RunSummary} run */
export const endedTasks = ({ tasks }) => tasks.total - tasks.waiting - tasks.running;

/**
 * The state whose looks an attempt's outcome takes.
 *
 * @param {string} outcome
 */
export function looksOf(outcome) {
  if (outcome === "returned") return "cancelled";
  return outcome in ICONS ? outcome : "failed";
}

/** @param {string} state of a run or a task, or an attempt's outcome */
export function badge(state) {
  const looks = looksOf(state);
  return el("span.badge", { "data-state": looks }, icon(looks), stateName(state));
}

/** @param {string} state */
export function stateMark(state) {
  const name = stateName(state);
  return el(
    "span.mark",
    { "data-state": state, role: "img", "aria-label": name, title: name },
    icon(state),
  );
}

/** @param {RunSummary} run */
export function progressBar({ tasks }) {
  const parts = Object.entries({
    succeeded: tasks.succeeded,
    skipped: tasks.skipped,
    failed: tasks.failed,
    "upstream-failed": tasks.upstreamFailed,
    cancelled: tasks.cancelled,
    running: tasks.running,
    waiting: tasks.waiting,
  }).filter(([, amount]) => amount > 0);
  const label = parts.map(([state, amount]) => `${number(amount)} ${state}`).join(", ");
  return el(
    "div.progress",
    { role: "img", "aria-label": label, title: label },
    parts.map(([state, amount]) =>
      el("span", { key: state, "data-state": state, style: { flexGrow: amount } }),
    ),
  );
}
