import { useLayoutEffect, useRef } from "preact/hooks";
import { usePoll } from "../base/api.js";
import { el } from "../base/dom.js";
import { below, here, pathTo, setQuery } from "../base/router.js";
import { capitalized, clock, number, planned } from "../base/words.js";
import { iconButton } from "../parts/controls.js";
import { pending } from "../parts/notices.js";
import { badge, stateMark } from "../parts/states.js";
import { took } from "./task-table.js";

/** @typedef {import("../base/dom.js").Children} Children */

const close = () => setQuery({ task: null });

/**
 * Everything about one task, beside the page.
 *
 * @param {{run: RunSummary, source: import("../pages/run.js").Source, id: string}} props
 */
export function TaskPanel({ run, source, id }) {
  const path = pathTo(below(source.path, "tasks"), "task", id);
  /** @type {import("../base/api.js").Polled<TaskDetail>} */
  const { data: task, text, error } = usePoll(path, 2 * source.pauseMillis, source.version);
  /** @type {import("preact").RefObject<HTMLElement>} */
  const panel = useRef(null);
  useLayoutEffect(() => {
    const opener = document.activeElement;
    /** @param {KeyboardEvent} event */
    const onKey = (event) => event.key === "Escape" && close();
    addEventListener("keydown", onKey);
    return () => {
      removeEventListener("keydown", onKey);
      if (opener instanceof HTMLElement || opener instanceof SVGElement)
        opener.focus({ preventScroll: true });
    };
  }, []);
  useLayoutEffect(() => panel.current?.focus({ preventScroll: true }), [id]);
  return el(
    "aside.panel",
    { ref: panel, tabIndex: -1, "aria-label": "Task" },
    el("header", el("h2", id), iconButton("failed", "Close", close)),
    task && text ? details(run, task, text) : pending(error),
  );
}

/**
 * @param {RunSummary} run
 * @param {TaskDetail} task
 * @param {string} json the task as it came
 */
function details(run, task, json) {
  const { plan } = task;
  const { unit, price } = run.plan;
  /** @type {[string, string][]} */
  const facts = [
    [
      "Price",
      `rank ${number(plan.rank + 1)} of ${number(run.tasks.total)} by ${price}; 1 is the dearest`,
    ],
    ["Slot", number(plan.slot)],
    ["Pool", task.pool],
    [
      "Planned",
      `${planned(plan.end - plan.start, unit)} on lane ${plan.lane}, after ${planned(plan.start, unit)}`,
    ],
    ["Trigger", task.trigger],
  ];
  return [
    el(
      "div.tagged",
      badge(task.state),
      run.criticalChain?.includes(task.id) && el("span.tag", "critical"),
    ),
    task.waiting && part("Why it waits", el("p.why", capitalized(task.waiting.detail))),
    task.error && part("Error", el("pre.problem", task.error)),
    el(
      "dl.pairs",
      facts.map(([name, value]) => [el("dt", name), el("dd", value)]),
    ),
    task.output !== undefined && part("Output", el("pre", outputOf(json))),
    task.attemptCount > 0 &&
      part(
        `Attempts (${task.attemptCount})`,
        el(
          "ol.attempts",
          task.attempts.toReversed().map((attempt) => attemptItem(task, attempt)),
        ),
      ),
    neighbours("Depends on", task.dependencies),
    neighbours("Needed by", task.dependents),
  ];
}

/**
 * The output, with every digit of its numbers where the browser can keep them.
 *
 * @param {string} json
 */
function outputOf(json) {
  const { rawJSON } = /** @type {{rawJSON?: (text: string) => unknown}} */ (JSON);
  /** @type {(key: string, value: unknown, context?: {source: string}) => unknown} */
  const keepDigits = (_, value, context) =>
    typeof value === "number" && rawJSON && context ? rawJSON(context.source) : value;
  const { output } = JSON.parse(json, keepDigits);
  return typeof output === "string" ? output : JSON.stringify(output, null, 2);
}

/**
 * @param {string} title
 * @param {...Children} content
 */
const part = (title, ...content) => el("section", el("h3", title), ...content);

/**
 * @param {TaskDetail} task
 * @param {Attempt} attempt
 */
function attemptItem(task, attempt) {
  const outcome = attempt.outcome ?? (attempt.startedAt ? "running" : "dispatched");
  const place = `lane ${attempt.lane}${attempt.worker ? `, worker ${attempt.worker}` : ""}`;
  return el(
    "li",
    el(
      "div.tagged",
      el("b", `#${attempt.attempt}`),
      badge(outcome),
      el("span.last", took(attempt)),
    ),
    el("small", `Dispatched ${clock(attempt.dispatchedAt)} to ${place}`),
    attempt.error && attempt.error !== task.error && el("pre.problem", attempt.error),
  );
}

/**
 * @param {string} title
 * @param {Neighbours} others
 */
function neighbours(title, { total, tasks }) {
  return (
    total > 0 &&
    part(
      `${title} (${number(total)})`,
      el(
        "ul.neighbours",
        tasks.map(({ id, state }) =>
          el("li.tagged", stateMark(state), el("a", { href: here({ task: id }) }, id)),
        ),
        total > tasks.length && el("li.faint", `and ${number(total - tasks.length)} more`),
      ),
    )
  );
}
