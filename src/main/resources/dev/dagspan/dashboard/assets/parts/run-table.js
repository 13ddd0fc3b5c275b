import { el } from "../base/dom.js";
import { runPage, workflowPage } from "../base/router.js";
import { clock, duration, number, planned, roughly, secondsBetween, times } from "../base/words.js";
import { table } from "./controls.js";
import { badge, endedTasks, isActive, progressBar } from "./states.js";

/** @param {RunSummary[]} runs */
export function runTable(runs) {
  return table(
    "Runs",
    [
      ["th", "State"],
      ["th", "Run"],
      ["th.wide-only", "Tasks"],
      ["th.widest-only", "Started"],
      ["th.wide-only", "End"],
      ["th.right", "Makespan"],
      ["th.right.widest-only", "Plan"],
      ["th.wide-only", "Against the bound"],
    ],
    runs.map(row),
  );
}

/** @param {RunSummary} run */
function row(run) {
  const { plan } = run;
  return el(
    "tr",
    { key: `${run.namespace}/${run.run}` },
    el("td", badge(run.state)),
    el(
      "td.name",
      el("a.strong", { href: runPage(run), title: run.run }, run.run),
      el("small", `${run.namespace} / `, el("a", { href: workflowPage(run) }, run.name)),
      el(
        "div.narrow-only",
        progressBar(run),
        run.estimatedEnd && el("small", `ends ${timeLeft(run.estimatedEnd)}`),
      ),
    ),
    el(
      "td.wide-only",
      progressBar(run),
      el("small", `${number(endedTasks(run))} of ${number(run.tasks.total)}`),
    ),
    el("td.widest-only", el("time", { dateTime: run.acceptedAt }, clock(run.acceptedAt))),
    el("td.wide-only", end(run)),
    el(
      "td.right",
      isActive(run)
        ? [roughly(secondsBetween(run.acceptedAt)), el("small", "so far")]
        : duration(run.makespan ?? 0),
    ),
    el(
      "td.right.widest-only",
      planned(plan.makespan, plan.unit),
      el("small", plan.optimal ? "optimal" : `bound ${planned(plan.lowerBound, plan.unit)}`),
    ),
    el("td.wide-only", againstBound(run)),
  );
}

/** @param {string} estimatedEnd */
function timeLeft(estimatedEnd) {
  const left = -secondsBetween(estimatedEnd);
  return left > 0 ? `in ${roughly(left)}` : left > -5 ? "any moment" : "later than estimated";
}

/** @param {RunSummary} run */
function end(run) {
  if (run.endedAt) return clock(run.endedAt);
  if (!run.estimatedEnd) return el("span.faint", "No estimate");
  return [el("b", timeLeft(run.estimatedEnd)), el("small", `about ${clock(run.estimatedEnd)}`)];
}

/**
 * The makespan as a bar, with marks for the plan and the bound. Only a whole run compares.
 *
 * @param {RunSummary} run
 */
function againstBound(run) {
  const { plan } = run;
  const estimate = run.estimatedEnd && secondsBetween(run.acceptedAt, run.estimatedEnd);
  const makespan = run.state === "succeeded" ? run.makespan : estimate;
  if (!makespan || plan.unit === "slots" || plan.lowerBound === 0) return el("span.faint", "–");
  /** @param {number} seconds */
  const share = (seconds) =>
    `${(100 * seconds) / Math.max(makespan, plan.makespan, plan.lowerBound * 1.5)}%`;
  const title = `Makespan ${duration(makespan)}, plan ${duration(plan.makespan)}, bound ${duration(plan.lowerBound)}`;
  return el(
    "div.against",
    { title },
    el(
      "div.bullet",
      el("span.fill", { class: estimate && "estimated", style: { width: share(makespan) } }),
      el("span.bound", { style: { left: share(plan.lowerBound) } }),
    ),
    `${estimate ? "≈ " : ""}${times(makespan / plan.lowerBound)}`,
  );
}
