import { useState } from "preact/hooks";
import { el, useWidth } from "../base/dom.js";

/** @typedef {import("../base/dom.js").Children} Children */
/** @typedef {d3.ScaleLinear<number, number>} Scale */
/** @typedef {{domain: number[], ticks: (count: number) => number[], text: (value: number) => string}} Axis */

const MARGIN = { top: 10, right: 12, bottom: 24 };
const ROUND_SECONDS = [
  15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400,
];

/**
 * Ticks at round lengths of time.
 *
 * @param {number} from
 * @param {number} to
 * @param {number} count
 */
export function durationTicks(from, to, count) {
  const least = (to - from) / Math.max(1, count);
  if (least <= 10) return d3.ticks(from, to, count);
  const step = ROUND_SECONDS.find((round) => round >= least) ?? Math.ceil(least / 86400) * 86400;
  return d3.range(Math.ceil(from / step) * step, to + 1e-9, step);
}

/**
 * An axis of whole numbers from 0, with some room above.
 *
 * @param {number} most
 * @returns {Axis}
 */
export function countAxis(most) {
  const top = Math.max(1, most) * 1.1;
  return {
    domain: [0, top],
    ticks: (n) => d3.ticks(0, top, n).filter(Number.isInteger),
    text: d3.format("~s"),
  };
}

/**
 * Axes and a grid around marks, as wide as there is room.
 *
 * @param {object} props
 * @param {string} props.label
 * @param {number} props.height
 * @param {Axis} props.x
 * @param {Axis} props.y
 * @param {(x: Scale, y: Scale) => Children} props.marks
 * @param {(value: number) => string} [props.describe] the text for the pointer's place on x
 */
export function Chart({ label, height, x, y, marks, describe }) {
  const [box, width] = useWidth();
  const [pointer, setPointer] = useState(NaN);
  const yTicks = y.ticks(Math.max(2, height / 60));
  const left = Math.max(32, 14 + 6.5 * Math.max(0, ...yTicks.map((tick) => y.text(tick).length)));
  const right = width - MARGIN.right;
  const bottom = height - MARGIN.bottom;
  const xScale = d3.scaleLinear(x.domain, [left, right]);
  const yScale = d3.scaleLinear(y.domain, [bottom, MARGIN.top]);
  const isPointing = describe && pointer >= left && pointer <= right;
  const attributes = {
    width,
    height,
    role: "group",
    "aria-label": label,
    onPointerMove: (/** @type {PointerEvent} */ event) => setPointer(d3.pointer(event)[0]),
    onPointerLeave: () => setPointer(NaN),
  };
  return el(
    "div.chart",
    { ref: box },
    width > 0 &&
      el(
        "svg",
        attributes,
        yTicks.map((tick) =>
          el(
            "g",
            { transform: `translate(0,${Math.round(yScale(tick)) + 0.5})` },
            el("line.grid", { x1: left, x2: right }),
            el("text.tick.end", { x: left - 8, dy: 4 }, y.text(tick)),
          ),
        ),
        x
          .ticks(width / 120)
          .filter((tick) => xScale(tick) < width - 24)
          .map((tick) => el("text.tick.middle", { x: xScale(tick), y: height - 6 }, x.text(tick))),
        el("g", marks(xScale, yScale)),
        isPointing && el("line.pointer", { x1: pointer, x2: pointer, y1: MARGIN.top, y2: bottom }),
      ),
    isPointing && el("div.readout", describe(xScale.invert(pointer))),
  );
}

/**
 * A series of steps as a line, and optionally the area under it.
 *
 * @param {string} tone
 * @param {[number, number][]} points in pixels
 * @param {number} [baseline]
 */
export function steps(tone, points, baseline) {
  return el(
    `g.${tone}`,
    baseline !== undefined &&
      el("path.area", { d: d3.area().y0(baseline).curve(d3.curveStepAfter)(points) }),
    el("path.line", { d: d3.line().curve(d3.curveStepAfter)(points) }),
  );
}

/** @param {([string, string] | false)[]} entries the class of each swatch, and its meaning */
export function legend(entries) {
  return el(
    "ul.legend",
    entries.map((entry) => entry && el("li", el(`span.swatch.${entry[0]}`), entry[1])),
  );
}

/**
 * Labelled bars on one scale.
 *
 * @param {{label: Children, value: number, text: string, tone: string}[]} rows
 * @param {number} [most] the value of a full bar
 */
export function bars(rows, most = Math.max(...rows.map((row) => row.value))) {
  return el(
    "dl.bars",
    rows.map(({ label, value, text, tone }) => [
      el("dt", label),
      el("dd.track", el(`span.${tone}`, { style: { width: `${(100 * value) / (most || 1)}%` } })),
      el("dd.figure", text),
    ]),
  );
}
