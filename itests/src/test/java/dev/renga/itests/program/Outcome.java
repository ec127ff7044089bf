package dev.renga.itests.program;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

/** How a run of the program ended: its status, and what it wrote to each stream. */
public record Outcome(int status, byte[] bytes, String err) {
  /** Standard output as text. */
  public String out() {
    return new String(bytes, UTF_8);
  }

  /** Asserts status 0 and an empty standard error, and returns standard output. */
  public String succeeded() {
    assertThat(err).as("standard error").isEmpty();
    assertThat(status).as("exit status").isZero();
    return out();
  }

  /** Asserts the status, and that standard error is one line that holds each of the words. */
  public Outcome saidOneLine(int expectedStatus, String... words) {
    assertThat(err).as("standard error").startsWith("renga: ").hasLineCount(1).contains(words);
    assertThat(status).as("exit status").isEqualTo(expectedStatus);
    return this;
  }
}
