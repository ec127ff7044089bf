package dev.renga.itests.devices;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.DeviceHandle;
import dev.renga.devfs.FrameBuffer;
import dev.renga.devfs.FrameBuffer.Area;
import dev.renga.driver.Driver;
import dev.renga.drivers.goldfishrtc.GoldfishRtcDriver;
import dev.renga.drivers.ns16550.Ns16550Driver;
import dev.renga.drivers.pl011.Pl011Driver;
import dev.renga.drivers.simpleframebuffer.SimpleFramebufferDriver;
import dev.renga.drivers.syscon.SysconDriver;
import dev.renga.drivers.sysconpoweroff.PowerOffDriver;
import dev.renga.fdt.FdtNode;
import dev.renga.fdt.FdtTree;
import dev.renga.hardware.Registers;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.DriverRig;
import dev.renga.testkit.FakeRegisters;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The small device tree drivers on fake registers: conformance, and what QEMU never does. */
@Timeout(120)
class RegisterDriversIT {
  /** A node with these properties, which is its own parent and the target of every phandle. */
  private static FdtNode node(Map<String, Object> properties) {
    InvocationHandler answers =
        (self, method, arguments) -> {
          Optional<Object> value =
              Optional.ofNullable(arguments).map(given -> properties.get("" + given[0]));
          return switch (method.getName()) {
            case "has" -> value.isPresent();
            case "cell" -> value.stream().mapToLong(cell -> (Integer) cell).findAny();
            case "cells" -> value.stream().map(cell -> 1L).toList();
            case "strings" -> value.stream().toList();
            case "parent", "byPhandle" -> Optional.of(self);
            case "tree" -> self;
            case "nodePath" -> "/board";
            default -> throw new UnsupportedOperationException(method.getName());
          };
        };
    Class<?>[] types = {FdtNode.class, FdtTree.class};
    return (FdtNode) Proxy.newProxyInstance(FdtNode.class.getClassLoader(), types, answers);
  }

  private static FakeRegisters device(long size, Map<String, Object> properties) {
    return new FakeRegisters(size).offer(FdtNode.class, node(properties));
  }

  private static FakeRegisters ns16550() {
    FakeRegisters uart =
        device(0x20, Map.of("reg-shift", 2, "reg-io-width", 4, "clock-frequency", 1_843_200));
    return uart.set(5 << 2, 0x60).runsWhile(() -> uart.get(1 << 2) != 0);
  }

  private static FakeRegisters pl011() {
    FakeRegisters uart = device(0x1000, Map.of("clocks", 1, "clock-frequency", 4_000_000));
    return uart.set(0xfe0, 0x11).set(0x18, 0x90).runsWhile(() -> uart.get(0x38) != 0);
  }

  private static FakeRegisters screen(int stride, String format) {
    return device(64, Map.of("width", 4, "height", 4, "stride", stride, "format", format));
  }

  /** The node's own registers serve as its syscon's. */
  private static FakeRegisters powerSwitch(Map<String, Object> properties) {
    FakeRegisters device = device(8, properties);
    return device.supply(
        Registers.class,
        new Registers() {
          @Override
          public long size() {
            return 8;
          }

          @Override
          public long read(long offset, int width) {
            return device.get(offset);
          }

          @Override
          public void write(long offset, int width, long value) {
            device.set(offset, value);
          }
        });
  }

  private static void talk(Devfs devfs, FakeRegisters device) throws IOException {
    try (CharHandle port = devfs.openChar("serial/0")) {
      port.write(ByteBuffer.allocate(20));
      port.read(ByteBuffer.allocate(1), Duration.ZERO);
    }
  }

  private static void draw(Devfs devfs, FakeRegisters device) throws IOException {
    try (DeviceHandle<FrameBuffer> screen = devfs.open("graphics/0", FrameBuffer.class)) {
      screen.device().write(new Area(3, 3, 1, 1), new int[] {0xff8408});
      assertThat(device.get(3 * 16 + 3 * 2)).isEqualTo(0b11111_100001_00001);
    }
  }

