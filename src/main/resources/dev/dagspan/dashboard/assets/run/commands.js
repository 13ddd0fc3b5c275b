import { useRef, useState } from "preact/hooks";
import { send } from "../base/api.js";
import { el } from "../base/dom.js";
import { below } from "../base/router.js";
import { capitalized } from "../base/words.js";
import { icon } from "../parts/icons.js";
import { isActive } from "../parts/states.js";

/**
 * The commands that the run's state allows.
 *
 * @param {{run: RunSummary, path: string}} props
 */
export function Commands({ run, path }) {
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState("");
  /** @type {import("preact").RefObject<HTMLDialogElement>} */
  const dialog = useRef(null);
  /** @param {string} command */
  const order = (command) => {
    dialog.current?.close();
    if (isBusy) return;
    setBusy(true);
    setProblem("");
    send("POST", below(path, command))
      .catch((error) => setProblem(capitalized(error.message)))
      .finally(() => setBusy(false));
  };
  /** @type {(command: string, iconName: string) => import("../base/dom.js").Children} */
  const button = (command, iconName) =>
    el(
      "button",
      { "aria-busy": isBusy, onClick: () => order(command) },
      icon(iconName),
      capitalized(command),
    );
  return el(
    "div.buttons",
    problem && el("span.bad", { role: "alert" }, problem),
    run.state === "running"
      ? button("pause", "paused")
      : run.state === "paused" && button("resume", "running"),
    (run.state === "failed" || run.state === "cancelled") && button("retry", "retrying"),
    isActive(run) &&
      el(
        "button.danger",
        { onClick: () => dialog.current?.showModal() },
        icon("cancelled"),
        "Cancel",
      ),
    el(
      "dialog",
      { ref: dialog, "aria-labelledby": "cancel-question" },
      el("h2", { id: "cancel-question" }, "Cancel this run?"),
      el("p", "Its attempts in flight are stopped. A retry can later run what did not succeed."),
      el(
        "div.buttons",
        el("button", { onClick: () => dialog.current?.close() }, "Keep it"),
        el("button.danger.filled", { onClick: () => order("cancel") }, "Cancel the run"),
      ),
    ),
  );
}
