package dev.renga.session.internal;

import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.felix.gogo.jline.Builtin;
import org.apache.felix.gogo.jline.Converters;
import org.apache.felix.gogo.jline.Posix;
import org.apache.felix.gogo.jline.Procedural;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Converter;
import org.apache.felix.service.command.Function;
import org.jline.terminal.Terminal;
import org.jline.terminal.impl.DumbTerminal;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceFactory;
import org.osgi.framework.ServiceRegistration;

/**
 * The commands that Gogo JLine's activator would register. That bundle is never started, because
 * its activator also takes the terminal, even from a daemon. No class loads before it is used.
 */
final class GogoBuiltins {
  /** The variable in which Gogo's tools look for the terminal. */
  static final String TERMINAL = ".terminal";

  /** A variable with this prefix is computed on each read, and hides the plain one. */
  private static final String COMPUTED = "#";

  private GogoBuiltins() {}

  /** Registers the commands, for as long as the bundle runs. */
  static void register(BundleContext context, CommandProcessor processor) {
    BundleContext system = context.getBundle(0).getBundleContext();
    context.registerService(Converter.class, new Converters(system), null);
    add(
        context,
        "felix",
        BundleCommands.NAMES,
        () -> new BundleCommands(system, new DriverChanges(context)));
    add(
        context,
        "gogo",
        "each if not throw try until while break continue",
        () -> new Procedural());
    add(
        context,
        "gogo",
        "format getopt new set tac type jobs fg bg history __files",
        () -> new Builtin());
    add(
        context,
        "gogo",
        "cat echo grep sort sleep cd pwd ls less watch head tail clear wc date",
        () -> new Posix(processor));
  }

  /** Sets up a session that has no terminal: the tools then write no colours. */
  static void prepare(CommandSession session) {
    session.put("SCOPE", "gogo:*");
    Function plain =
        (ignored, arguments) ->
            new DumbTerminal(
                "renga",
                Terminal.TYPE_DUMB,
                InputStream.nullInputStream(),
                OutputStream.nullOutputStream(),
                StandardCharsets.UTF_8);
    session.put(COMPUTED + TERMINAL, plain);
  }

  /** Gives a prepared session a real terminal. */
  static void attach(CommandSession session, Terminal terminal) {
    session.put(COMPUTED + TERMINAL, null);
    session.put(TERMINAL, terminal);
  }

  private static void add(
      BundleContext context, String scope, String names, Supplier<Object> commands) {
    Map<String, Object> properties =
        Map.of(
            CommandProcessor.COMMAND_SCOPE,
            scope,
            CommandProcessor.COMMAND_FUNCTION,
            names.split(" ", -1),
            Constants.SERVICE_RANKING,
            1);
    context.registerService(
        Object.class.getName(), new Lazy(commands), FrameworkUtil.asDictionary(properties));
  }

  private record Lazy(Supplier<Object> commands) implements ServiceFactory<Object> {
    @Override
    public Object getService(Bundle user, ServiceRegistration<Object> registration) {
      return commands.get();
    }

    @Override
    public void ungetService(
        Bundle user, ServiceRegistration<Object> registration, Object unused) {}
  }
}
