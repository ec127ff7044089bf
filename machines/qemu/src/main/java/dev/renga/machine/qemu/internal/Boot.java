package dev.renga.machine.qemu.internal;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.Machine;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.support.CpuLines;
import dev.renga.machine.support.Disk;
import dev.renga.machine.support.Disks;
import dev.renga.machine.support.Operators;
import dev.renga.machine.support.Settings;
import jakarta.json.JsonObject;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** Starts one QEMU, connects to it, and offers it as the machine of a node. */
final class Boot {
  /** How long QEMU may take over any step of starting. */
  static final int SECONDS = 30;

  private static final int DEFAULT_ANSWER_SECONDS = 10;
  private static final int EXIT_CHECK_MILLIS = 20;

  private final Architecture architecture;
  private final Settings settings;
  private final DriverContext context;

  Boot(Architecture architecture, Settings settings, DriverContext context) {
    this.architecture = architecture;
    this.settings = settings;
    this.context = context;
  }

  void run() throws IOException, InterruptedException {
    int answerSeconds;
    CommandLine commandLine;
    try {
      commandLine = new CommandLine(architecture, settings);
      answerSeconds = settings.number("renga.machine.qemu.time-limit", DEFAULT_ANSWER_SECONDS);
    } catch (IllegalArgumentException e) {
      throw new UnusableDeviceException(String.valueOf(e.getMessage()), e);
    }
    String name = settings.text("renga.machine.qemu.program").orElse(architecture.program());
    Path program = Programs.find(name, architecture.debianPackage());
    Folder folder = Folder.choose();
    Collection<String> user = settings.list("renga.machine.qemu-arg").values();
    List<String> arguments = commandLine.of(folder, checkedDisks(commandLine), user);

    Guard guard = Guard.start(folder, program, arguments);
    Health health = new Health(guard, context, answerSeconds);
    try {
      context.own(health);
      connect(folder, guard, health);
    } catch (IOException e) {
      throw new UnusableDeviceException(String.valueOf(health.lost(e).getMessage()), e);
    } catch (RuntimeException e) {
      guard.kill();
      throw e;
    }
  }

  /** The disks, unlocked again so that QEMU can lock them. */
  private List<Disk> checkedDisks(CommandLine commandLine) throws IOException {
    List<Disk> disks = Disks.open(settings, commandLine.mostDisks(), context);
    for (Disk disk : disks) {
      if (disk.image().isPresent()) {
        disk.image().get().channel().close();
      }
    }
    return disks;
  }

  private void connect(Folder folder, Guard guard, Health health)
      throws IOException, InterruptedException {
    guard.awaitFolder();
    Files.write(folder.firmware(), HexFormat.of().parseHex(architecture.firmware()));
    DmaSpace dma = mapRam(folder.ram());
    CpuLines cpu = new CpuLines();
    Qtest qtest;
    Qmp qmp;
    try (ServerSocketChannel qtestServer = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        ServerSocketChannel qmpServer = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      qtestServer.bind(UnixDomainSocketAddress.of(folder.qtest()));
      qmpServer.bind(UnixDomainSocketAddress.of(folder.qmp()));
      guard.startQemu();
      qtest = new Qtest(accept(qtestServer, guard, health), health, cpu);
      qmp = new Qmp(accept(qmpServer, guard, health), health);
    }
    qmp.execute("qmp_capabilities", Map.of());
    qmp.execute("dumpdtb", Map.of("filename", folder.tree().toString()));
    byte[] blob = Files.readAllBytes(folder.tree());
    ByteBuffer tree = ByteBuffer.wrap(blob);
    PciHostNode pci = PciHostNode.find(tree).orElse(null);
    if (pci != null) {
      pci.moveLast(blob);
    }
    JsonObject bootCpu = qmp.execute("query-cpus-fast", Map.of()).asJsonArray().getJsonObject(0);
    qtest.interceptInterrupts(bootCpu.getString("qom-path"));
    folder.delete();

    health.booted();
    context.thread("qtest", qtest::listen);
    context.offer(Machine.class, new QemuMachine(tree, qtest, dma, cpu));
    OptionalLong ecam = pci == null ? OptionalLong.empty() : OptionalLong.of(pci.ecam());
    QmpSlots slots = new QmpSlots(qmp, new Ports(qmp, qtest, ecam));
    Operators.offer(
        QemuOperator.class, new QmpOperator(qmp, dma, guard.pid(), slots), settings, context);
  }

  private DmaSpace mapRam(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file, CREATE_NEW, READ, WRITE)) {
      ByteBuffer ram = channel.map(FileChannel.MapMode.READ_WRITE, 0, Architecture.RAM_SIZE);
      ram.position(architecture.dmaStart()).limit(architecture.dmaEnd());
      return new DmaArena(ram, architecture.ramAddress() + architecture.dmaStart());
    }
  }

  private LineSocket accept(ServerSocketChannel server, Guard guard, Health health)
      throws IOException, InterruptedException {
    long deadline = health.deadline();
    try (Selector selector = Selector.open()) {
      server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
      SocketChannel channel;
      while ((channel = server.accept()) == null) {
        if (Thread.interrupted()) {
          throw new InterruptedException();
        } else if (!guard.isAlive()) {
          throw new IOException("it ended");
        } else if (System.nanoTime() - deadline > 0) {
          throw new SocketTimeoutException();
        }
        selector.select(EXIT_CHECK_MILLIS);
      }
      return context.own(new LineSocket(channel));
    }
  }
}
