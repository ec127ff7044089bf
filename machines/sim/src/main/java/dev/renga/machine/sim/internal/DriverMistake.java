package dev.renga.machine.sim.internal;

/** A driver broke a rule of the virtio specification, so its device needs a reset. */
final class DriverMistake extends Exception {
  private static final long serialVersionUID = 1;

  DriverMistake(String what) {
    super(what, null, false, false);
  }

  /** Throws unless the rule was kept. */
  static void unless(boolean kept, String what) throws DriverMistake {
    if (!kept) {
      throw new DriverMistake(what);
    }
  }
}
