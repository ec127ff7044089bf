package dev.renga.session.internal;

import java.io.IOException;
import org.jline.utils.NonBlockingInputStream;

/**
 * The terminal's input for commands. A read with no time limit would outlast an interrupt, and take
 * the first key of the next command line.
 */
final class Keyboard extends NonBlockingInputStream {
  private static final long TURN_MILLIS = 60_000;

  private final NonBlockingInputStream keys;

  Keyboard(NonBlockingInputStream keys) {
    this.keys = keys;
  }

  @Override
  public int read(long timeout, boolean isPeek) throws IOException {
    int key = keys.read(timeout > 0 ? timeout : TURN_MILLIS, isPeek);
    while (key == READ_EXPIRED && timeout <= 0) {
      key = keys.read(TURN_MILLIS, isPeek);
    }
    return key;
  }

  @Override
  public int available() throws IOException {
    return keys.available();
  }
}
