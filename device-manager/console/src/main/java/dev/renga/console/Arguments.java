package dev.renga.console;

import dev.renga.console.Usage.Term;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Converter;
import org.apache.felix.service.command.Function;

/**
 * One call of a command: its words, checked against the {@link Usage}, and where it prints. Values
 * are asked for by the name of their term, such as {@code NODE} or {@code --offset}.
 */
public final class Arguments {
  private static final String WHOLE_LINE = ".renga.line";

  /** The session variable of {@link #goesOnUntil}. */
  private static final String ONGOING = "renga.ongoing";

  private static final Pattern FLAG = Pattern.compile("--.+|-[a-zA-Z?].*", Pattern.DOTALL);
  private static final Pattern SIZE =
      Pattern.compile("(?:0x([0-9a-f]{1,32})|([0-9]{1,32}))(?:([kmgt])(?:i?b)?)?");
  private static final Pattern SECONDS = Pattern.compile("([0-9]{1,9}(?:\\.[0-9]{1,9})?)s?");

  private final Usage usage;
  private final CommandSession session;
  private final Output out;
  private final Map<String, String> values = new HashMap<>();
  private List<String> repeated = List.of();

  Arguments(Usage usage, List<String> words, CommandSession session, Output out) {
    this.usage = usage;
    this.session = session;
    this.out = out;
    List<String> operands = new ArrayList<>();
    for (Iterator<String> rest = words.iterator(); rest.hasNext() && !has(Usage.HELP); ) {
      String word = rest.next();
      if (word.equals("--")) {
        rest.forEachRemaining(operands::add);
      } else if (word.equals(Usage.HELP) || word.equals("-h") || word.equals("-?")) {
        values.put(Usage.HELP, "");
      } else if (FLAG.matcher(word).matches()) {
        takeFlag(word, rest);
      } else {
        operands.add(word);
      }
    }
    if (!has(Usage.HELP)) {
      takeOperands(operands);
    }
  }

  private void takeFlag(String word, Iterator<String> rest) {
    int equals = word.indexOf('=');
    String name = equals < 0 ? word : word.substring(0, equals);
    Term flag = usage.flag(name).orElseThrow(() -> unknownFlag(name));
    boolean isSwitch = flag.value().isEmpty();
    if (has(name)) {
      throw error(name + " is given twice");
    } else if (isSwitch && equals >= 0) {
      throw error(name + " takes no value");
    } else if (isSwitch) {
      values.put(name, "");
    } else if (equals >= 0) {
      values.put(name, word.substring(equals + 1));
    } else if (rest.hasNext()) {
      values.put(name, rest.next());
    } else {
      throw error(name + " needs a value");
    }
  }

  private CommandException unknownFlag(String name) {
    List<String> flags = usage.flags().stream().map(Term::name).toList();
    return error(
        "unknown flag "
            + name
            + Names.nearest(name, flags).map(near -> " (did you mean " + near + "?)").orElse(""));
  }

  private void takeOperands(List<String> given) {
    List<Term> operands = usage.operands();
    int last = operands.size() - 1;
    if (last >= 0 && usage.repeats(operands.get(last))) {
      repeated = given.stream().skip(last).toList();
    } else if (given.size() > operands.size()) {
      throw error("unexpected argument '" + given.get(operands.size()) + "'");
    }
    for (int i = 0; i < operands.size(); i++) {
      if (i < given.size()) {
        values.put(operands.get(i).name(), given.get(i));
      } else if (usage.requires(operands.get(i))) {
        throw error(operands.get(i).name() + " is missing");
      }
    }
  }

  /** Where the command prints. */
  public Output out() {
    return out;
  }

  /**
   * Says that what the command has started goes on after it. If it was the last of the launcher's
   * {@code -c} commands, the instance stays until that ends or the instance is stopped.
   */
  public void goesOnUntil(Future<?> end) {
    out.session().put(ONGOING, end);
  }

  /** A failure that ends with the usage line. */
  public CommandException error(String problem) {
    return usage.error(problem);
  }

  /** Whether the term was given. */
  public boolean has(String term) {
    return values.containsKey(term);
  }

