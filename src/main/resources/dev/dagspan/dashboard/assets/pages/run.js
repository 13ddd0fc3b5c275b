import { h } from "preact";
import { useMemo } from "preact/hooks";
import { usePoll } from "../base/api.js";
import { el, useTitle } from "../base/dom.js";
import { below, query, runPage, workflowPage } from "../base/router.js";
import { clock, count, stateName } from "../base/words.js";
import { Gantt } from "../gantt/gantt.js";
import { Graph } from "../graph/graph.js";
import { choice } from "../parts/controls.js";
import { empty, pending } from "../parts/notices.js";
import { badge, isActive } from "../parts/states.js";
import { Answers } from "../run/answers.js";
import { Commands } from "../run/commands.js";
import { LoadChart } from "../run/load-chart.js";
import { pictureOf, planScale } from "../run/picture.js";
import { TaskPanel } from "../run/task-panel.js";
import { TaskTable } from "../run/task-table.js";

/**
 * Where the parts of a run's page fetch from, and when.
 *
 * @typedef {object} Source
 * @property {string} path the run in the API
 * @property {number} pauseMillis Infinity once the run has ended
 * @property {string} version changes with the run's state
 */

/** @param {{namespace: string, id: string}} props */
export function RunPage({ namespace, id }) {
  const path = `/api${runPage({ namespace, run: id })}`;
  /** @type {import("../base/api.js").Polled<RunSummary>} */
  const { data: run, error } = usePoll(path, 500);
  useTitle(run ? `${stateName(run.state)}: ${id}` : id);
  if (run) return h(Run, { key: run.submittedAt, run, path });
  if (error?.code !== "unknown-run") return el("section.card", pending(error));
  return el(
    "section.card",
    empty(
      "There is no such run",
      el(
        "p",
        `The namespace ${namespace} has no run ${id}. Ended runs are removed after their retention time.`,
      ),
      el("a.button", { href: "/" }, "Show all runs"),
    ),
  );
}

/** @param {{run: RunSummary, path: string}} props */
function Run({ run, path }) {
  const livePause = run.tasks.total > 2000 ? 1500 : 500;
  /** @type {Source} */
  const source = {
    path,
    pauseMillis: isActive(run) ? livePause : Infinity,
    version: `${run.state} ${run.endedAt}`,
  };
  /** @type {import("../base/api.js").Polled<RunPlan>} */
  const plan = usePoll(below(path, "plan"), Infinity);
  /** @type {import("../base/api.js").Polled<Timeline>} */
  const timeline = usePoll(below(path, "timeline"), source.pauseMillis, source.version);
  const picture = useMemo(
    () => plan.data && timeline.data && pictureOf(run, plan.data, timeline.data),
    [plan.data, timeline.data, source.version, run.criticalChain?.join("\n")],
  );
  const error = plan.error ?? timeline.error;
  const scale = planScale(run, picture);
  const task = query("task");
  return el(
    "div.run",
    { class: task && "beside-panel" },
    heading(run, path),
    run.error && el("pre.problem", run.error),
    h(Answers, { run, source, scale }),
    error?.code === "summarized"
      ? h(LoadChart, { run, source, reason: error.message })
      : el("section.card", picture ? drawing(run, picture, scale) : pending(error)),
    h(TaskTable, { run, source }),
    task && h(TaskPanel, { run, source, id: task }),
  );
}

/**
 * @param {RunSummary} run
 * @param {import("../run/picture.js").Picture} picture
 * @param {number} scale
 */
function drawing(run, picture, scale) {
  const tabs = choice("View", "view", [
    ["", "Timeline"],
    ["graph", "Graph"],
  ]);
  return query("view") === "graph"
    ? h(Graph, { picture, tabs })
    : h(Gantt, { run, picture, scale, tabs });
}

/**
 * @param {RunSummary} run
 * @param {string} path
 */
function heading(run, path) {
  return el(
    "div.heading",
    el(
      "div",
      el(
        "p.crumbs",
        el("a", { href: "/" }, "Runs"),
        ` / ${run.namespace} / `,
        el("a", { href: workflowPage(run) }, run.name),
      ),
      el("div.title", el("h1", run.run), el("span", { role: "status" }, badge(run.state))),
      el(
        "ul.facts",
        el("li", `Started ${clock(run.acceptedAt)}`),
        el("li", count(run.tasks.total, "task")),
        el("li", run.k ? `k = ${run.k}` : `planned for ${count(run.plan.k, "lane")}`),
        el("li", `${run.mode} mode`),
        el("li", `price ${run.plan.price}`),
        run.priority !== 0 && el("li", `priority ${run.priority}`),
      ),
    ),
    h(Commands, { run, path }),
  );
}
