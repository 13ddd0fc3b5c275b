package dev.dagspan.testing;

import dev.dagspan.client.RefusedException;
import dev.dagspan.format.InvalidInputException;
import dev.dagspan.format.Records;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.worker.Handler;
import java.io.ByteArrayInputStream;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Runs workflows through the scheduler's own logic, on the calling thread.
 *
 * <pre>{@code
 * TestRun run = WorkflowTester.with(handler).run(workflow);
 * assertEquals(RunState.SUCCEEDED, run.summary().state());
 * }</pre>
 *
 * <p>The clock is virtual. An attempt takes its task's duration, or no time if it has none,
 * whatever its handler takes. Backoffs and timeouts pass without waiting.
 */
public final class WorkflowTester {
  private static final int DEFAULT_LANES = 4;

  private final Pool otherPools;
  private final Map<String, Pool> pools;

  record Pool(int lanes, Handler handler) {}

  private WorkflowTester(Pool otherPools, Map<String, Pool> pools) {
    this.otherPools = otherPools;
    this.pools = pools;
  }

  /** A tester in which every pool has four lanes and this handler. */
  public static WorkflowTester with(Handler handler) {
    return new WorkflowTester(new Pool(DEFAULT_LANES, handler), Map.of());
  }

  /** The same, with other lanes and another handler for one pool. */
  public WorkflowTester pool(String name, int lanes, Handler handler) {
    if (lanes < 1 || lanes > Limits.LANES) {
      throw new IllegalArgumentException(
          "a pool needs 1 to " + Limits.LANES + " lanes here, not " + lanes);
    }
    Map<String, Pool> more = new HashMap<>(pools);
    more.put(name, new Pool(lanes, handler));
    return new WorkflowTester(otherPools, more);
  }

  /**
   * Runs a workflow to its end, on a fresh scheduler.
   *
   * @throws RefusedException if a server would refuse it
   */
  public TestRun run(Workflow workflow) {
    Workflow checked;
    try {
      checked = Records.workflow(new ByteArrayInputStream(Json.write(workflow)));
    } catch (InvalidInputException e) {
      throw new RefusedException(Rejection.Code.INVALID, String.valueOf(e.getMessage()));
    }
    Map<String, Pool> used = new LinkedHashMap<>();
    checked.tasks().stream()
        .map(checked::poolOf)
        .forEach(name -> used.put(name, pools.getOrDefault(name, otherPools)));
    return new VirtualCluster(used).run(checked);
  }
}
