import { looksOf } from "../parts/states.js";

/**
 * @typedef {object} Bar
 * @property {number} task
 * @property {number} row
 * @property {number} from in seconds from acceptance
 * @property {number} work when the work began
 * @property {number} to Infinity while it goes on
 * @property {string} outcome
 * @property {string} looks
 * @property {boolean} isCritical
 *
 * @typedef {{pool: string, lane: number, actual: Bar[], planned: Bar[]}} Row
 *
 * @typedef {object} Scene
 * @property {string[]} ids
 * @property {Row[]} rows the lanes that the run uses or was planned on, by pool
 * @property {Bar[]} chain the last attempts of the critical chain
 */

/**
 * @param {import("../run/picture.js").Picture} picture
 * @param {number} scale the seconds for one unit of the plan
 * @returns {Scene}
 */
export function sceneOf({ plan, attempts, chain }, scale) {
  const critical = new Set(chain);
  /** @type {Map<number, Row>[]} */
  const lanesOfPool = plan.pools.map(() => new Map());
  /** @type {(task: number, lane: number) => Row} */
  const rowOf = (task, lane) => {
    const pool = plan.pool[task];
    const row = lanesOfPool[pool].get(lane) ?? {
      pool: plan.pools[pool],
      lane,
      actual: [],
      planned: [],
    };
    lanesOfPool[pool].set(lane, row);
    return row;
  };
  plan.ids.forEach((_, task) => {
    const from = plan.start[task] * scale;
    const to = plan.end[task] * scale;
    const bar = {
      task,
      row: 0,
      from,
      work: from,
      to,
      outcome: "planned",
      looks: "plan",
      isCritical: critical.has(task),
    };
    rowOf(task, plan.lane[task]).planned.push(bar);
  });
  /** @type {Map<number, Bar>} */
  const lastAttempts = new Map();
  for (const [task, lane, from, work, ended, outcome] of attempts) {
    const to = ended < 0 ? Infinity : ended;
    const bar = {
      task,
      row: 0,
      from,
      work,
      to,
      outcome,
      looks: looksOf(outcome),
      isCritical: critical.has(task),
    };
    rowOf(task, lane).actual.push(bar);
    if (bar.isCritical) lastAttempts.set(task, bar);
  }
  const rows = lanesOfPool.flatMap((lanes) => d3.sort(lanes.values(), (row) => row.lane));
  rows.forEach((row, index) => {
    for (const bars of [row.actual, row.planned]) {
      bars.sort((a, b) => a.from - b.from);
      for (const bar of bars) bar.row = index;
    }
  });
  return { ids: plan.ids, rows, chain: chain.flatMap((task) => lastAttempts.get(task) ?? []) };
}
