package dev.renga.itests.devices;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.renga.devfs.CharHandle;
import dev.renga.devfs.DeviceHandle;
import dev.renga.devfs.FrameBuffer;
import dev.renga.devfs.FrameBuffer.Area;
import dev.renga.devfs.NetworkPort;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.machine.Operator;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.SimOperator;
import dev.renga.manager.NodeEvent;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.osgi.framework.Bundle;

/** The serial ports, the clock, the console, the network and the screens: one boot a machine. */
@ParameterizedClass
@EnumSource(SmallDevicesIT.Setup.class)
@Timeout(120)
class SmallDevicesIT {
  private static final String MAC = "52:54:00:ab:cd:ef";
  private static final byte[] EARLY = "sent before the boot".getBytes(US_ASCII);

  /** The virtio devices are QEMU's {@code virtio-TYPE-SUFFIX}. */
  enum Setup {
    SIM(Board.SIM, ""),
    RISCV_LEGACY_MMIO(Board.QEMU_LEGACY, "device"),
    RISCV_PCI(Board.QEMU_PCI, "pci"),
    ARM_MODERN_MMIO(Board.QEMU_ARM, "device");

    final Board board;
    final String suffix;

    Setup(Board board, String suffix) {
      this.board = board;
      this.suffix = suffix;
    }
  }

  @TempDir static Path folders;
  private static Path folder;
  private static Embedded renga;
  private static Peer serial;
  private static Peer console;
  private static Peer network;
  private static int version;

  @Parameter Setup setup;

  @BeforeParameterizedClassInvocation
  static void boot(Setup setup) throws Exception {
    renga = null;
    folder = Files.createDirectory(folders.resolve("" + setup.ordinal()));
    serial = new Peer(folder.resolve("s"), setup == Setup.SIM ? new byte[0] : EARLY);
    console = new Peer(folder.resolve("c"), new byte[0]);
    network = new Peer(folder.resolve("n"), new byte[0]);
    List<String> arguments = new ArrayList<>(List.of("-rtc", "base=2001-02-03T04:05:06"));
    arguments.addAll(List.of("-serial", "unix:" + serial.path()));
    arguments.addAll(List.of("-global", "virtio-net-pci.romfile="));
    arguments.addAll(List.of("-chardev", "socket,id=c,path=" + console.path()));
    arguments.addAll(List.of("-device", "virtio-serial-" + setup.suffix));
    arguments.addAll(List.of("-device", "virtconsole,chardev=c"));
    arguments.addAll(
        List.of("-netdev", "stream,id=n,server=off,addr.type=unix,addr.path=" + network.path()));
    arguments.addAll(List.of("-device", "virtio-net-" + setup.suffix + ",netdev=n,mac=" + MAC));
    arguments.addAll(List.of("-device", "virtio-gpu-" + setup.suffix + ",xres=800,yres=600"));
    if (setup == Setup.ARM_MODERN_MMIO) {
      arguments.addAll(List.of("-global", "virtio-mmio.force-legacy=false"));
    }
    Map<String, String> properties = new HashMap<>();
    for (int i = 0; i < arguments.size(); i++) {
      properties.put("renga.machine.qemu-arg." + (10 + i), arguments.get(i));
    }
    properties.put("renga.machine.disk.0", ExampleClient.disk(folder.resolve("d")).toString());
    renga = new Embedded(setup.board, folder, properties);
    if (setup != Setup.SIM) {
      try (CharHandle port = renga.devfs().openChar("serial/0")) {
        assertThat(Peer.read(port, EARLY.length)).isEqualTo(EARLY);
      }
    }
  }

  @AfterParameterizedClassInvocation
  static void nothingFailedAndAllMemoryIsFreed() throws Exception {
    try (Peer unusedSerial = serial;
        Peer unusedConsole = console;
        Peer unusedNetwork = network) {
      if (renga != null) {
        Operator operator = renga.operator();
        List<NodeEvent> events = renga.manager().events();
        renga.close();
        assertThat(events).noneMatch(event -> event.kind() == NodeEvent.Kind.FAILED);
        assertThat(operator.dmaBytesInUse()).isZero();
      }
    }
  }

