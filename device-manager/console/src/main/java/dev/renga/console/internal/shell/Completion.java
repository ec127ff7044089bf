package dev.renga.console.internal.shell;

import dev.renga.console.internal.shell.Usage.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.jline.builtins.Completers.CompletionData;
import org.jline.reader.ParsedLine;

/** Tab completion in Gogo's JLine shell. JLine may be absent, so only such a shell loads this. */
public final class Completion implements Function {
  private static final String SELF = ".renga.complete";

  // The shell puts a completed word on the command line unquoted, so it must mean nothing to Gogo.
  private static final Pattern PLAIN_WORD = Pattern.compile("[\\p{L}\\p{N}/@,._+:-]+");

  private final List<Usage> usages;
  private final Map<String, Supplier<Names>> names;

  /**
   * Completes these commands.
   *
   * @param names the names for a term's value, such as {@code NODE}. {@code FILE} and {@code JAR}
   *     complete as files
   */
  public Completion(List<Usage> usages, Map<String, Supplier<Names>> names) {
    this.usages = usages;
    this.names = names;
  }

  /** Enters the commands in the shell's table of completions, unless they are there. */
  public void install(CommandSession session, Map<String, Object> table) {
    if (equals(session.put(SELF, this)) && table.containsKey(usages.get(0).command())) {
      return;
    }
    for (int i = 0; i < usages.size(); i++) {
      Usage usage = usages.get(i);
      List<CompletionData> entries = new ArrayList<>();
      entries.add(new CompletionData(null, usage.summary(), null, null));
      entries.add(new CompletionData(null, null, SELF + " " + i, null));
      entries.add(new CompletionData(List.of(Usage.HELP), "show the usage", null, null));
      for (Term flag : usage.flags()) {
        entries.add(new CompletionData(List.of(flag.name()), flag.description(), null, null));
      }
      table.put(usage.command(), entries);
    }
  }

  /** Answers the shell, with the candidates for the word under the cursor. */
  @Override
  public Object execute(CommandSession session, List<Object> arguments) throws Exception {
    Usage usage = usages.get(Integer.parseInt(arguments.get(0).toString()));
    ParsedLine line = (ParsedLine) session.get(".commandLine");
    String value = termAfter(usage, line.words().subList(1, line.wordIndex())).orElse("");
    if (value.equals("FILE") || value.equals("JAR")) {
      return session.execute("gogo:__files");
    }
    Supplier<Names> known = names.get(value);
    if (known == null) {
      return List.of();
    }
    return known.get().completions(line.word().substring(0, line.wordCursor())).stream()
        .filter(word -> PLAIN_WORD.matcher(word).matches())
        .toList();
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
    return awaited.isPresent()
        ? awaited
        : usage.operands().stream().skip(operands).findFirst().map(Term::value);
  }
}
