package dev.renga.console;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What a command takes. It is read from the text that Gogo's {@code help} shows, so that help,
 * parsing and completion cannot disagree.
 *
 * <p>The text is a synopsis, or {@link #NOTHING}, and then a line for each term, in which two
 * spaces or more part the term from its description. The term {@code --length N} is a flag with a
 * value. An operand is optional if the synopsis has a bracket before it. The last may end in {@code
 * ...}, and then takes all the words that are left.
 *
 * @param command the scoped name
 * @param summary what the command does
 * @param synopsis the arguments in one line
 * @param terms the operands, in their order, and the flags
 */
public record Usage(String command, String summary, String synopsis, List<Term> terms) {
  /** The flag that every command takes. */
  public static final String HELP = "--help";

  /** The synopsis of a command that takes nothing. */
  public static final String NOTHING = "none";

  /**
   * An operand or a flag.
   *
   * @param name such as {@code NODE} or {@code --offset}
   * @param value what stands there: an operand's own name, or a flag's value; empty for a switch
   */
  public record Term(String name, String value, String description) {
    /** Whether it is given by name rather than by position. */
    public boolean isFlag() {
      return name.startsWith("-");
    }
  }

  static Usage parse(String command, String summary, String text) {
    List<String> lines = text.lines().map(String::strip).toList();
    List<Term> terms = new ArrayList<>();
    for (String line : lines.subList(1, lines.size())) {
      int gap = line.indexOf("  ");
      int space = line.indexOf(' ');
      if (gap < 0) {
        throw new CommandException(command + " has a term with no description: " + line);
      }
      String name = line.substring(0, space).replace("...", "");
      String value = name.startsWith("-") ? line.substring(space, gap).strip() : name;
      terms.add(new Term(name, value, line.substring(gap).strip()));
    }
    return new Usage(command, summary, lines.get(0), List.copyOf(terms));
  }

  /** The operands, in order. */
  public List<Term> operands() {
    return terms.stream().filter(term -> !term.isFlag()).toList();
  }

  /** The flags, {@link #HELP} aside. */
  public List<Term> flags() {
    return terms.stream().filter(Term::isFlag).toList();
  }

  /** The flag of that name. */
  public Optional<Term> flag(String name) {
    return flags().stream().filter(term -> term.name().equals(name)).findFirst();
  }

  /** Whether the operand takes all the words that are left. */
  public boolean repeats(Term operand) {
    return synopsis.contains(operand.name() + "...");
  }

  boolean requires(Term operand) {
    return !synopsis.contains("[" + operand.name());
  }

  CommandException error(String problem) {
    return new CommandException(problem + "; " + line());
  }

  void print(Output out) {
    out.line(command + " - " + summary);
    out.line(line());
    Table table = new Table();
    for (Term term : terms) {
      table.row("  " + term.name() + (term.isFlag() ? " " + term.value() : ""), term.description());
    }
    table.print(out);
  }

  private String line() {
    return "usage: " + command + (synopsis.equals(NOTHING) ? "" : " " + synopsis);
  }
}
