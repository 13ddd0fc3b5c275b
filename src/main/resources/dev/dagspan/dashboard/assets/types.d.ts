// The JSON that the pages read. openapi.yaml describes its stable part.

type RunState = "running" | "paused" | "succeeded" | "failed" | "cancelled";

type TaskState =
  | "waiting"
  | "dispatched"
  | "running"
  | "retrying"
  | "succeeded"
  | "failed"
  | "skipped"
  | "upstream-failed"
  | "cancelled";

type PlanUnit = "seconds" | "slots";

interface RunSummary {
  namespace: string;
  run: string;
  name: string;
  state: RunState;
  mode: string;
  priority: number;
  k?: number;
  submittedAt: string;
  acceptedAt: string;
  endedAt?: string;
  makespan?: number;
  estimatedEnd?: string;
  tasks: Record<
    | "total"
    | "waiting"
    | "running"
    | "succeeded"
    | "failed"
    | "skipped"
    | "upstreamFailed"
    | "cancelled",
    number
  >;
  plan: {
    makespan: number;
    lowerBound: number;
    optimal: boolean;
    unit: PlanUnit;
    price: string;
    k: number;
  };
  criticalChain?: string[];
  breakdown?: Record<"work" | "waiting" | "retries" | "overhead", number>;
  error?: string;
}

interface RunList {
  runs: RunSummary[];
  next?: string;
  counts: Partial<Record<RunState, number>>;
  namespaces: string[];
}

interface Attempt {
  attempt: number;
  lane: number;
  dispatchedAt: string;
  startedAt?: string;
  endedAt?: string;
  elapsed?: number;
  worker?: string;
  outcome?: string;
  error?: string;
}

interface Neighbours {
  total: number;
  tasks: { id: string; state: TaskState }[];
}

interface TaskRow {
  id: string;
  state: TaskState;
  pool: string;
  plan: { rank: number; slot: number; lane: number; start: number; end: number; critical: boolean };
  attemptCount: number;
  attempts: Attempt[];
  waiting?: { reason: string; detail: string };
  error?: string;
}

interface TaskDetail extends TaskRow {
  trigger: string;
  output?: unknown;
  dependencies: Neighbours;
  dependents: Neighbours;
}

/** One entry for each task, in the order of the definition. */
interface RunPlan {
  ids: string[];
  pools: string[];
  pool: number[];
  lane: number[];
  start: number[];
  end: number[];
  dependsOn: number[][];
}

/** Task, lane, then seconds from acceptance to dispatch, work and end, and the outcome. */
type AttemptRow = [number, number, number, number, number, string];

interface Timeline {
  states: TaskState[];
  attempts: AttemptRow[];
}

interface Series {
  step: number;
  values: number[];
}

interface Load {
  actual: Series;
  planned: Series;
}

interface WhatIf {
  unit: PlanUnit;
  measured: boolean;
  lanes: number;
  options: { lanes: number; makespan: number }[];
  unlimited: number;
  limit?: { pool?: string; makespan: number };
}

interface Slower {
  runs: number;
  recentRuns: number;
  tasks: { id: string; before: number; recent: number }[];
}

interface PoolStatus {
  namespace: string;
  pool: string;
  lanes: number;
  busy: number;
  queued: number;
}

interface PoolPoint {
  time: string;
  lanes: number;
  busy: number;
  queued: number;
}

/** What the graph's layout is asked, and what it answers. */
interface LayoutRequest {
  count: number;
  edges: [number, number][];
  width: number;
  height: number;
  direction: "LR" | "TB";
  rankGap: number;
  nodeGap: number;
}

interface Layout {
  width: number;
  height: number;
  nodes: { x: number; y: number }[];
  edges: { x: number; y: number }[][];
}

declare function importScripts(url: string): void;
