package dev.renga.itests.pci;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockHandle;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.Embedded;
import dev.renga.machine.QemuOperator;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.MemoryWindow;
import jakarta.json.Json;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the bus finds and assigns, against what QEMU's {@code query-pci} says. */
@Timeout(240)
class TopologyIT {
  private static final String ARGUMENTS =
      """
      -device virtio-blk-pci,id=a,drive=a,addr=2.0,multifunction=on
      -device virtio-blk-pci,id=b,drive=b,addr=2.3,modern-pio-notify=on
      -device virtio-blk-pci,id=legacy,drive=legacy,addr=3,disable-modern=on
      -device pci-bridge,id=outer,chassis_nr=1,addr=5
      -device pci-bridge,id=inner,chassis_nr=2,bus=outer,addr=3
      -device virtio-blk-pci,id=c,drive=c,bus=inner,addr=6
      -device pci-testdev,id=huge,membar=1T,bus=inner,addr=7
      -device pci-testdev,id=large,membar=4G,bus=inner,addr=8
      -device ich9-usb-uhci3,id=pin-c,bus=inner,addr=9
      -device pcie-root-port,id=root,chassis=1,addr=6
      -device x3130-upstream,id=up,bus=root
      -device xio3130-downstream,id=down1,bus=up,chassis=2,addr=0
      -device xio3130-downstream,id=down2,bus=up,chassis=3,addr=1
      -device virtio-blk-pci,id=d,drive=d,bus=down2
      -device pcie-root-port,id=roomy,chassis=4,addr=7,pref64-reserve=2G,bus-reserve=20""";

  private final Map<String, NodeInfo> byAddress = new HashMap<>();
  private final Map<String, NodeInfo> byId = new HashMap<>();
  private final Map<String, JsonObject> bridges = new HashMap<>();
  private long ioBase;

  @ParameterizedTest
  @CsvSource({"QEMU, 0x3000000", "QEMU_ARM, 0x3eff0000"})
  void everyFunctionAndBarIsWhereQemuHasItAndEveryDiskWorks(
      Board board, long ioBase, @TempDir Path folder) throws Exception {
    this.ioBase = ioBase;
    List<String> words = new ArrayList<>();
    Map<String, byte[]> disks = new HashMap<>();
    for (String id : List.of("a", "b", "c", "d", "legacy")) {
      disks.put(id, Embedded.image(folder.resolve(id), 4096 * (disks.size() + 1)));
      words.addAll(
          List.of("-drive", "if=none,format=raw,id=" + id + ",file=" + folder.resolve(id)));
    }
    words.addAll(List.of(ARGUMENTS.split("\\s+")));
    Map<String, String> properties = new HashMap<>();
    words.forEach(word -> properties.put("renga.machine.qemu-arg." + properties.size(), word));

    try (Embedded renga = new Embedded(board, folder, properties)) {
      for (NodeInfo node : renga.manager().nodes()) {
        node.attributes().text("pci.address").ifPresent(address -> byAddress.put(address, node));
      }
      String answer = renga.service(QemuOperator.class).qmp("{\"execute\":\"query-pci\"}");
      JsonArray buses = Json.createReader(new StringReader(answer)).readArray();
      compare(buses.getJsonObject(0).getJsonArray("devices"), List.of());
      assertThat(byAddress).as("functions that QEMU does not have").isEmpty();

      assertThat(renga.manager().nodes())
          .filteredOn(node -> node.path().endsWith("0000/bridge@00.0"))
          .as("the host bridge's own function")
          .extracting(NodeInfo::state)
          .containsExactly(NodeState.ATTACHED);
      assertThat(renga.manager().nodes())
          .filteredOn(node -> node.state() == NodeState.FAILED)
          .extracting(NodeInfo::path)
          .containsExactly(byId.get("huge").path());
      assertThat(byId.get("huge").reason().orElseThrow()).startsWith("BAR 2 of 1 TiB does not fit");
      assertThat(byId.get("legacy").state()).isEqualTo(NodeState.DECLINED);
      JsonObject roomy = bridges.get("roomy");
      assertThat(roomy.getInt("subordinate") - roomy.getInt("secondary")).isEqualTo(20);
      JsonObject window = roomy.getJsonObject("prefetchable_range");
      assertThat(number(window, "limit") + 1 - number(window, "base")).isEqualTo(2L << 30);
      assertThat(renga.nodeOf(Embedded.DISK).attributes().text("transport")).hasValue("mmio");

      // A read ends only by an interrupt, so this also checks each pin's way through the bridges.
      for (String id : List.of("a", "b", "c", "d")) {
        NodeInfo block = renga.manager().node(byId.get(id).path() + "/block").orElseThrow();
        try (BlockHandle disk = renga.devfs().openBlock(block.devfs().get(0))) {
          ByteBuffer bytes = ByteBuffer.allocate((int) disk.size());
          disk.read(bytes);
          assertThat(bytes.array()).as(id).isEqualTo(disks.get(id));
        }
      }
    }
  }

  private void compare(JsonArray functions, List<JsonObject> above) {
    for (JsonObject function : functions.getValuesAs(JsonObject.class)) {
      String address =
          String.format(
              "%02x:%02x.%x",
              function.getInt("bus"), function.getInt("slot"), function.getInt("function"));
      NodeInfo node = byAddress.remove(address);
      assertThat(node).as("the node of %s", function).isNotNull();
      byId.put(function.getString("qdev_id"), node);
      JsonObject ids = function.getJsonObject("id");
      assertThat(List.of("vendor-id", "device-id", "class", "subclass"))
          .map(name -> (int) node.attributes().integer(name).orElseThrow())
          .containsExactly(
              ids.getInt("vendor"),
              ids.getInt("device"),
              function.getJsonObject("class_info").getInt("class") >> 8,
              function.getJsonObject("class_info").getInt("class") & 0xff);
      assertThat(node.memory()).as(address).isEqualTo(mappedBars(function, above));
      if (node.state() != NodeState.FAILED) {
        int pin = function.getInt("irq_pin");
        assertThat(node.interrupts())
            .map(interrupt -> interrupt.name().charAt(3) - 'A' + 1)
            .isEqualTo(pin == 0 ? List.of() : List.of(pin));
      }
      JsonObject bridge = function.getJsonObject("pci_bridge");
      if (bridge != null) {
        List<JsonObject> chain = new ArrayList<>(above);
        chain.add(bridge.getJsonObject("bus"));
        bridges.put(function.getString("qdev_id"), bridge.getJsonObject("bus"));
        compare(bridge.getJsonArray("devices"), chain);
      }
    }
  }

  /** The BARs that QEMU decodes, each of which must lie in a window of every bridge above. */
  private List<MemoryWindow> mappedBars(JsonObject function, List<JsonObject> above) {
    List<MemoryWindow> bars = new ArrayList<>();
    for (JsonObject bar : function.getJsonArray("regions").getValuesAs(JsonObject.class)) {
      long start = number(bar, "address");
      long size = number(bar, "size");
      if (start == -1) {
        continue;
      }
      boolean io = bar.getString("type").equals("io");
      String range = io ? "io_range" : start >> 32 == 0 ? "memory_range" : "prefetchable_range";
      for (JsonObject bus : above) {
        assertThat(start)
            .isBetween(
                number(bus.getJsonObject(range), "base"),
                number(bus.getJsonObject(range), "limit") + 1 - size);
      }
      bars.add(new MemoryWindow("bar" + bar.getInt("bar"), start + (io ? ioBase : 0), size));
    }
    return bars;
  }

  private static long number(JsonObject object, String name) {
    return object.getJsonNumber(name).longValue();
  }
}
