package dev.renga.console.internal.shell;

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

/**
 * One Gogo command. A subclass has one public method, named after the command, that takes {@link
 * Arguments}. The method's {@link Descriptor} is the summary, and the parameter's is the text of
 * the {@link Usage}, indented as Gogo's {@code help} needs it.
 *
 * <p>It is a {@link Function} because only those get their words as typed: on the way to a plain
 * method, Gogo turns {@code 007} into 7 and {@code null} into no value at all.
 */
public abstract class Command implements Function {
  private final String name;

  /** Takes the scoped name, such as {@code dev:tree}. */
  protected Command(String name) {
    this.name = name;
  }

  /** What the command takes. */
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
      Arguments arguments = new Arguments(usage, texts(usage, words), session.currentDir(), out);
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
      return getClass().getMethod(name.substring(name.indexOf(':') + 1), Arguments.class);
    } catch (NoSuchMethodException e) {
      throw new LinkageError(getClass() + " has no method for " + name, e);
    }
  }
}
