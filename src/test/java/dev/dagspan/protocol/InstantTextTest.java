package dev.dagspan.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.DateTimeException;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class InstantTextTest {
  @Test
  void writesAndReadsAsTheJdkDoes() {
    Random random = new Random(1);
    for (int i = 0; i < 500; i++) {
      long second = random.nextLong(-400_000_000_000L, 400_000_000_000L);
      for (int unit : List.of(1, 1_000, 1_000_000, 1_000_000_000)) {
        Instant time = Instant.ofEpochSecond(second, random.nextLong(1_000_000_000) / unit * unit);
        assertThat(InstantText.write(time)).isEqualTo(time.toString());
        assertThat(InstantText.read(time.toString())).isEqualTo(time);
      }
    }
  }

  @Test
  void readsOtherSpellingsOfTheRememberedMinute() {
    for (String rest : List.of("05Z", "59.5Z", "05.5+02:00", "05.Z", "00.123456789z")) {
      InstantText.read("2026-01-02T03:04:05Z");
      String text = "2026-01-02T03:04:" + rest;
      assertThat(InstantText.read(text)).isEqualTo(Instant.parse(text));
    }
  }

  @Test
  void refusesJunkAfterTheRememberedMinute() {
    InstantText.read("2026-01-02T03:04:05Z");
    for (String rest :
        List.of("", "05.5", "05.5xZ", "05.-5Z", "05.1234567890Z", "61.5Z", "x5.5Z")) {
      assertThatThrownBy(() -> InstantText.read("2026-01-02T03:04:" + rest))
          .isInstanceOf(DateTimeException.class);
    }
  }
}
