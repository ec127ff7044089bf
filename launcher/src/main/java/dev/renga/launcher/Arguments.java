package dev.renga.launcher;

import dev.renga.session.link.Launch;
import dev.renga.session.link.Launch.Mode;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.cli.CommandLine;
import org.apache.commons.cli.DefaultParser;
import org.apache.commons.cli.MissingArgumentException;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;
import org.apache.commons.cli.ParseException;
import org.apache.commons.cli.UnrecognizedOptionException;
import org.jspecify.annotations.Nullable;

/** Reads the command line. It touches no file. */
final class Arguments {
  private static final String MACHINE = "renga.machine";
  private static final String NEW_DRIVER = "new-driver";
  private static final String QEMU_ARG = "qemu-arg";
  private static final String VHOST_USER_BLK = "vhost-user-blk";
  private static final List<String> MACHINES = List.of("sim", "qemu-riscv", "qemu-arm", "none");
  private static final List<String> DISKS = List.of("disk", "disk-read-only", "disk-4k");

  private final CommandLine line;
  private final Map<String, String> environment;

  private Arguments(CommandLine line, Map<String, String> environment) {
    this.line = line;
    this.environment = environment;
  }

  static Request parse(List<String> words, Map<String, String> environment) throws UsageException {
    if (!words.isEmpty() && words.get(0).equals(NEW_DRIVER)) {
      return newDriver(words.subList(1, words.size()));
    }
    boolean control = !words.isEmpty() && words.get(0).equals("ctl");
    CommandLine line =
        control
            ? read(commonOptions(), words.subList(1, words.size()), true)
            : read(bootOptions(), joinQemuArguments(words), false);
    if (line.hasOption("help")) {
      return Request.Show.HELP;
    }
    if (line.hasOption("version")) {
      return Request.Show.VERSION;
    }
    Arguments arguments = new Arguments(line, environment);
    return control ? arguments.control() : arguments.boot();
  }

  private static Request newDriver(List<String> words) throws UsageException {
    CommandLine line = read(new Options().addOption("h", "help", false, ""), words, false);
    if (line.hasOption("help")) {
      return Request.Show.HELP;
    }
    List<String> given = line.getArgList();
    if (given.size() != 2) {
      throw new UsageException(NEW_DRIVER + " takes a NAME and a DIR, as in my-uart ./my-uart");
    }
    return new Request.NewDriver(DriverName.parse(given.get(0)), file(NEW_DRIVER, given.get(1)));
  }

  private static Options commonOptions() {
    return new Options().addOption("h", "help", false, "").addOption(null, "home", true, "");
  }

  private static Options bootOptions() {
    Options options = commonOptions().addOption("c", true, "").addOption(null, "web", true, "");
    for (String flag : List.of("version", "daemon")) {
      options.addOption(null, flag, false, "");
    }
    for (List<String> names :
        List.of(List.of("machine", "dtb", "boot-volume", QEMU_ARG, VHOST_USER_BLK), DISKS)) {
      for (String name : names) {
        options.addOption(null, name, true, "");
      }
    }
    return options;
  }

  /** The parser would take QEMU's {@code -cpu} or {@code -machine} for options of ours. */
  private static List<String> joinQemuArguments(List<String> words) {
    List<String> joined = new ArrayList<>();
    for (Iterator<String> rest = words.iterator(); rest.hasNext(); ) {
      String word = rest.next();
      joined.add(word.equals("--" + QEMU_ARG) && rest.hasNext() ? word + "=" + rest.next() : word);
    }
    return joined;
  }