  private static byte[] random(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  private static void updateDriverOf(String path) throws Exception {
    String driver = renga.nodeOf(path).driver().orElseThrow();
    String next = "1.0." + ++version;
    renga.bundle(driver).update(Jars.changed(driver, Map.of("Bundle-Version", next)));
    renga.settle();
    assertThat(renga.nodeOf(path).candidates().get(0).provider().orElseThrow().version())
        .isEqualTo(next);
  }

  private static String qmp(String command, String arguments) throws IOException {
    return renga
        .service(QemuOperator.class)
        .qmp("{\"execute\":\"" + command + "\",\"arguments\":{" + arguments + "}}");
  }

  /** The reader waits first, so only an interrupt can wake it. */
  private static void exchange(CharHandle port, Peer peer, int length) throws Exception {
    byte[] bytes = random(length);
    assertThat(port.read(ByteBuffer.allocate(1), Duration.ZERO)).isZero();
    Future<byte[]> received = Peer.inBackground(() -> Peer.read(port, length));
    Future<byte[]> sent = Peer.inBackground(() -> Peer.read(peer.channel(), length));
    Future<Integer> written = Peer.inBackground(() -> port.write(ByteBuffer.wrap(bytes)));
    peer.channel().write(ByteBuffer.wrap(bytes));
    assertThat(received.get()).isEqualTo(bytes);
    assertThat(written.get()).isEqualTo(length);
    assertThat(sent.get()).isEqualTo(bytes);
  }

  @Test
  void serialPortCarriesBothWaysAndKeepsUnreadInputThroughAnUpdate() throws Exception {
    byte[] bytes = random(700);
    try (CharHandle port = renga.devfs().openChar("serial/0")) {
      if (setup == Setup.SIM) {
        SimOperator sim = renga.service(SimOperator.class);
        assertThat(port.read(ByteBuffer.allocate(1), Duration.ZERO)).isZero();
        Future<byte[]> received = Peer.inBackground(() -> Peer.read(port, bytes.length));
        port.write(ByteBuffer.wrap(bytes));
        assertThat(sim.takeSerialOutput()).isEqualTo(bytes);
        sim.typeOnSerial(bytes);
        assertThat(received.get()).isEqualTo(bytes);
        sim.typeOnSerial(bytes);
      } else {
        exchange(port, serial, 300);
        // With nothing waiting, this driver turns the FIFOs on.
        updateDriverOf("serial/0");
        exchange(port, serial, 2000);
        serial.channel().write(ByteBuffer.wrap(bytes));
      }
      assertThat(Peer.read(port, 1)).containsExactly(bytes[0]);
      updateDriverOf("serial/0");
      assertThat(Peer.read(port, 699)).isEqualTo(Arrays.copyOfRange(bytes, 1, 700));
    }
  }

  @Test
  void consoleCarriesBothWaysAndKeepsUnreadInputThroughAnUpdate() throws Exception {
    assumeTrue(setup != Setup.SIM);
    try (CharHandle port = renga.devfs().openChar("console/virtio/0")) {
      exchange(port, console, 80_000);
      console.channel().write(ByteBuffer.wrap(new byte[] {1, 2, 3}));
      assertThat(Peer.read(port, 1)).containsExactly(1);
      updateDriverOf("console/virtio/0");
      assertThat(Peer.read(port, 2)).containsExactly(2, 3);
      exchange(port, console, 100);
    }
  }

  private static byte[] frame(int length) {
    byte[] frame = random(length);
    System.arraycopy(HexFormat.ofDelimiter(":").parseHex(MAC), 0, frame, 0, 6);
    return frame;
  }

  @Test
  void framesKeepTheirBoundsBothWaysBeforeAndAfterAnUpdate() throws Exception {
    assumeTrue(setup != Setup.SIM);
    List<byte[]> frames = IntStream.range(0, 150).mapToObj(i -> frame(1518 - 9 * i)).toList();
    try (CharHandle port = renga.devfs().openChar("net/virtio/0")) {
      for (int round = 0; round < 2; round++) {
        Future<Boolean> echo =
            Peer.inBackground(
                () -> {
                  for (byte[] frame : frames) {
                    assertThat(network.receiveFrame()).isEqualTo(frame);
                  }
                  for (byte[] frame : frames) {
                    network.sendFrame(frame);
                  }
                  return true;
                });
        for (byte[] frame : frames) {
          port.write(ByteBuffer.wrap(frame));
        }
        for (byte[] frame : frames) {
          ByteBuffer buffer = ByteBuffer.allocate(4096);
          int length = port.read(buffer, Duration.ofSeconds(30));
          assertThat(Arrays.copyOf(buffer.array(), length)).isEqualTo(frame);
        }
        assertThat(echo.get()).isTrue();
        updateDriverOf("net/virtio/0");
      }
    }
  }

  @Test
  void networkPortKnowsItsAddressAndItsLink() throws Exception {
    assumeTrue(setup != Setup.SIM);
    try (DeviceHandle<NetworkPort> port = renga.devfs().open("net/virtio/0", NetworkPort.class)) {
      assertThat(port.device().address()).hasValue(MAC);
      for (boolean up : List.of(false, true)) {
        qmp("set_link", "\"name\":\"n\",\"up\":" + up);
        assertThat(port.device().isLinkUp()).isEqualTo(up);
      }
    }
  }

  private static Instant time(CharHandle clock) throws IOException {
    return Instant.parse(new String(Peer.read(clock, 31), US_ASCII).strip());
  }

  @Test
  void clockTellsQemusTimeAndCanBeSet() throws Exception {
    assumeTrue(setup == Setup.RISCV_LEGACY_MMIO || setup == Setup.RISCV_PCI);
    try (CharHandle clock = renga.devfs().openChar("rtc/0")) {
      Instant base = Instant.parse("2001-02-03T04:05:06Z");
      assertThat(time(clock)).isBetween(base, base.plusSeconds(3600));
      clock.write(US_ASCII.encode("2100-01-01T02:00:00.5+02:00\r\n"));
      for (String bad : List.of("noon", "1969-01-01T00:00:00Z", "2300-01-01T00:00:00Z")) {
        assertThatThrownBy(() -> clock.write(US_ASCII.encode(bad))).hasMessageContaining("such as");
      }
      Instant set = Instant.parse("2100-01-01T00:00:00.5Z");
      assertThat(time(clock)).isBetween(set, set.plusSeconds(3600));
    }
  }

  /** What the machine itself says is on the screen. */
  private int[] seen(Area screen) {
    if (setup == Setup.SIM) {
      return renga.service(SimOperator.class).screen();
    }
    try {
      Path dump = folder.resolve("screen.ppm");
      qmp("screendump", "\"filename\":\"" + dump + "\"");
      ByteBuffer ppm = ByteBuffer.wrap(Files.readAllBytes(dump));
      String header = "P6\n" + screen.width() + " " + screen.height() + "\n255\n";
      assertThat(new String(ppm.array(), 0, header.length(), US_ASCII)).isEqualTo(header);
      return IntStream.range(0, screen.width() * screen.height())
          .map(i -> ppm.getInt(header.length() - 1 + 3 * i) & 0xffffff)
          .toArray();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void screenShowsWhatWasWrittenAndKeepsItThroughAnUpdate() throws Exception {
    try (DeviceHandle<FrameBuffer> handle = renga.devfs().open("graphics/0", FrameBuffer.class)) {
      FrameBuffer screen = handle.device();
      Area whole = screen.screen();
      int[] pixels = new Random(1).ints(whole.width() * whole.height()).toArray();
      screen.write(whole, pixels);
      Area corner = new Area(whole.width() - 2, whole.height() - 1, 2, 1);
      screen.write(corner, new int[] {0xff0000, 0x0000ff});
      Area past = new Area(corner.x(), corner.y(), 3, 1);
      assertThatThrownBy(() -> screen.write(past, new int[3])).hasMessageContaining("not all");
      assertThatThrownBy(() -> screen.write(corner, new int[3])).hasMessageContaining("not fill");

      int[] expected = IntStream.of(pixels).map(pixel -> pixel & 0xffffff).toArray();
      expected[expected.length - 2] = 0xff0000;
      expected[expected.length - 1] = 0x0000ff;
      assertThat(Arrays.mismatch(seen(whole), expected)).isEqualTo(-1);
      updateDriverOf("graphics/0");
      assertThat(Arrays.mismatch(seen(whole), expected)).isEqualTo(-1);
      assertThat(Arrays.mismatch(screen.read(whole), expected)).isEqualTo(-1);
    }
  }

  @Test
  void exampleClientDrawsThePictureAndMovesTheCursor() throws Exception {
    Area whole;
    try (DeviceHandle<FrameBuffer> handle = renga.devfs().open("graphics/0", FrameBuffer.class)) {
      whole = handle.device().screen();
      handle.device().write(whole, new int[whole.width() * whole.height()]);
    }
    Bundle viewer = renga.context().installBundle(ExampleClient.jar(folders).toUri().toString());
    try {
      viewer.start();
      awaitCursor(whole, whole.width() / 2, whole.height() / 2);
      renga.operator().movePointer(-100, 35);
      awaitCursor(whole, whole.width() / 2 - 100, whole.height() / 2 + 35);
      updateDriverOf("graphics/0");
      renga.operator().movePointer(-5000, 5000);
      awaitCursor(whole, 0, whole.height() - 16);
    } finally {
      viewer.uninstall();
    }
    assertThat(renga.devfs().find("graphics/0").orElseThrow().openHandles()).isZero();
  }

  private void awaitCursor(Area screen, int x, int y) {
    int[] expected = ExampleClient.expected(screen, x, y);
    Embedded.await("the cursor at " + x + "," + y, () -> Arrays.equals(seen(screen), expected));
  }
}
