import { isZoomGesture, wheelStep } from "../parts/controls.js";
import { AXIS_HEIGHT, Painter, bandsOf } from "./paint.js";

/** @typedef {Omit<import("./paint.js").Frame, "x" | "scrollTop"> & {end: number, gutter: number}} Content */

const RIGHT_MARGIN = 16;
const SHORTEST_SPAN = 0.005;

/** The stretch of time that the canvas shows, and the gestures that move it. */
export class Viewport {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLElement} scroller
   * @param {Content} content
   * @param {(span: number[] | null) => void} onSettled
   */
  constructor(canvas, scroller, content, onSettled) {
    this.canvas = canvas;
    this.scroller = scroller;
    this.content = content;
    this.onSettled = onSettled;
    /**
     * In seconds, so that it stays put while a live run grows. Null for the whole run.
     *
     * @type {number[] | null}
     */
    this.span = null;
    this.isMoving = false;
    this.request = 0;
    this.listen();
  }

  /** Applies each step of a gesture to the span, which alone says what is in view. */
  listen() {
    let last = d3.zoomIdentity;
    const gestures = /** @type {d3.ZoomBehavior<HTMLCanvasElement, unknown>} */ (d3.zoom())
      .filter(isZoomGesture)
      .wheelDelta(wheelStep)
      .clickDistance(4)
      .on("start", () => (this.isMoving = true))
      .on("zoom", (/** @type {d3.D3ZoomEvent<HTMLCanvasElement, unknown>} */ { transform }) => {
        const x = this.x();
        if (transform.k === last.k) this.scroller.scrollTop -= transform.y - last.y;
        this.show(x.range().map((pixel) => x.invert(last.applyX(transform.invertX(pixel)))));
        last = transform;
      })
      .on("end", () => {
        this.isMoving = false;
        this.onSettled(this.span);
      });
    d3.select(this.canvas).call(gestures).on("dblclick.zoom", null);
  }

  x() {
    const { end, gutter, width } = this.content;
    return d3.scaleLinear(this.span ?? [0, end], [gutter, width - RIGHT_MARGIN]);
  }

  /** @param {number[]} span */
  show([from, to]) {
    const { end } = this.content;
    if (to - from < SHORTEST_SPAN) return;
    const start = Math.max(0, Math.min(from, end - (to - from)));
    this.span = to - from >= end * 0.999 ? null : [start, start + to - from];
    this.draw();
  }

  /** @param {number} factor */
  zoom(factor) {
    const [from, to] = this.x().domain();
    const half = (to - from) / factor / 2;
    this.show([(from + to) / 2 - half, (from + to) / 2 + half]);
    this.onSettled(this.span);
  }

  /** @param {number} share of the span in view */
  pan(share) {
    const [from, to] = this.x().domain();
    this.show([from + (to - from) * share, to + (to - from) * share]);
    this.onSettled(this.span);
  }

  fit() {
    this.zoom(1e-12);
  }

  /**
   * The bar under the pointer, or within two pixels of it.
   *
   * @param {MouseEvent} event
   */
  barAt({ offsetX, offsetY }) {
    const { scene, rowHeight, now, gutter } = this.content;
    if (offsetY < AXIS_HEIGHT || offsetX < gutter) return undefined;
    const y = offsetY - AXIS_HEIGHT + this.scroller.scrollTop;
    const row = scene.rows[Math.floor(y / rowHeight)];
    const x = this.x();
    /** @param {import("./scene.js").Bar} bar */
    const distance = (bar) =>
      Math.max(x(bar.from) - offsetX, offsetX - x(bar.to === Infinity ? now : bar.to));
    const bars = y % rowHeight < bandsOf(rowHeight).plannedTop ? row?.actual : row?.planned;
    const nearest = d3.least(bars ?? [], distance);
    return nearest && distance(nearest) <= 2 ? nearest : undefined;
  }

  /** Paints at the next frame, however often it is asked before. */
  draw() {
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      const { width, height } = this.content;
      const context = this.canvas.getContext("2d");
      if (!context || width === 0) return;
      this.canvas.width = Math.round(width * devicePixelRatio);
      this.canvas.height = Math.round(height * devicePixelRatio);
      context.scale(devicePixelRatio, devicePixelRatio);
      new Painter(context, {
        ...this.content,
        x: this.x(),
        scrollTop: this.scroller.scrollTop,
      }).paint();
    });
  }
}
