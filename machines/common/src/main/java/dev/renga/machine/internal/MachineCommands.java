package dev.renga.machine.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Commands;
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
import org.osgi.framework.Bundle;
import org.osgi.framework.PrototypeServiceFactory;
import org.osgi.framework.ServiceRegistration;

/** The {@code machine:} commands. Each checks all of its arguments before it does anything. */
public final class MachineCommands extends Commands {
  private final Operator operator;

  /** Commands for one running machine. */
  public MachineCommands(Operator operator) {
    this.operator = operator;
  }

  /** Makes the commands of one running machine, when the console asks for them. */
  public record Factory(Operator operator) implements PrototypeServiceFactory<Object> {
    @Override
    public Object getService(Bundle user, ServiceRegistration<Object> registration) {
      return new MachineCommands(operator);
    }

    @Override
    public void ungetService(Bundle user, ServiceRegistration<Object> registration, Object used) {}
  }

  /** {@code machine:key}. */
  @Descriptor("press and release keys on the machine's keyboard")
  public void key(
      @Descriptor(
              """
              KEY...
                    KEY...  such as a, enter, f5 or ctrl+alt+delete""")
          Arguments arguments)
      throws IOException {
    List<int[]> chords = new ArrayList<>();
    for (String chord : arguments.rest()) {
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
  public void pointer(
      @Descriptor(
              """
              ACTION [WORD...]
                    ACTION   move, click, down or up
                    WORD...  DX DY after move; else left (the default), right or middle""")
          Arguments arguments)
      throws IOException {
    String action = arguments.text("ACTION").toLowerCase(Locale.ROOT);
    List<String> words = arguments.rest();
    if (action.equals("move") && words.size() == 2) {
      operator.movePointer(distance(words.get(0)), distance(words.get(1)));
    } else if (action.matches("click|down|up") && words.size() <= 1) {
      Operator.Button button =
          choose("button", Operator.Button.values(), arguments.find("WORD").orElse("left"));
      if (!action.equals("up")) {
        operator.button(button, true);
      }
      if (!action.equals("down")) {
        operator.button(button, false);
      }
    } else {
      throw arguments.error("give move DX DY, or click, down or up with at most one button");
    }
  }

  /** {@code machine:qmp}. */
  @Descriptor("run a QMP command in QEMU, and show what it returns")
  public void qmp(
      @Descriptor(
              """
              COMMAND [ARGUMENTS]
                    COMMAND    its name, or the whole command as 'JSON'
                    ARGUMENTS  a 'JSON' object""")
          Arguments arguments)
      throws IOException {
    if (!(operator instanceof QemuOperator qemu)) {
      throw new CommandException("machine:qmp needs a QEMU machine, such as qemu-riscv");
    }
    String command = arguments.text("COMMAND");
    if (command.matches("[\\w.-]+")) {
      String given = arguments.find("ARGUMENTS").orElse("{}");
      command = "{\"execute\":\"" + command + "\",\"arguments\":" + given + "}";
    } else if (!command.strip().startsWith("{") || arguments.has("ARGUMENTS")) {
      throw arguments.error("'" + command + "' is not the name of a command");
    }
    arguments.out().line(qemu.qmp(command));
  }

  /** {@code machine:fault}. */
  @Descriptor("list the simulator's devices, or turn a fault on or off")
  public void fault(
      @Descriptor(
              """
              [DEVICE [FAULT [STATE]]] [--json]
                    DEVICE  a name from the list
                    FAULT   stall, reorder, false-id, false-length, vanish, refuse-features, stuck-interrupt
                    STATE   on (the default) or off
                    --json  list as JSON""")
          Arguments arguments) {
    if (!(operator instanceof SimOperator sim)) {
      throw new CommandException("machine:fault needs the simulator (machine sim)");
    }
    String state = arguments.find("STATE").orElse("on").toLowerCase(Locale.ROOT);
    if (!state.matches("on|off")) {
      throw arguments.error("'" + state + "' is neither on nor off");
    }
    List<SimDevice> devices =
        arguments.find("DEVICE").map(name -> List.of(sim.device(name))).orElseGet(sim::devices);
    if (arguments.has("FAULT")) {
      Fault fault = choose("fault", Fault.values(), arguments.text("FAULT"));
      if (state.equals("on")) {
        devices.get(0).inject(fault);
      } else {
        devices.get(0).clear(fault);
      }
    }
    if (arguments.wantsJson()) {
      arguments.out().json(devices.stream().map(DeviceListing::json));
    } else {
      DeviceListing.print(devices, arguments.out());
    }
  }

  /** {@code machine:resize}. */
  @Descriptor("change the capacity of a disk of the simulator while it runs")
  public void resize(
      @Descriptor(
              """
              DEVICE SIZE
                    DEVICE  a disk from machine:fault's list, such as disk0
                    SIZE    in bytes, which may end in K, M, G or T; the image grows, and is never cut""")
          Arguments arguments)
      throws IOException {
    if (!(operator instanceof SimOperator sim)) {
      throw new CommandException(
          "machine:resize needs the simulator; QEMU has machine:qmp block_resize");
    }
    sim.device(arguments.text("DEVICE")).resize(arguments.size("SIZE").orElseThrow());
  }

  /** {@code machine:serial}. */
  @Descriptor("show what the simulator's serial port has sent since the last time, or type on it")
  public void serial(
      @Descriptor(
              """
              [TEXT]
                    TEXT  send this and a newline to the port, for /dev/serial/0 to read""")
          Arguments arguments)
      throws IOException {
    if (!(operator instanceof SimOperator sim)) {
      throw new CommandException(
          "machine:serial needs the simulator; give QEMU --qemu-arg -serial --qemu-arg file:FILE");
    }
    if (arguments.has("TEXT")) {
      sim.typeOnSerial((arguments.text("TEXT") + "\n").getBytes(UTF_8));
    } else {
      new String(sim.takeSerialOutput(), UTF_8).lines().forEach(arguments.out()::line);
    }
  }

  @Override
  public List<String> complete(String value, String word) {
    List<String> choices =
        switch (value) {
          case "ACTION" -> List.of("move", "click", "down", "up");
          case "FAULT" -> Arrays.stream(Fault.values()).map(MachineCommands::word).toList();
          case "STATE" -> List.of("on", "off");
          case "DEVICE" ->
              operator instanceof SimOperator sim
                  ? sim.devices().stream().map(SimDevice::name).toList()
                  : List.of();
          default -> List.of();
        };
    return choices.stream().filter(choice -> choice.startsWith(word)).toList();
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