  @TestFactory
  Stream<DynamicNode> conform() {
    return Stream.of(
        checks(
            "ns16550",
            Conformance.of(new Ns16550Driver(), RegisterDriversIT::ns16550)
                .exercising(RegisterDriversIT::talk)),
        checks(
            "pl011",
            Conformance.of(new Pl011Driver(), RegisterDriversIT::pl011)
                .exercising(RegisterDriversIT::talk)),
        checks(
            "simple-framebuffer",
            Conformance.of(new SimpleFramebufferDriver(), () -> screen(16, "r5g6b5"))
                .exercising(RegisterDriversIT::draw)),
        checks("goldfish-rtc", Conformance.of(new GoldfishRtcDriver(), () -> device(8, Map.of()))),
        checks("syscon", Conformance.of(new SysconDriver(), () -> device(8, Map.of()))),
        checks(
            "syscon-poweroff",
            Conformance.of(
                new PowerOffDriver(), () -> powerSwitch(Map.of("offset", 0, "value", 1)))));
  }

  private static DynamicNode checks(String driver, Conformance<?> conformance) {
    return DynamicContainer.dynamicContainer(driver, conformance.tests());
  }

  @Test
  void serialPortsDivideTheirClocksTo115200Baud() {
    FakeRegisters ns16550 = ns16550();
    DriverRig.start(ns16550, new Ns16550Driver()).close();
    assertThat(ns16550.writes())
        .extracting(write -> write.offset() + "=" + write.value())
        .containsSequence("12=131", "0=1", "4=0", "12=3");
    FakeRegisters pl011 = pl011();
    DriverRig.start(pl011, new Pl011Driver()).close();
    // 4 MHz / (16 * 115,200) is 2 and 11/64.
    assertThat(List.of(pl011.get(0x24), pl011.get(0x28))).containsExactly(2L, 11L);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void writerSleepsOnFullTransmitterUntilItsInterrupt(boolean arm) throws Exception {
    FakeRegisters uart = arm ? pl011().set(0x18, 0x30) : ns16550().set(5 << 2, 0);
    long mask = arm ? 0x38 : 1 << 2;
    uart.onWrite(mask, unused -> uart.lower());
    try (DriverRig rig = DriverRig.start(uart, arm ? new Pl011Driver() : new Ns16550Driver());
        CharHandle port = rig.devfs().openChar("serial/0")) {
      Future<Integer> writer = DriverRig.inBackground(() -> port.write(US_ASCII.encode("x")));
      DriverRig.await("the transmit interrupt", () -> uart.get(mask) == (arm ? 0x20 : 0x02));
      assertThat(writer).isNotDone();
      (arm ? uart.set(0x18, 0x90) : uart.set(5 << 2, 0x60)).raise();
      assertThat(writer.get()).isOne();
      assertThat(uart.get(0)).isEqualTo('x');
    }
  }

  @Test
  void powerSwitchChangesOnlyTheBitsOfItsMask() throws InterruptedException {
    FakeRegisters device = powerSwitch(Map.of("offset", 4, "value", 0x155, "mask", 0xf0));
    device.set(4, 0xaaa);
    try (DriverRig rig = DriverRig.start(device, new PowerOffDriver())) {
      rig.manager().powerOff();
      assertThat(device.get(4)).isEqualTo(0xa5a);
    }
  }

  @Test
  void absentDeviceOrWrongDescriptionFailsWithTheReason() {
    assertFails(new Ns16550Driver(), ns16550().onRead(3 << 2, () -> -1), "no 16550 answers");
    assertFails(new Ns16550Driver(), device(8, Map.of("reg-shift", 2)), "do not fit reg");
    assertFails(new Pl011Driver(), pl011().set(0xfe0, -1), "no PL011 answers");
    assertFails(new GoldfishRtcDriver(), device(8, Map.of()).set(0, -1).set(4, -1), "all ones");
    assertFails(new SimpleFramebufferDriver(), screen(17, "r5g6b5"), "does not fit");
    assertFails(new SimpleFramebufferDriver(), screen(8, "a8r8g8b8"), "does not fit");
    assertFails(new SimpleFramebufferDriver(), screen(16, "r8g8b8"), "format is none of");
    assertFails(new PowerOffDriver(), powerSwitch(Map.of("value", 1)), "needs an offset");
    assertFails(new PowerOffDriver(), powerSwitch(Map.of("offset", 8, "mask", 1)), "no register");
  }

  private static void assertFails(Driver driver, FakeRegisters device, String reason) {
    try (DriverRig rig = DriverRig.start(device, driver)) {
      assertThat(rig.awaitFailure()).contains(reason);
    }
  }
}
