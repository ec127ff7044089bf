package dev.renga.launcher;

import dev.renga.session.link.Lines;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/** The program {@code renga}. */
public final class Main {
  static final int FAILED = 1;
  private static final int WRONG_USAGE = 2;

  private Main() {}

  /** Does what the arguments ask, and ends the process. */
  public static void main(String[] arguments) {
    System.exit(run(List.of(arguments)));
  }

  private static int run(List<String> arguments) {
    try {
      Request request = Arguments.parse(arguments, System.getenv());
      if (request instanceof Request.Boot boot) {
        return Boot.run(boot);
      }
      if (request instanceof Request.Control control) {
        return ControlClient.run(control);
      }
      if (request instanceof Request.NewDriver project) {
        DriverProject.run(project);
      } else if (request == Request.Show.VERSION) {
        System.out.println("renga " + Main.class.getPackage().getImplementationVersion());
      } else {
        try (InputStream help = Main.class.getResourceAsStream("help.txt")) {
          help.transferTo(System.out);
        }
      }
      return 0;
    } catch (UsageException e) {
      Log.PROCESS.show(e.getMessage() + "; see renga --help");
      return WRONG_USAGE;
    } catch (IOException | InterruptedException e) {
      Log.PROCESS.show(Lines.describe(e));
      return FAILED;
    }
  }
}