  private static CommandLine read(Options options, List<String> words, boolean commandFollows)
      throws UsageException {
    try {
      return DefaultParser.builder()
          .setAllowPartialMatching(false)
          .setStripLeadingAndTrailingQuotes(false)
          .get()
          .parse(options, words.toArray(new String[0]), commandFollows);
    } catch (UnrecognizedOptionException e) {
      throw new UsageException("unknown option " + e.getOption());
    } catch (MissingArgumentException e) {
      throw new UsageException(spelling(e.getOption()) + " needs a value");
    } catch (ParseException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
  }

  private Request control() throws UsageException {
    String command = String.join(" ", line.getArgList());
    if (command.isBlank()) {
      throw new UsageException("ctl needs a command");
    }
    if (command.startsWith("-")) {
      throw new UsageException("ctl has no option " + line.getArgList().get(0));
    }
    if (line.getArgList().contains("--home")) {
      throw new UsageException("--home must come before the command");
    }
    return new Request.Control(home(), command);
  }

  private Request boot() throws UsageException {
    if (!line.getArgList().isEmpty()) {
      String stray = line.getArgList().get(0);
      throw new UsageException(
          stray.equals("ctl") || stray.equals(NEW_DRIVER)
              ? stray + " must be the first argument"
              : "unexpected argument " + stray + " (a command goes after -c, in quotes)");
    }
    List<String> commands = all("c");
    if (line.hasOption("daemon") && !commands.isEmpty()) {
      throw new UsageException("--daemon and -c exclude each other");
    }
    Map<String, String> properties = machineProperties();
    String port = single("web");
    if (port != null) {
      properties.put(WebConsole.PORT, port(port));
    }
    String volume = single("boot-volume");
    if (volume != null) {
      properties.put(Launch.BOOT_VOLUME, label(volume));
    }
    return new Request.Boot(home(), mode(), commands, properties);
  }

  private static String label(String given) throws UsageException {
    if (given.isBlank()) {
      throw new UsageException("--boot-volume needs a label that is not empty");
    }
    return given;
  }

  private static String port(String given) throws UsageException {
    String digits = given.strip();
    if (!digits.matches("[0-9]{1,5}") || Integer.parseInt(digits) > 65535) {
      throw new UsageException("--web needs a port from 0 to 65535, not " + given);
    }
    return digits;
  }

  private Mode mode() {
    if (line.hasOption("daemon")) {
      return Mode.DAEMON;
    }
    if (line.hasOption("c")) {
      return Mode.COMMANDS;
    }
    // Java has no way to ask this that works on every version, so bin/renga tells.
    return Boolean.getBoolean("renga.terminal") ? Mode.TERMINAL : Mode.SCRIPT;
  }

  private Map<String, String> machineProperties() throws UsageException {
    Map<String, String> properties = new HashMap<>();
    String machine = machine();
    properties.put(MACHINE, machine);
    String dtb = single("dtb");
    if (dtb != null) {
      properties.put(MACHINE + ".dtb", file("--dtb", dtb).toString());
    }
    List<String> qemu = all(QEMU_ARG);
    if (!qemu.isEmpty() && !machine.startsWith("qemu")) {
      throw new UsageException("--qemu-arg needs --machine qemu-riscv or qemu-arm");
    }
    for (int i = 0; i < qemu.size(); i++) {
      properties.put(MACHINE + ".qemu-arg." + i, qemu.get(i));
    }
    List<String> sockets = all(VHOST_USER_BLK);
    for (int i = 0; i < sockets.size(); i++) {
      String socket = file("--" + VHOST_USER_BLK, sockets.get(i)).toString();
      properties.put("renga." + VHOST_USER_BLK + "." + i, socket);
    }
    int disks = 0;
    for (Option option : line.getOptions()) {
      if (option.hasLongOpt() && DISKS.contains(option.getLongOpt())) {
        if (dtb != null || machine.equals("none")) {
          String other = dtb != null ? "--dtb" : "--machine none";
          throw new UsageException(spelling(option) + " and " + other + " exclude each other");
        }
        addDisk(properties, MACHINE + ".disk." + disks++, option);
      }
    }
    return properties;
  }

  private static void addDisk(Map<String, String> properties, String key, Option option)
      throws UsageException {
    properties.put(key, file(spelling(option), option.getValue()).toString());
    if (option.getLongOpt().equals("disk-read-only")) {
      properties.put(key + ".read-only", "true");
    } else if (option.getLongOpt().equals("disk-4k")) {
      properties.put(key + ".block-size", "4096");
    }
  }

  private String machine() throws UsageException {
    String given = single("machine");
    if (given == null) {
      return line.hasOption("dtb") ? "dtb" : "sim";
    }
    if (line.hasOption("dtb")) {
      throw new UsageException("--dtb and --machine exclude each other");
    }
    String name = given.strip().toLowerCase(Locale.ROOT);
    if (!MACHINES.contains(name)) {
      throw new UsageException(
          "no machine is named " + given + " (there are " + String.join(", ", MACHINES) + ")");
    }
    return name;
  }

  private Path home() throws UsageException {
    String given = single("home");
    if (given != null) {
      return file("--home", given);
    }
    String named = environment.getOrDefault("RENGA_HOME", "");
    if (!named.isEmpty()) {
      return file("RENGA_HOME", named);
    }
    String user = environment.getOrDefault("HOME", "");
    return file("HOME", user.isEmpty() ? System.getProperty("user.home") : user).resolve(".renga");
  }

  private List<String> all(String option) {
    return line.hasOption(option) ? List.of(line.getOptionValues(option)) : List.of();
  }

  private @Nullable String single(String option) throws UsageException {
    if (all(option).size() > 1) {
      throw new UsageException("--" + option + " is given more than once");
    }
    return line.getOptionValue(option);
  }

  private static Path file(String option, String name) throws UsageException {
    if (name.isEmpty()) {
      throw new UsageException(option + " needs a value that is not empty");
    }
    try {
      return Path.of(name).toAbsolutePath();
    } catch (InvalidPathException e) {
      throw new UsageException(
          option + " names a file that this locale cannot spell (try LC_ALL=C.UTF-8): " + name);
    }
  }

  private static String spelling(Option option) {
    return option.hasLongOpt() ? "--" + option.getLongOpt() : "-" + option.getOpt();
  }
}
