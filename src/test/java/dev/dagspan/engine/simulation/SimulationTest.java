package dev.dagspan.engine.simulation;

import org.junit.jupiter.api.Test;

/**
 * The long mode: {@code mvn test -Dtest=SimulationTest -Dsimulation.seeds=1000000}. To replay one
 * seed, add {@code -Dsimulation.first=SEED} and ask for 1.
 */
class SimulationTest {
  @Test
  void theInvariantsHoldUnderFaults() {
    long first = Long.getLong("simulation.first", 0);
    long seeds = Long.getLong("simulation.seeds", 2_000);
    for (long seed = first; seed < first + seeds; seed++) {
      try {
        new Simulation(seed).run();
      } catch (Violation | RuntimeException e) {
        throw new AssertionError(
            "replay with -Dsimulation.first=" + seed + " -Dsimulation.seeds=1: " + e, e);
      }
    }
  }
}
