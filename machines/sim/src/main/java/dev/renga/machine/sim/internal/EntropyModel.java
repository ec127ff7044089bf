package dev.renga.machine.sim.internal;

import java.security.SecureRandom;

/** The entropy device (5.4). */
final class EntropyModel implements Model {
  /** A device may fill less than it is given, and a driver has to cope. */
  private static final int MOST_BYTES = 4096;

  /** Keeps the security providers from being loaded at boot. */
  private static final class Source {
    static final SecureRandom RANDOM = new SecureRandom();
  }

  @Override
  public int id() {
    return 4;
  }

  @Override
  public void serve(int queue, Chain request, long features) throws DriverMistake {
    DriverMistake.unless(request.in().remaining() == 0, "an entropy request has a readable buffer");
    byte[] bytes = new byte[(int) Math.min(request.out().remaining(), MOST_BYTES)];
    Source.RANDOM.nextBytes(bytes);
    request.out().write(bytes, bytes.length);
  }
}
