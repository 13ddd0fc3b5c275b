package dev.dagspan.dashboard.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SlowdownsTest {
  @Test
  void onlyALastingAndNoticeableSlowdownIsReported() {
    Map<String, Double> before = Map.of("slowed", 10.0, "spiked", 10.0, "tiny", 0.001);
    Map<String, Double> lately = Map.of("slowed", 15.0, "spiked", 10.0, "tiny", 0.01);
    Map<String, Double> last = Map.of("slowed", 15.0, "spiked", 99.0, "tiny", 0.01, "new", 50.0);

    Slowdowns.Report report =
        Slowdowns.compare(List.of(last, lately, lately, before, before, before, before));

    assertThat(report.tasks()).containsExactly(new Slowdowns.Slower("slowed", 10, 15));
  }
}