  /** Whether {@code --json} was given. */
  public boolean wantsJson() {
    return has("--json");
  }

  /** The one of these terms that was given, or else the first. Two of them are an error. */
  public String oneOf(String... terms) {
    List<String> given = List.of(terms).stream().filter(this::has).toList();
    if (given.size() > 1) {
      throw error(given.get(0) + " and " + given.get(1) + " exclude each other");
    }
    return given.isEmpty() ? terms[0] : given.get(0);
  }

  /** A term's text, exactly as typed. */
  public Optional<String> find(String term) {
    return Optional.ofNullable(values.get(term));
  }

  /** The text of a term that must be there. */
  public String text(String term) {
    return find(term).orElseThrow(() -> error(term + " is missing"));
  }

  /** The words of the operand that ends in {@code ...}. */
  public List<String> rest() {
    return repeated;
  }

  /** The words of the operand that ends in {@code ...}, as files. */
  public List<Path> restAsFiles() {
    return repeated.stream().map(this::resolve).toList();
  }

  /**
   * Goes on only with the user's consent: the flag {@code --yes}, which the usage must list, or the
   * answer of a person at the terminal.
   *
   * @param deed what is about to happen, such as {@code erase /dev/disk/virtio/0/raw}
   * @throws CommandException if there is no consent
   */
  public void confirm(String deed) throws IOException {
    if (has("--yes")) {
      return;
    }
    String answer =
        out.ask(deed + "? [y/N] ")
            .orElseThrow(() -> new CommandException("this would " + deed + "; add --yes to do so"));
    if (!answer.strip().matches("(?i)y|yes")) {
      throw new CommandException("cancelled; nothing was changed");
    }
  }

  /**
   * Runs a command line in the caller's session, and throws what that throws.
   *
   * @param shown whether its output is printed
   */
  public void run(String line, boolean shown) throws Exception {
    out.flush();
    if (shown) {
      Object value = session.execute(line);
      if (value != null) {
        session.format(value, Converter.INSPECT).toString().lines().forEach(out::line);
      }
    } else {
      // A redirection applies to one command, and the line may hold several.
      session.put(WHOLE_LINE, (Function) (same, unused) -> same.execute(line));
      session.execute(WHOLE_LINE + " > /dev/null");
    }
  }

  /** The session's folder. */
  public Path folder() {
    return session.currentDir();
  }

  /** A file, relative to the session's folder. */
  public Path file(String term) {
    return resolve(text(term));
  }

  private Path resolve(String file) {
    try {
      return session.currentDir().resolve(file);
    } catch (InvalidPathException e) {
      throw error("'" + file + "' is no file name here: " + e.getReason());
    }
  }

  /** A number in decimal or {@code 0x} hex, with K, M, G or T for a power of 1,024. */
  public Optional<Long> size(String term) {
    return find(term).map(this::parseSize);
  }

  private long parseSize(String text) {
    Matcher size = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!size.matches()) {
      throw error("'" + text + "' is not a number such as 512, 0x200 or 4K");
    }
    BigInteger number =
        size.group(1) != null ? new BigInteger(size.group(1), 16) : new BigInteger(size.group(2));
    if (size.group(3) != null) {
      number = number.shiftLeft(10 * ("kmgt".indexOf(size.group(3)) + 1));
    }
    if (number.bitLength() >= Long.SIZE) {
      throw error("'" + text + "' is too large");
    }
    return number.longValue();
  }

  /** A time in seconds, with or without a fraction. */
  public Optional<Duration> seconds(String term) {
    return find(term).map(this::parseSeconds);
  }

  private Duration parseSeconds(String text) {
    Matcher seconds = SECONDS.matcher(text.strip());
    if (!seconds.matches()) {
      throw error("'" + text + "' is not a number of seconds such as 10 or 0.5");
    }
    return Duration.ofNanos(new BigDecimal(seconds.group(1)).movePointRight(9).longValue());
  }

  /** A time as a user would give it, with its unit. */
  public static String format(Duration time) {
    return BigDecimal.valueOf(time.toNanos(), 9).stripTrailingZeros().toPlainString() + " s";
  }
}
