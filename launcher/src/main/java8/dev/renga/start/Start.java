package dev.renga.start;

/** The entry point. It is compiled for Java 8, so that an old Java can say what is wrong. */
public final class Start {
  private static final int OLDEST_JAVA = 17;

  private Start() {}

  /** Checks the Java, and runs the launcher. */
  public static void main(String[] arguments) throws ReflectiveOperationException {
    String version = System.getProperty("java.specification.version");
    if (Double.parseDouble(version) < OLDEST_JAVA) {
      System.err.printf(
          "renga: needs Java %d or newer, but %s is Java %s; set JAVA_HOME to a newer one%n",
          OLDEST_JAVA, System.getProperty("java.home"), version);
      System.exit(1);
    }
    Class.forName("dev.renga.launcher.Main")
        .getMethod("main", String[].class)
        .invoke(null, (Object) arguments);
  }
}
