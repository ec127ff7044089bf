package dev.renga.console;

import java.io.InterruptedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.channels.ClosedByInterruptException;
import java.util.ArrayList;
import java.util.List;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Descriptor;
import org.apache.felix.service.command.Function;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The commands that a bundle adds to the console, in any scope.
 *
 * <pre>
 * &#64;Component(service = Commands.class, scope = ServiceScope.PROTOTYPE)
 * &#64;CommandNames({"dev:depth"})
 * public final class DepthCommands extends Commands {
 *   private final DeviceManager manager;
 *
 *   &#64;Activate
 *   public DepthCommands(&#64;Reference DeviceManager manager) {
 *     this.manager = manager;
 *   }
 *
 *   &#64;Descriptor("show how deep a node lies")
 *   public void depth(
 *       &#64;Descriptor("""
 *           NODE [--json]
 *               NODE    a path, or any unambiguous end of one
 *               --json  print JSON""") Arguments arguments) {
 *     String path = Names.nodes(manager).resolve(arguments.text("NODE"));
 *     int depth = path.split("/").length - 1;
 *     if (arguments.wantsJson()) {
 *       arguments.out().json(new Json().with("path", path).with("depth", depth));
 *     } else {
 *       new Table().row("NODE", "DEPTH").row(path, "" + depth).print(arguments.out());
 *     }
 *   }
 * }
 * </pre>
 *
 * <p>A command is a public method, named as the command is without its scope ({@code setInfo} for
 * {@code driver:set-info}), that takes {@link Arguments}. The method's {@link Descriptor} is the
 * summary, and the parameter's is the text of the {@link Usage}. Whatever it throws becomes one
 * line for the user. Ctrl-C interrupts its thread.
 *
 * <p>The service has prototype scope: an instance serves one command and is soon discarded, so keep
 * lasting state in another service. No class of the bundle is loaded until one of its commands is
 * run, completed or listed by {@code help}.
 */
// A Function, because only those get their words as typed: on the way to a plain method, Gogo turns
// 007 into 7 and null into no value at all.
@ConsumerType
public abstract class Commands implements Function {
  /** The service property that lists the scoped names, as a {@code String[]}. */
  public static final String NAMES = "renga.command.names";

  private volatile String name = "";

  /** For subclasses. */
  protected Commands() {}

  /**
   * Makes this instance the Gogo function for one of its commands. The console calls it, and so may
   * a test.
   *
   * @param name the scoped name, such as {@code dev:tree}
   */
  public final Function select(String name) {
    this.name = name;
    return this;
  }

  /**
   * What a word that is being typed may become; see {@link Names#completions}. Where the answer is
   * empty, the console completes {@code NODE} as a node, {@code PATH} as a devfs path, and {@code
   * FILE}, {@code JAR}, {@code DIR} and {@code SOCKET} as files.
   *
   * @param value what the usage says stands there, such as {@code DISK}
   */
  public List<String> complete(String value, String word) {
    return List.of();
  }

  /** What the selected command takes. */
  public final Usage usage() {
    Method body = body();
    return Usage.parse(
        name,
        body.getAnnotation(Descriptor.class).value(),
        body.getParameters()[0].getAnnotation(Descriptor.class).value());
  }

  @Override
  public final @Nullable Object execute(CommandSession session, List<Object> words) {
    Usage usage = usage();
    try (Output out = new Output(session)) {
      Arguments arguments = new Arguments(usage, texts(usage, words), session, out);
      if (arguments.has(Usage.HELP)) {
        usage.print(out);
      } else {
        run(arguments);
      }
    } catch (Output.ReaderGoneException expected) {
      // As in `dev:list | head`: the rest of the pipeline has all that it wants.
    }
    return null;
  }

  private static List<String> texts(Usage usage, List<Object> words) {
    List<String> texts = new ArrayList<>();
    for (Object word : words) {
      if (word == null) {
        throw usage.error("argument " + (texts.size() + 1) + " is a variable with no value");
      } else if (word instanceof List<?> expanded) {
        expanded.forEach(each -> texts.add(String.valueOf(each)));
      } else {
        texts.add(word.toString());
      }
    }
    return texts;
  }

  private void run(Arguments arguments) {
    try {
      Method body = body();
      body.setAccessible(true);
      body.invoke(this, arguments);
    } catch (InvocationTargetException e) {
      throw failure(e.getTargetException());
    } catch (IllegalAccessException e) {
      throw new LinkageError(name + " cannot be called", e);
    }
  }

  private RuntimeException failure(Throwable cause) {
    if (cause instanceof CommandException || cause instanceof Output.ReaderGoneException) {
      return (RuntimeException) cause;
    }
    if (cause instanceof InterruptedException
        || cause instanceof InterruptedIOException
        || cause instanceof ClosedByInterruptException) {
      Thread.currentThread().interrupt();
      return new CommandException(name + " was interrupted", cause);
    }
    return new CommandException(CommandException.describe(cause), cause);
  }

  private Method body() {
    try {
      StringBuilder method = new StringBuilder(name.substring(name.indexOf(':') + 1));
      for (int at = method.indexOf("-"); at >= 0; at = method.indexOf("-")) {
        method.replace(at, at + 2, String.valueOf(Character.toUpperCase(method.charAt(at + 1))));
      }
      return getClass().getMethod(method.toString(), Arguments.class);
    } catch (NoSuchMethodException e) {
      throw new LinkageError(getClass() + " has no method for " + name, e);
    }
  }
}
