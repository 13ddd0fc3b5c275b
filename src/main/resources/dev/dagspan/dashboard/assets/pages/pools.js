import { h } from "preact";
import { useState } from "preact/hooks";
import { now, send, usePoll } from "../base/api.js";
import { el, useTitle, valueOf } from "../base/dom.js";
import { here, query, withQuery } from "../base/router.js";
import { clock, count, number } from "../base/words.js";
import { Chart, countAxis, legend, steps } from "../parts/charts.js";
import { Search, choice, pager } from "../parts/controls.js";
import { empty, pending } from "../parts/notices.js";
import { badge } from "../parts/states.js";

/** @type {[string, string][]} */
const SPANS = [
  ["60", "1 min"],
  ["300", "5 min"],
  ["900", "15 min"],
  ["3600", "1 h"],
  ["21600", "6 h"],
  ["86400", "24 h"],
];
const POOLS_A_PAGE = 10;

export function PoolsPage() {
  useTitle("Pools");
  /** @type {import("../base/api.js").Polled<{pools: PoolStatus[]}>} */
  const { data, error } = usePoll("/api/pools", 1000);
  const span = SPANS.some(([value]) => value === query("span")) ? query("span") : "300";
  const search = query("search").toLowerCase();
  const pools = data?.pools.filter((pool) => keyOf(pool).toLowerCase().includes(search)) ?? [];
  const offset = Number(query("offset")) || 0;
  return [
    el(
      "div.heading",
      el("h1", "Pools"),
      el(
        "div.fields",
        h(Search, { label: "Filter by name", resets: "offset" }),
        choice("Span of time", "span", SPANS, { chosen: span }),
      ),
    ),
    !data && el("section.card", pending(error)),
    data &&
      pools.length === 0 &&
      el(
        "section.card",
        empty(
          search ? "No pool has such a name" : "No pools yet",
          el("p", "A pool is a group of workers with a fixed number of lanes. To create one:"),
          el("pre", "dagspan pool gpu 4\ndagspan worker --pool gpu --exec"),
        ),
      ),
    pools
      .slice(offset, offset + POOLS_A_PAGE)
      .map((pool) => h(Pool, { key: keyOf(pool), pool, span: Number(span) })),
    pools.length > POOLS_A_PAGE &&
      pager(count(pools.length, "pool"), [
        ["Previous", offset > 0 && here({ offset: Math.max(0, offset - POOLS_A_PAGE) })],
        ["Next", offset + POOLS_A_PAGE < pools.length && here({ offset: offset + POOLS_A_PAGE })],
      ]),
  ];
}

/** @param {PoolStatus} pool */
const keyOf = (pool) => `${pool.namespace}/${pool.pool}`;

/** @param {{pool: PoolStatus, span: number}} props */
function Pool({ pool, span }) {
  const path = `/api/pools/${keyOf(pool)}`;
  /** @type {import("../base/api.js").Polled<{points: PoolPoint[]}>} */
  const { data } = usePoll(
    withQuery(`${path}/history`, { seconds: span }),
    span > 900 ? 10_000 : 1000,
  );
  const end = now();
  const start = end - span * 1000;
  const points = [
    ...(data?.points ?? []).map((point) => ({
      ...point,
      at: Math.min(end, Math.max(start, Date.parse(point.time))),
    })),
    { ...pool, at: end },
  ];
  const time = d3.scaleTime([start, end], [0, 1]);
  const x = {
    domain: [start, end],
    ticks: (/** @type {number} */ n) => time.ticks(n).map(Number),
    text: (/** @type {number} */ at) =>
      d3.timeFormat(span <= 60 ? "%H:%M:%S" : "%H:%M")(new Date(at)),
  };
  if (span > 60)
    x.ticks = (n) =>
      time
        .ticks(n)
        .filter((tick) => tick.getSeconds() === 0)
        .map(Number);
  /** @param {number} at */
  const describe = (at) => {
    const point = points.findLast((candidate) => candidate.at <= at);
    if (!point) return "Nothing is known of this time";
    return `${clock(new Date(at).toISOString())} · ${point.busy} of ${point.lanes} busy · ${number(point.queued)} queued`;
  };
  /** @type {(label: string, series: ("busy" | "queued" | "lanes")[]) => import("../base/dom.js").Children} */
  const chart = (label, series) =>
    h(Chart, {
      label: `${label} of ${pool.pool}`,
      height: 160,
      x,
      y: countAxis(d3.max(points, (point) => d3.max(series, (name) => point[name])) ?? 0),
      describe,
      marks: (toX, toY) =>
        series.map((name) =>
          steps(
            name,
            points.map((point) => [toX(point.at), toY(point[name])]),
            name === "lanes" ? undefined : toY(0),
          ),
        ),
    });
  return el(
    "section.card",
    { "aria-label": keyOf(pool) },
    el(
      "div.toolbar",
      el("h2", el("span.faint", `${pool.namespace} / `), pool.pool),
      pool.lanes === 0 && badge("paused"),
      h(Resize, { path, lanes: pool.lanes }),
    ),
    el(
      "div.halves.padded",
      el(
        "div",
        el(
          "div.caption",
          el("p", el("b.large", number(pool.busy)), ` of ${count(pool.lanes, "lane")} busy`),
          legend([
            ["busy", "Busy"],
            ["lanes", "Lanes"],
          ]),
        ),
        chart("Busy lanes", ["busy", "lanes"]),
      ),
      el(
        "div",
        el(
          "div.caption",
          el("p", el("b.large", number(pool.queued)), " ready and without a lane"),
          legend([["queued", "Queued"]]),
        ),
        chart("Queue depth", ["queued"]),
      ),
    ),
  );
}

/** @param {{path: string, lanes: number}} props */
function Resize({ path, lanes }) {
  const [typed, setTyped] = useState(/** @type {string | null} */ (null));
  const [problem, setProblem] = useState("");
  /** @param {Event} event */
  const onSubmit = (event) => {
    event.preventDefault();
    setProblem("");
    send("PUT", path, { lanes: Number(typed ?? lanes) }).then(
      () => setTyped(null),
      (error) => setProblem(error.message),
    );
  };
  const field = el("input", {
    type: "number",
    min: 0,
    required: true,
    title: "0 pauses the pool. Attempts in flight finish.",
    value: typed ?? lanes,
    onInput: (/** @type {Event} */ event) => setTyped(valueOf(event)),
  });
  return el(
    "form.fields",
    { onSubmit },
    problem && el("span.bad", { role: "alert" }, problem),
    el("label", "Lanes ", field),
    el("button", "Resize"),
  );
}
