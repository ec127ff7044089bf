package dev.renga.console.internal;

import dev.renga.console.Commands;
import dev.renga.console.Usage;
import dev.renga.console.Usage.Term;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.jline.builtins.Completers.CompletionData;
import org.jline.reader.ParsedLine;

/** Tab completion in Gogo's JLine shell. JLine may be absent, so only such a shell loads this. */
final class Completion implements Function {
  private static final String SELF = ".renga.complete";

  // The shell puts a completed word on the command line unquoted, so it must mean nothing to Gogo.
  private static final Pattern PLAIN_WORD = Pattern.compile("[\\p{L}\\p{N}/@,._+:-]+");

  private static final Set<String> FILES = Set.of("FILE", "JAR", "DIR", "SOCKET");

  private final Services services;

  Completion(Services services) {
    this.services = services;
  }

  /** Enters the commands in the shell's table of completions, and loads none of them. */
  void install(CommandSession session, List<String> commands, Map<String, Object> table) {
    session.put(SELF, this);
    for (String command : commands) {
      table.put(command, new Entries(session, command));
    }
  }

  /** A command's entries in the table, made when the shell first reads them. */
  private static final class Entries extends AbstractList<CompletionData> {
    private final CommandSession session;
    private final String command;
    private final List<CompletionData> entries = new ArrayList<>();

    Entries(CommandSession session, String command) {
      this.session = session;
      this.command = command;
    }

    @Override
    public int size() {
      if (entries.isEmpty()) {
        Help.ask(session, command, Commands::usage).ifPresent(this::fill);
      }
      return entries.size();
    }

    private void fill(Usage usage) {
      entries.add(new CompletionData(null, usage.summary(), null, null));
      entries.add(new CompletionData(null, null, SELF + " " + command, null));
      entries.add(new CompletionData(List.of(Usage.HELP), "show the usage", null, null));
      for (Term flag : usage.flags()) {
        entries.add(new CompletionData(List.of(flag.name()), flag.description(), null, null));
      }
    }

    @Override
    public CompletionData get(int index) {
      return entries.get(Objects.checkIndex(index, size()));
    }
  }

  /** Answers the shell, with the candidates for the word under the cursor. */
  @Override
  public Object execute(CommandSession session, List<Object> arguments) throws Exception {
    String command = arguments.get(0).toString();
    ParsedLine line = (ParsedLine) session.get(".commandLine");
    String word = line.word().substring(0, line.wordCursor());
    String value =
        Help.ask(session, command, Commands::usage)
            .flatMap(usage -> termAfter(usage, line.words().subList(1, line.wordIndex())))
            .orElse("");
    List<String> words =
        Help.ask(session, command, own -> own.complete(value, word)).orElse(List.of());
    if (words.isEmpty() && FILES.contains(value)) {
      return session.execute("gogo:__files");
    }
    return (words.isEmpty() ? usual(value, word) : words)
        .stream().filter(PLAIN_WORD.asMatchPredicate()).toList();
  }

  private List<String> usual(String value, String word) {
    return switch (value) {
      case "NODE" -> services.tree().paths().completions(word);
      case "PATH" -> services.devicePaths().completions(word);
      default -> List.of();
    };
  }

  /** What must stand after these words. */
  private static Optional<String> termAfter(Usage usage, List<String> words) {
    int operands = 0;
    Optional<String> awaited = Optional.empty();
    for (String word : words) {
      if (awaited.isPresent()) {
        awaited = Optional.empty();
      } else if (word.startsWith("-")) {
        awaited = usage.flag(word).map(Term::value).filter(value -> !value.isEmpty());
      } else {
        operands++;
      }
    }
    if (awaited.isPresent()) {
      return awaited;
    }
    return usage.operands().stream()
        .skip(operands)
        .findFirst()
        .or(() -> usage.operands().stream().filter(usage::repeats).findFirst())
        .map(Term::value);
  }
}
