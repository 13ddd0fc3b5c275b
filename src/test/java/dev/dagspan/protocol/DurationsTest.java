package dev.dagspan.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DurationsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          90                    | 90
          1,5                   | 1.5
          0,125                 | 0.125
          1e3                   | 1000
          1e-999999999          | 0
          90s                   | 90
          250ms                 | 0.25
          1h30m                 | 5400
          5 min                 | 300
          5 Min.                | 300
          1.5h                  | 5400
          1 hour and 30 minutes | 5400
          2d 1us                | 172800.000001
          00:01:30              | 90
          100:00:00,5           | 360000.5
          PT90S                 | 90
          p1dt1h                | 90000
          """)
  void readsWhatPeopleWrite(String text, String seconds) {
    assertThat(Durations.seconds(Durations.parse(text))).isEqualByComparingTo(seconds);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1:30         | is ambiguous: write 1h30m or 1m30s
          1h30         | is ambiguous
          1,500        | is ambiguous: write 1500 or 1.500
          1 month      | is ambiguous
          -5s          | is negative
          PT-5S        | is negative
          1e999999999  | is longer than the limit
          ''           | is not a length of time
          soon         | is not a length of time
          NaN          | is not a length of time
          5s 5s        | is not a length of time
          1 200        | is not a length of time
          00:61:00     | is not a length of time
          """)
  void refusesWithTheCause(String text, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Durations.parse(text))
        .withMessageStartingWith(cause);
  }
}
