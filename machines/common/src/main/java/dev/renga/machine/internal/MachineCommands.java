package dev.renga.machine.internal;

import static java.util.stream.Collectors.joining;

import dev.renga.machine.Fault;
import dev.renga.machine.Operator;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.SimDevice;
import dev.renga.machine.SimOperator;
import dev.renga.machine.support.Keys;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.apache.felix.service.command.Descriptor;
import org.apache.felix.service.command.Parameter;

/** The {@code machine:} commands. Each checks all of its arguments before it does anything. */
public final class MachineCommands {
  private static final String POINTER_USAGE = "move DX DY, or click|down|up [left|right|middle]";
  private static final String FAULT_USAGE = "DEVICE FAULT [on|off]";

  private final Operator operator;

  /** Commands for one running machine. */
  public MachineCommands(Operator operator) {
    this.operator = operator;
  }

  /** {@code machine:key}. */
  @Descriptor("press and release keys on the machine's keyboard")
  public void key(@Descriptor("KEY...: such as a, enter, f5 or ctrl+alt+delete") String... keys)
      throws IOException {
    if (keys.length == 0) {
      throw new IllegalArgumentException("usage: machine:key KEY...");
    }
    List<int[]> chords = new ArrayList<>();
    for (String chord : keys) {
      chords.add(Arrays.stream(chord.split("\\+", -1)).mapToInt(Keys::code).toArray());
    }
    for (int[] chord : chords) {
      for (int code : chord) {
        operator.key(code, true);
      }
      for (int i = chord.length - 1; i >= 0; i--) {
        operator.key(chord[i], false);
      }
    }
  }

  /** {@code machine:pointer}. */
  @Descriptor("move the machine's pointer, or work its buttons")
  public void pointer(@Descriptor(POINTER_USAGE) String... words) throws IOException {
    String action = words.length == 0 ? "" : words[0].toLowerCase(Locale.ROOT);
    if (action.equals("move") && words.length == 3) {
      operator.movePointer(distance(words[1]), distance(words[2]));
    } else if (action.matches("click|down|up") && words.length <= 2) {
      Operator.Button button =
          choose("button", Operator.Button.values(), words.length == 2 ? words[1] : "left");
      if (!action.equals("up")) {
        operator.button(button, true);
      }
      if (!action.equals("down")) {
        operator.button(button, false);
      }
    } else {
      throw new IllegalArgumentException("usage: machine:pointer " + POINTER_USAGE);
    }
  }

  /** {@code machine:qmp}. */
  @Descriptor("run a QMP command in QEMU, and show what it returns")
  public String qmp(
      @Descriptor("NAME ['JSON arguments'], or the whole command as 'JSON'") String... words)
      throws IOException {
    if (!(operator instanceof QemuOperator qemu)) {
      throw new IllegalArgumentException("machine:qmp needs a QEMU machine, such as qemu-riscv");
    }
    if (words.length == 1 && words[0].strip().startsWith("{")) {
      return qemu.qmp(words[0]);
    }
    if (words.length == 0 || words.length > 2 || !words[0].matches("[\\w.-]+")) {
      throw new IllegalArgumentException("usage: machine:qmp NAME ['JSON arguments']");
    }
    String arguments = words.length == 2 ? words[1] : "{}";
    return qemu.qmp("{\"execute\":\"" + words[0] + "\",\"arguments\":" + arguments + "}");
  }

  /** {@code machine:fault}. */
  @Descriptor("list the simulator's devices, or turn a fault on or off")
  public String fault(
      @Descriptor("list as JSON")
          @Parameter(names = "--json", presentValue = "true", absentValue = "false")
          boolean json,
      @Descriptor(
              FAULT_USAGE
                  + "; the faults are stall, reorder, false-id, false-length, vanish,"
                  + " refuse-features and stuck-interrupt")
          String... words) {
    if (!(operator instanceof SimOperator sim)) {
      throw new IllegalArgumentException("machine:fault needs the simulator (machine sim)");
    }
    String state = words.length == 3 ? words[2].toLowerCase(Locale.ROOT) : "on";
    if (words.length > 3 || !state.matches("on|off")) {
      throw new IllegalArgumentException("usage: machine:fault " + FAULT_USAGE);
    }
    List<SimDevice> devices = words.length == 0 ? sim.devices() : List.of(sim.device(words[0]));
    if (words.length >= 2) {
      Fault fault = choose("fault", Fault.values(), words[1]);
      if (state.equals("on")) {
        devices.get(0).inject(fault);
      } else {
        devices.get(0).clear(fault);
      }
    }
    return json ? DeviceListing.json(devices) : DeviceListing.table(devices);
  }

  /** A constant as it is typed. */
  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static <E extends Enum<E>> E choose(String kind, E[] choices, String word) {
    for (E choice : choices) {
      if (word(choice).equalsIgnoreCase(word.replace('_', '-'))) {
        return choice;
      }
    }
    String known = Arrays.stream(choices).map(MachineCommands::word).collect(joining(", "));
    throw new IllegalArgumentException("no " + kind + " is called '" + word + "'; use " + known);
  }

  private static int distance(String word) {
    try {
      return Integer.parseInt(word);
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException("'" + word + "' is no distance; give a whole number", e);
    }
  }
}
