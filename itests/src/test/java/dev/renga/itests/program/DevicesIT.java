package dev.renga.itests.program;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Jars;
import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;

/** Overlays, screenshots and the power switch, through the launcher. */
class DevicesIT extends ProgramCase {
  private void compile(String name, String source) throws Exception {
    Path text = Files.writeString(folder.resolve(name + ".src"), "/dts-v1/;\n" + source);
    OutsideProgram.require("dtc", "device-tree-compiler")
        .run("-@", "-Idts", "-Odtb", "-o", folder.resolve(name).toString(), text.toString());
  }

  private Outcome run(List<String> arguments, String... commands) {
    Stream<String> flags = Stream.of(commands).flatMap(command -> Stream.of("-c", command));
    return renga.run(Stream.concat(arguments.stream(), flags).toArray(String[]::new));
  }

  @Test
  void overlayOnTheSimulatorOutlastsAnUpdateOfTheBusButNotTheRun() throws Exception {
    compile("half.dtbo", "/plugin/; &framebuffer0 { height = <240>; };");
    compile("quiet.dtbo", "/plugin/; &uart0 { status = \"disabled\"; };");
    Files.copy(Jars.changed("fdt", Map.of("Bundle-Version", "9.0.0")), folder.resolve("fdt.jar"));
    String out =
        renga
            .commands(
                "dev:overlay quiet.dtbo",
                "dev:overlay half.dtbo",
                "update dev.renga.fdt fdt.jar",
                "driver:info fdt",
                "dev:tree",
                "devfs:ls serial --json",
                "dev:overlay --remove quiet --json",
                "devfs:write serial/0 'back again'",
                "machine:serial",
                "devfs:screenshot graphics/0 half.png")
            .succeeded();
    assertThat(out.replaceAll("\\s", ""))
        .contains("9.0.0")
        .doesNotContain("__symbols__")
        .endsWith("[][{\"name\":\"half\",\"targets\":[\"/soc/framebuffer@41000000\"]}]backagain");
    assertThat(ImageIO.read(folder.resolve("half.png").toFile()).getHeight()).isEqualTo(240);

    Outcome next = renga.commands("dev:overlay --json", "dev:overlay half.dtbo.src");
    next.saidOneLine(1, "cannot apply half.dtbo.src", "overlay source", "dtc -@");
    assertThat(next.out()).isEqualToIgnoringWhitespace("[]");
  }

  @Test
  void describedBoardTakesOverlaysAndDamagedOneIsNamed() throws Exception {
    compile("board.dtb", "/ { bus: bus { }; };");
    compile("uart.dtbo", "/plugin/; &bus { uart { compatible = \"arm,pl011\"; }; };");
    List<String> board = List.of("--dtb", "board.dtb");
    assertThat(run(board, "dev:overlay uart.dtbo", "dev:info bus/uart").succeeded())
        .contains("described", "pl011");
    Path file = folder.resolve("board.dtb");
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 60));
    run(board, "dev:tree").saidOneLine(1, "board.dtb: the device tree blob is damaged");
  }

  /** QEMU's own trace shows what reached its devices. The screens lie in RAM that QEMU fills. */
  @Test
  void onQemuOverlayAddsScreensAndPowerOffIsTheLastWrite() throws Exception {
    String screen =
        "%s { compatible = \"simple-framebuffer\"; reg = <0 %s 0 16>; format = \"%s\";"
            + " width = <1>; height = <2>; stride = <8>; };";
    compile(
        "screens.dtbo",
        "/plugin/; &{/soc} { %s %s };"
            .formatted(
                screen.formatted("a", "0x80080000", "r5g6b5"),
                screen.formatted("b", "0x80080004", "x8b8g8r8")));
    Files.write(folder.resolve("ram"), HexFormat.of().parseHex("00f80000112233ffff070000445566ff"));
    Path disk = image("disk.img", 4096);
    List<String> arguments = new ArrayList<>(List.of("--machine", available(QEMU)));
    arguments.addAll(List.of("--disk", "disk.img"));
    for (String word :
        "-device loader,file=ram,addr=0x80080000 -trace memory_region_ops_write -D trace"
            .split(" ", -1)) {
      arguments.addAll(List.of("--qemu-arg", word));
    }
    run(
            arguments,
            "dev:overlay screens.dtbo",
            "devfs:screenshot graphics/0 a.png",
            "devfs:screenshot graphics/1 b.png",
            "driver:disable syscon-poweroff",
            "driver:enable syscon-poweroff",
            "update dev.renga.syscon-poweroff",
            "devfs:write " + DISK + " last-words",
            "power:off")
        .succeeded();

    assertThat(pixels("a.png")).containsExactly(0xffff0000, 0xff00ffff);
    assertThat(pixels("b.png")).containsExactly(0xff112233, 0xff445566);
    assertThat(Files.readAllBytes(disk)).startsWith("last-words".getBytes(US_ASCII));
    List<String> writes = Files.readAllLines(folder.resolve("trace"));
    assertThat(writes.get(writes.size() - 1)).contains("addr 0x100000 value 0x5555");
    // The disk's status register was reset before that.
    assertThat(writes.stream().filter(line -> line.contains("addr 0x10008070")).toList())
        .last()
        .asString()
        .contains("value 0x0 ");
  }

  @Test
  void onArmOverlayComesAndGoesAndPowerOffEndsTheRun() throws Exception {
    OutsideProgram.require("qemu-system-aarch64", "qemu-system-arm");
    compile("quiet.dtbo", "/plugin/; &{/pl011@9000000} { status = \"disabled\"; };");
    String out =
        run(
                List.of("--machine=qemu-arm", "--qemu-arg=-serial", "--qemu-arg=file:serial"),
                "dev:overlay quiet.dtbo",
                "devfs:ls serial --json",
                "dev:overlay --remove quiet",
                "devfs:write serial/0 'back again'",
                "power:off")
            .succeeded();
    assertThat(out).isEqualToIgnoringWhitespace("[]");
    assertThat(folder.resolve("serial")).hasContent("back again");
  }

  private int[] pixels(String png) throws IOException {
    return ImageIO.read(folder.resolve(png).toFile()).getRGB(0, 0, 1, 2, null, 0, 1);
  }
}
