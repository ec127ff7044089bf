package dev.renga.session.internal;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.felix.gogo.jline.Shell;
import org.apache.felix.service.command.CommandSession;
import org.jline.builtins.Completers.CompletionData;
import org.jline.builtins.Completers.CompletionEnvironment;
import org.jline.reader.LineReader;
import org.jline.reader.ParsedLine;

/** Tab completion from the session's table, as in Gogo's own shell. Other bundles add to it. */
final class Completion implements CompletionEnvironment {
  private static final List<String> TAKE_FILES =
      List.of("felix:install", "felix:update", "gogo:cat", "gogo:cd", "gogo:less", "gogo:ls");

  private final CommandSession session;

  Completion(CommandSession session) {
    this.session = session;
    Map<String, List<CompletionData>> table = new ConcurrentHashMap<>();
    for (String command : TAKE_FILES) {
      table.put(command, List.of(new CompletionData(null, null, "gogo:__files", null)));
    }
    session.put(Shell.VAR_COMPLETIONS, table);
  }

  @Override
  public Map<String, List<CompletionData>> getCompletions() {
    return Shell.getCompletions(session);
  }

  @Override
  public Set<String> getCommands() {
    return Shell.getCommands(session);
  }

  @Override
  public String resolveCommand(String command) {
    return Shell.resolve(session, command);
  }

  @Override
  public String commandName(String command) {
    return command.substring(command.indexOf(':') + 1);
  }

  @Override
  public Object evaluate(LineReader reader, ParsedLine line, String function) throws Exception {
    session.put(Shell.VAR_COMMAND_LINE, line);
    return session.execute(function);
  }
}
