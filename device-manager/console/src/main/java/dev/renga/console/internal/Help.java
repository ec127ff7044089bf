package dev.renga.console.internal;

import dev.renga.console.CommandException;
import dev.renga.console.Commands;
import dev.renga.console.Usage;
import java.util.List;
import java.util.Optional;
import org.apache.felix.gogo.runtime.CommandProxy;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.jspecify.annotations.Nullable;

/**
 * A session's {@code help}: the usage for one of our commands, and Gogo's own for all else. Gogo's
 * would describe a command once for every other command of its class.
 */
final class Help implements Function {
  /** Asks something of the object behind a command, if that is one of ours. */
  static <T> Optional<T> ask(
      CommandSession session, String command, java.util.function.Function<Commands, T> question) {
    if (!(session.get(command) instanceof CommandProxy proxy)) {
      return Optional.empty();
    }
    try {
      return proxy.getTarget() instanceof Commands commands
          ? Optional.of(question.apply(commands))
          : Optional.empty();
    } finally {
      proxy.ungetTarget();
    }
  }

  @Override
  public @Nullable Object execute(CommandSession session, List<Object> words) throws Exception {
    String topic = words.size() == 1 ? String.valueOf(words.get(0)) : "";
    Optional<String> ours =
        ask(session, topic.contains(":") ? topic : "*:" + topic, own -> own.usage().command());
    if (ours.isPresent() && session.get(ours.get()) instanceof Function command) {
      return command.execute(session, List.of(Usage.HELP));
    }
    for (String name : List.of("gogo:help", "felix:help")) {
      if (session.get(name) instanceof Function gogos) {
        return gogos.execute(session, words);
      }
    }
    throw new CommandException("help needs the bundle org.apache.felix.gogo.command");
  }
}
