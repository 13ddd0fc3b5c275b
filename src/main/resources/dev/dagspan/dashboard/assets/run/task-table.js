import { h } from "preact";
import { usePoll } from "../base/api.js";
import { el } from "../base/dom.js";
import { below, here, query, withQuery } from "../base/router.js";
import {
  capitalized,
  count,
  duration,
  number,
  planned,
  secondsBetween,
  stateName,
} from "../base/words.js";
import { Search, pager, select, table } from "../parts/controls.js";
import { empty, pending } from "../parts/notices.js";
import { badge } from "../parts/states.js";

const PAGE = 50;
const STATES = [
  "waiting",
  "dispatched",
  "running",
  "retrying",
  "succeeded",
  "failed",
  "skipped",
  "upstream-failed",
  "cancelled",
];

/** @param {{run: RunSummary, source: import("../pages/run.js").Source}} props */
export function TaskTable({ run, source }) {
  const offset = Number(query("offset")) || 0;
  const filter = { state: query("state"), search: query("search"), offset, limit: PAGE };
  /** @type {import("../base/api.js").Polled<{tasks: TaskRow[], total: number}>} */
  const { data, error } = usePoll(
    withQuery(below(source.path, "tasks"), filter),
    2 * source.pauseMillis,
    source.version,
  );
  return el(
    "section.card",
    { id: "tasks" },
    el(
      "div.toolbar",
      el("h2", "Tasks"),
      el(
        "div.fields",
        select(
          "State",
          "state",
          ["", ...STATES].map((state) => [state, state ? stateName(state) : "All states"]),
          "offset",
        ),
        h(Search, { label: "Filter by id", resets: "offset" }),
      ),
    ),
    data ? list(run, data, offset) : pending(error),
  );
}

/**
 * @param {RunSummary} run
 * @param {{tasks: TaskRow[], total: number}} page
 * @param {number} offset
 */
function list(run, { tasks, total }, offset) {
  if (tasks.length === 0) {
    const all = here({ state: null, search: null, offset: null });
    return empty("No task matches these filters", el("a.button", { href: all }, "Show all tasks"));
  }
  const critical = new Set(run.criticalChain);
  return [
    table(
      "Tasks",
      [
        ["th", "State"],
        ["th", "Task"],
        ["th.widest-only", "Pool"],
        ["th.right.widest-only", "Price rank"],
        ["th.right.widest-only", "Slot"],
        ["th.right.wide-only", "Attempts"],
        ["th.right.wide-only", "Planned"],
        ["th.right", "Took"],
        ["th.wide-only", "Why it waits, or its error"],
      ],
      tasks.map((task) => row(task, critical.has(task.id), run.plan.unit)),
    ),
    pager(`${number(offset + 1)}–${number(offset + tasks.length)} of ${count(total, "task")}`, [
      ["Previous", offset > 0 && here({ offset: Math.max(0, offset - PAGE) || null })],
      ["Next", offset + PAGE < total && here({ offset: offset + PAGE })],
    ]),
  ];
}

/**
 * The work of an attempt, or as much as is known of it.
 *
 * @param {Attempt} attempt
 */
export const took = (attempt) =>
  duration(
    (attempt.endedAt && attempt.elapsed) ||
      secondsBetween(attempt.startedAt ?? attempt.dispatchedAt, attempt.endedAt),
  );

/**
 * @param {TaskRow} task
 * @param {boolean} isCritical
 * @param {PlanUnit} unit
 */
function row(task, isCritical, unit) {
  const last = task.attempts.at(-1);
  const remark = task.waiting ? capitalized(task.waiting.detail) : task.error;
  return el(
    "tr",
    { key: task.id, class: task.id === query("task") && "selected" },
    el("td", badge(task.state)),
    el(
      "td.name",
      el(
        "div.tagged",
        el("a", { href: here({ task: task.id }), title: task.id }, task.id),
        isCritical && el("span.tag", "critical"),
      ),
    ),
    el("td.widest-only", task.pool),
    el("td.right.widest-only", number(task.plan.rank + 1)),
    el("td.right.widest-only", number(task.plan.slot)),
    el("td.right.wide-only", task.attemptCount),
    el("td.right.wide-only", planned(task.plan.end - task.plan.start, unit)),
    el("td.right", last ? took(last) : el("span.faint", "–")),
    el(
      "td.name.wide-only",
      { class: task.state === "failed" ? "bad" : "faint", title: remark },
      remark,
    ),
  );
}
