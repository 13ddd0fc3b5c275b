import { h, isValidElement } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** @typedef {import("preact").ComponentChildren} Children */

/**
 * An element such as `div.card.wide`, with optional attributes and then its children. Strings
 * always become text.
 *
 * @param {string} selector
 * @param {...(Children | Record<string, unknown>)} rest
 * @returns {import("preact").VNode<any>}
 */
export function el(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const first = rest[0];
  const hasAttributes =
    typeof first === "object" && first !== null && !Array.isArray(first) && !isValidElement(first);
  /** @type {Record<string, unknown>} */
  const attributes = hasAttributes ? { ...first } : {};
  attributes.class = [...classes, attributes.class].filter(Boolean).join(" ") || undefined;
  return h(tag, attributes, ...rest.slice(hasAttributes ? 1 : 0));
}

/**
 * A reference for an element, and that element's width as it changes.
 *
 * @returns {[import("preact").RefObject<HTMLElement>, number]}
 */
export function useWidth() {
  /** @type {import("preact").RefObject<HTMLElement>} */
  const element = useRef(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const measure = () => setWidth(element.current?.clientWidth ?? 0);
    const observer = new ResizeObserver(measure);
    if (element.current) observer.observe(element.current);
    measure();
    return () => observer.disconnect();
  }, []);
  return [element, width];
}

/** @param {string} title */
export function useTitle(title) {
  useLayoutEffect(() => {
    document.title = `${title} · dagspan`;
  }, [title]);
}

/** @param {Event} event */
export function valueOf(event) {
  return /** @type {HTMLInputElement} */ (event.currentTarget).value;
}
