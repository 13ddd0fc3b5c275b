openapi: 3.1.0
info:
  title: dagspan
  version: "1"
  description: |
    Times are ISO-8601 instants, and lengths of time are seconds. Later releases may add fields.

    An id in a path is percent-encoded, its slashes too. For the ids `.` and `..`, which clients
    resolve as folders, put `-` in the path and the id in a query parameter of the same name.
security: [{}, { token: [] }]
tags:
  - { name: runs }
  - { name: pools }
  - { name: service }
  - { name: pages, description: "Data for the dashboard's own pages. It may change with any release." }

paths:
  /api/runs:
    get:
      tags: [runs]
      operationId: listRuns
      summary: The runs, newest first
      parameters:
        - { name: namespace, in: query, schema: { type: string } }
        - { name: name, in: query, schema: { type: string }, description: The workflow's whole name. }
        - { name: search, in: query, schema: { type: string }, description: "A part of the name or the id, in any case." }
        - { name: state, in: query, schema: { type: array, items: { $ref: "#/components/schemas/RunState" } } }
        - { name: after, in: query, schema: { type: string }, description: The `next` of the page before. }
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: One page.
          content: { application/json: { schema: { $ref: "#/components/schemas/RunList" } } }
        default: { $ref: "#/components/responses/Error" }
    post:
      tags: [runs]
      operationId: submit
      summary: Submit a workflow
      requestBody:
        required: true
        description: At most 8 MiB, in any format that `dagspan submit` reads. Its content tells which.
        content:
          application/json: { schema: { type: object, required: [tasks] } }
          "*/*": {}
      responses:
        "201": { $ref: "#/components/responses/Run", description: Accepted. `Location` is the new run. }
        "200": { $ref: "#/components/responses/Run", description: The same id and content were submitted before. }
        default: { $ref: "#/components/responses/Error" }
  /api/runs/{namespace}/{run}:
    parameters: &run
      - $ref: "#/components/parameters/namespace"
      - $ref: "#/components/parameters/run"
    get:
      tags: [runs]
      operationId: getRun
      summary: A run's summary
      responses: &summary
        "200": { $ref: "#/components/responses/Run" }
        default: { $ref: "#/components/responses/Error" }
  /api/runs/{namespace}/{run}/cancel:
    parameters: *run
    post: { tags: [runs], operationId: cancel, summary: End a run and stop its attempts, responses: *summary }
  /api/runs/{namespace}/{run}/pause:
    parameters: *run
    post: { tags: [runs], operationId: pause, summary: Dispatch no new attempts, responses: *summary }
  /api/runs/{namespace}/{run}/resume:
    parameters: *run
    post: { tags: [runs], operationId: resume, summary: Dispatch again, responses: *summary }
  /api/runs/{namespace}/{run}/retry:
    parameters: *run
    post: { tags: [runs], operationId: retry, summary: Run again what did not succeed, responses: *summary }
  /api/runs/{namespace}/{run}/tasks:
    parameters: *run
    get:
      tags: [runs]
      operationId: listTasks
      summary: The tasks in the order of the definition, each with its last attempt
      parameters:
        - { name: state, in: query, schema: { type: array, items: { $ref: "#/components/schemas/TaskState" } } }
        - { name: search, in: query, schema: { type: string }, description: "A part of the id, in any case." }
        - { name: offset, in: query, schema: { type: integer, minimum: 0, default: 0 } }
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: One page.
          content: { application/json: { schema: { $ref: "#/components/schemas/TaskList" } } }
        default: { $ref: "#/components/responses/Error" }
  /api/runs/{namespace}/{run}/tasks/{task}:
    parameters:
      - $ref: "#/components/parameters/namespace"
      - $ref: "#/components/parameters/run"
      - { name: task, in: path, required: true, schema: { type: string } }
    get:
      tags: [runs]
      operationId: getTask
      summary: A task with its output, its neighbours and its last 100 attempts
      responses:
        "200":
          description: The task.
          content: { application/json: { schema: { $ref: "#/components/schemas/Task" } } }
        default: { $ref: "#/components/responses/Error" }
  /api/pools:
    get:
      tags: [pools]
      operationId: listPools
      summary: The pools of all namespaces
      responses:
        "200":
          description: By namespace and name.
          content:
            application/json:
              schema:
                type: object
                required: [pools]
                properties: { pools: { type: array, items: { $ref: "#/components/schemas/Pool" } } }
        default: { $ref: "#/components/responses/Error" }
  /api/pools/{namespace}/{pool}:
    parameters: &pool
      - $ref: "#/components/parameters/namespace"
      - { name: pool, in: path, required: true, schema: { type: string } }
    put:
      tags: [pools]
      operationId: setPool
      summary: Create or resize a pool
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [lanes]
              properties: { lanes: { type: integer, minimum: 0, description: 0 pauses the pool. } }
      responses:
        "200":
          description: The pool as it stands afterwards.
          content: { application/json: { schema: { $ref: "#/components/schemas/Pool" } } }
        default: { $ref: "#/components/responses/Error" }

  /healthz:
    get:
      tags: [service]
      operationId: health
      summary: Whether Kafka answers, the topics are read, and this process's scheduler is at work
      security: []
      responses:
        "200": { description: All is well., content: { application/json: { schema: { type: object } } } }
        "503": { $ref: "#/components/responses/Error" }
    head:
      tags: [service]
      operationId: healthStatus
      summary: The same, as a status alone
      security: []
      responses: { "200": { description: All is well. }, "503": { description: It is not. } }
  /metrics:
    get:
      tags: [service]
      operationId: metrics
      summary: The metrics, for Prometheus
      responses: { "200": { description: Its text format., content: { text/plain: {} } } }
  /api/openapi.yaml:
    get:
      tags: [service]
      operationId: describe
      summary: This description
      responses: { "200": { description: OpenAPI., content: { application/yaml: {} } } }

  /api/runs/{namespace}/{run}/plan:
    parameters: *run
    get:
      tags: [pages]
      operationId: plan
      summary: The graph and the plan, in columns
      responses: &pageData
        "200": { description: The data., content: { application/json: { schema: { type: object } } } }
        default: { $ref: "#/components/responses/Error" }
  /api/runs/{namespace}/{run}/timeline:
    parameters: *run
    get: { tags: [pages], operationId: timeline, summary: Every task's state and every attempt, responses: *pageData }
  /api/runs/{namespace}/{run}/what-if:
    parameters: *run
    get: { tags: [pages], operationId: whatIf, summary: The makespan on fewer or more lanes, responses: *pageData }
  /api/runs/{namespace}/{run}/load:
    parameters: *run
    get: { tags: [pages], operationId: load, summary: The tasks in flight over time, responses: *pageData }
  /api/workflows/{namespace}/{name}/slower:
    parameters:
      - $ref: "#/components/parameters/namespace"
      - { name: name, in: path, required: true, schema: { type: string } }
    get: { tags: [pages], operationId: slower, summary: The tasks that have become slower, responses: *pageData }
  /api/pools/{namespace}/{pool}/history:
    parameters: *pool
    get:
      tags: [pages]
      operationId: poolHistory
      summary: Busy lanes and queue depth over time
      parameters: [{ name: seconds, in: query, schema: { type: integer, minimum: 1, maximum: 86400, default: 900 } }]
      responses: *pageData

components:
  securitySchemes:
    token: { type: http, scheme: bearer, description: Needed if the server was started with one. }
  parameters:
    namespace: { name: namespace, in: path, required: true, schema: { type: string } }
    run: { name: run, in: path, required: true, schema: { type: string } }
    limit: { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
  responses:
    Run:
      description: The run as it stands.
      content: { application/json: { schema: { $ref: "#/components/schemas/Run" } } }
    Error:
      description: |
        400 `invalid`, 401 `unauthorized`, 403 `forbidden`, 404 `unknown-run` or `not-found`,
        405 `method-not-allowed`, 409 `conflict`, 413 `too-large`, 422 `summarized` (the run is too
        large for this answer), 500 `internal`, or 503 `unavailable` (ask again).
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
  schemas:
    Error:
      type: object
      required: [code, reason]
      properties: { code: { type: string }, reason: { type: string } }
    Time: { type: string, format: date-time }
    RunState: { enum: [running, paused, succeeded, failed, cancelled] }
    TaskState:
      enum: [waiting, dispatched, running, retrying, succeeded, failed, skipped, upstream-failed, cancelled]
    RunList:
      type: object
      required: [runs, counts, namespaces]
      properties:
        runs: { type: array, items: { $ref: "#/components/schemas/Run" } }
        next: { type: string, description: Present if more follow. }
        counts:
          description: The runs in each state that meet the rest of the filter.
          additionalProperties: { type: integer }
        namespaces: { type: array, items: { type: string }, description: All that have runs. }
    Run:
      description: A message of the runs topic, whose schema in topics/ explains each field.
      type: object
      required: [namespace, run, name, state, mode, priority, submittedAt, acceptedAt, updatedAt, tasks, plan]
      properties:
        namespace: { type: string }
        run: { type: string }
        name: { type: string }
        state: { $ref: "#/components/schemas/RunState" }
        mode: { enum: [eager, slotted] }
        priority: { type: integer }
        k: { type: integer }
        submittedAt: { $ref: "#/components/schemas/Time" }
        acceptedAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
        endedAt: { $ref: "#/components/schemas/Time" }
        estimatedEnd: { $ref: "#/components/schemas/Time" }
        makespan: { type: number }
        tasks:
          required: [total, waiting, running, succeeded, failed, skipped, upstreamFailed, cancelled]
          additionalProperties: { type: integer }
        plan:
          required: [makespan, lowerBound, optimal, unit, price, k]
          properties:
            makespan: { type: number }
            lowerBound: { type: number }
            optimal: { type: boolean }
            unit: { enum: [seconds, slots] }
            price: { type: string }
            k: { type: integer }
        criticalChain: { type: array, items: { type: string } }
        breakdown: { required: [work, waiting, retries, overhead], additionalProperties: { type: number } }
        error: { type: string }
    TaskList:
      type: object
      required: [tasks, total]
      properties:
        tasks: { type: array, items: { $ref: "#/components/schemas/Task" } }
        total: { type: integer, description: The tasks that meet the filter. }
    Task:
      type: object
      required: [id, state, pool, trigger, plan, attemptCount, attempts]
      properties:
        id: { type: string }
        state: { $ref: "#/components/schemas/TaskState" }
        pool: { type: string }
        trigger: { enum: [all-succeeded, all-done, any-failed] }
        plan:
          required: [rank, slot, lane, start, end, critical]
          properties:
            rank: { type: integer, description: Its place by price; 0 is the dearest. }
            slot: { type: integer }
            lane: { type: integer }
            start: { type: number, description: "From acceptance, in the plan's unit." }
            end: { type: number }
            critical: { type: boolean, description: Whether it is on the chain that decides the plan. }
        attemptCount: { type: integer }
        attempts: { type: array, items: { $ref: "#/components/schemas/Attempt" } }
        waiting:
          description: Why no worker is at work on it.
          required: [reason, detail]
          properties:
            reason: { enum: [dependency, backoff, run-paused, slot, run-limit, pool-paused, pool-full, worker, scheduler] }
            detail: { type: string }
        error: { type: string }
        output: {}
        dependencies: { $ref: "#/components/schemas/Neighbours" }
        dependents: { $ref: "#/components/schemas/Neighbours" }
    Attempt:
      type: object
      required: [attempt, lane, dispatchedAt]
      properties:
        attempt: { type: integer }
        lane: { type: integer }
        dispatchedAt: { $ref: "#/components/schemas/Time" }
        startedAt: { $ref: "#/components/schemas/Time" }
        endedAt: { $ref: "#/components/schemas/Time" }
        elapsed: { type: number }
        worker: { type: string }
        outcome: { enum: [succeeded, failed, skipped, cancelled, timed-out, lost, returned] }
        error: { type: string }
    Neighbours:
      description: At most 100 of them, those that have not ended first.
      required: [total, tasks]
      properties:
        total: { type: integer }
        tasks:
          type: array
          items:
            required: [id, state]
            properties: { id: { type: string }, state: { $ref: "#/components/schemas/TaskState" } }
    Pool:
      type: object
      required: [namespace, pool, lanes, busy, queued, time]
      properties:
        namespace: { type: string }
        pool: { type: string }
        lanes: { type: integer }
        busy: { type: integer }
        queued: { type: integer, description: Ready tasks without a lane. }
        time: { $ref: "#/components/schemas/Time" }
