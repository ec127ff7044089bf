package dev.renga.itests.web;

import static dev.renga.itests.web.Served.DEVICES;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.renga.itests.program.Renga;
import dev.renga.itests.program.Running;
import dev.renga.testkit.OutsideProgram;
import jakarta.json.Json;
import jakarta.json.JsonObject;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.StringReader;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** {@code --web}, through Chromium and by hand. The tests share a simulator, and restore it. */
class WebConsoleIT {
  private static final String CHOSEN = ".card[aria-selected]";
  private static final String SLOT = "/fdt/board/soc/virtio@40012000";
  private static final String PLIC = "/fdt/board/soc/plic@40100000";
  private static final String MARKUP =
      "<img src=x onerror=window.hit=1>\"'&amp;${appRoot}$(exit)*#+%41";

  @TempDir static Path folder;
  private static Renga renga;
  private static Served sim;
  private static Browser started;

  @BeforeAll
  static void boot() throws IOException {
    renga = new Renga(folder);
    sim = Served.start(renga);
  }

  @AfterAll
  static void close() {
    renga.close();
    if (started != null) {
      started.close();
    }
  }

  private static Browser browser() {
    if (started == null) {
      started = new Browser(folder.resolve("chromium"));
    }
    return started;
  }

  private static String card(String path) {
    return ".card[data-path='" + path + "']";
  }

  private static JsonObject json(String reply) {
    return Json.createReader(new StringReader(reply.split("\r\n\r\n", 2)[1])).readObject();
  }

  @Test
  void aNodeShowsItsSuppliersItsAttributesAndTheWordsOfDevWhy() {
    Browser browser = browser();
    browser.open(sim, "");
    browser.click(card(SLOT));
    browser.awaitText(".why", "Candidates");
    assertThat(browser.all(".why > *", "textContent"))
        .isEqualTo(
            renga
                .ctl("dev:why " + SLOT)
                .succeeded()
                .lines()
                .skip(1)
                .filter(line -> !line.isEmpty())
                .map(String::strip)
                .toList());
    assertThat(browser.all("#renga-node dd", "textContent")).contains("virtio,mmio", PLIC);
    assertThat(browser.all(".arrow.near[data-from='" + SLOT + "']", "dataset.to"))
        .containsExactly(PLIC);
    browser.click("#renga-node a[data-key='" + PLIC + "']");
    browser.await(card(PLIC) + "[aria-selected]");
  }

  @Test
  void theRosterSwitchesADriverAndThePictureFollowsAnyChange() {
    Browser browser = browser();
    browser.open(sim, "");
    String fill = "getComputedStyle(document.querySelector(\"" + card(SLOT) + " .body\")).fill";
    Object attached = browser.evaluate(fill);
    browser.click("#renga-show-roster");
    browser.click("[data-driver=plic] [role=switch]");
    browser.await(card(SLOT) + "[data-state=waiting]");
    browser.await("[data-driver=plic] [aria-checked=false]");
    assertThat(browser.evaluate(fill)).isNotEqualTo(attached);
    assertThat(renga.ctl("dev:settle; hc:exec -v renga").out())
        .contains("WARN", SLOT + " (waiting)");

    browser.click("[data-driver=plic] [role=switch]");
    browser.await(card(SLOT + "/block") + "[data-state=attached]");
    renga.ctl("power:suspend").succeeded();
    browser.await(card(PLIC) + "[data-state=suspended]");
    renga.ctl("power:resume").succeeded();
  }

  @Test
  void iconsShowInTheRosterAndOnTheNodesOfTheirDevices() throws IOException {
    Path jar = folder.resolve("virtio-rng.jar");
    Files.copy(Renga.DISTRIBUTION.resolve("extras/virtio-rng.jar"), jar);
    String own = icon("own.png", 16, BufferedImage.TYPE_INT_RGB);
    String small = icon("small.png", 16, BufferedImage.TYPE_BYTE_GRAY);
    String large = icon("large.png", 32, BufferedImage.TYPE_BYTE_GRAY);
    String set = "driver:set-info " + jar + " --to attributes --icon " + folder;
    String device = " --device 'bus=virtio; device-id=4'; ";
    renga
        .ctl(set + "/small.png" + device + set + "/large.png" + device + set + "/own.png")
        .succeeded();
    Path installed = Files.move(jar, renga.home().resolve("drivers/virtio-rng.jar"));
    try {
      Browser browser = browser();
      browser.open(sim, "");
      browser.click(".card[data-path$='/entropy']:has(image)");
      assertThat(browser.all(".card image", "href.baseVal")).containsExactly(small);
      assertThat(browser.all("#renga-node img", "src")).containsExactly(large);
      assertThat(browser.all("[data-driver=virtio-rng] img", "src")).containsExactly(own);
      Running.eventually(
          "the icon is decoded",
          () -> browser.all("#renga-node img", "naturalWidth").equals(List.of("32")));
    } finally {
      Files.delete(installed);
      renga.ctl("dev:settle").succeeded();
    }
  }

  /** Writes a black icon, and returns it as a page would hold it. */
  private static String icon(String name, int side, int type) throws IOException {
    Path file = folder.resolve(name);
    ImageIO.write(new BufferedImage(side, side, type), "png", file.toFile());
    return "data:image/png;base64," + Base64.getEncoder().encodeToString(Files.readAllBytes(file));
  }

  @Test
  void aLargeBoardIsSearchedAndWalkedByKeyboardAndItsNamesStayText(@TempDir Path other)
      throws Exception {
    try (Renga second = new Renga(other)) {
      Served board = Served.start(second, "--dtb", largeBoard(other).toString());
      Browser browser = browser();
      browser.open(board, "");
      assertThat(browser.all(".card", "id")).hasSizeLessThan(40);
      assertThat(browser.text(card("/fdt/board/bus7") + " .tally")).isEqualTo("25");

      browser.type("/", "acme,part-7-24", Keys.ENTER);
      assertThat(browser.text("#renga-status")).startsWith("1 of ");
      assertThat(browser.all(CHOSEN, "dataset.path")).containsExactly("/fdt/board/bus7/part24");
      browser.type("/", Keys.BACK_SPACE);
      browser.click(CHOSEN);
      browser.type(Keys.ARROW_LEFT, Keys.ARROW_DOWN, Keys.ENTER, Keys.ARROW_RIGHT, Keys.END);
      assertThat(browser.all(CHOSEN, "dataset.path")).containsExactly("/fdt/board/bus8/part24");
      assertThat(browser.all(CHOSEN, "getBoundingClientRect().bottom < innerHeight"))
          .containsExactly("true");
      browser.click("#renga-unfold");
      assertThat(browser.all(".card", "id")).hasSizeGreaterThan(520);

      browser.type("/", "onerror", Keys.ENTER);
      browser.awaitText(".why", "described");
      assertThat(browser.text("#renga-node h2")).isEqualTo(MARKUP);
      assertThat(browser.all("#renga-node dd", "textContent"))
          .contains("</script><img src=y onerror=window.hit=2>");
      assertThat(browser.all("#renga img", "src")).isEmpty();
      assertThat(browser.evaluate("window.hit")).isNull();
      browser.open(board, (String) browser.evaluate("location.hash"));
      browser.awaitText("#renga-node h2", MARKUP);
      assertThat(board.ask("GET /system/console/status-renga.nfo"))
          .contains("onerror")
          .doesNotContain("<img");

      board.process().signal("TERM").awaitExit();
      browser.awaitText("#renga-status", "Not live");
      assertThat(second.commands("lb -l").succeeded())
          .contains("renga:console")
          .doesNotContain("web", "jetty");
    }
  }

  /** Twenty buses of 25 devices, and a node with a name that dtc would refuse. */
  private static Path largeBoard(Path in) throws Exception {
    String stand = "q".repeat(MARKUP.length());
    StringBuilder source = new StringBuilder("/dts-v1/; / {");
    for (int bus = 0; bus < 20; bus++) {
      source.append("bus%d {".formatted(bus));
      for (int part = 0; part < 25; part++) {
        source.append("part%d { compatible = \"acme,part-%d-%d\"; };".formatted(part, bus, part));
      }
      source.append("};");
    }
    source.append(stand + " { compatible = \"</script><img src=y onerror=window.hit=2>\"; }; };");
    Path blob = in.resolve("board.dtb");
    OutsideProgram.require("dtc", "device-tree-compiler")
        .run("-o", blob.toString(), Files.writeString(in.resolve("board.dts"), source).toString());
    return Files.writeString(
        blob, Files.readString(blob, ISO_8859_1).replace(stand, MARKUP), ISO_8859_1);
  }

  @Test
  void aPageOnAnotherPortCannotUseTheBrowsersLogin() throws IOException {
    Browser browser = browser();
    browser.open(sim, "");
    byte[] page =
        """
        <form method=post action=%ssystem/console/bundles/dev.renga.zero>
        <input name=action value=uninstall></form><script>document.forms[0].submit()</script>
        """
            .formatted(sim.address())
            .getBytes(UTF_8);
    HttpServer stranger = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    stranger.createContext(
        "/",
        exchange -> {
          exchange.getResponseHeaders().add("Content-Type", "text/html");
          exchange.sendResponseHeaders(200, page.length);
          exchange.getResponseBody().write(page);
          exchange.close();
        });
    stranger.start();
    try {
      browser.visit("http://127.0.0.1:" + stranger.getAddress().getPort() + "/");
      browser.awaitText("body", "no request from another site");
    } finally {
      stranger.stop(0);
    }
    assertThat(sim.ask("GET /system/console/bundles/dev.renga.zero.json")).contains("\"Active\"");
  }

  @Test
  void everyPathNeedsThePasswordAndALoopbackName() throws IOException {
    int port = sim.address().getPort();
    for (String path :
        List.of(DEVICES, "/system/console/bundles", "/system/console/res/lib/support.js")) {
      String get = "GET " + path;
      assertThat(sim.ask(get)).startsWith("HTTP/1.1 200").contains("frame-ancestors 'self'");
      assertThat(Served.send(port, get)).startsWith("HTTP/1.1 401");
      assertThat(Served.send(port, get, Served.authorization("admin"))).startsWith("HTTP/1.1 401");
      assertThat(sim.ask(get, "Host: rebound.example:" + port)).startsWith("HTTP/1.1 403");
    }
  }

  @Test
  void withoutItsGuardTheConsoleIsClosed() throws IOException {
    renga.ctl("stop dev.renga.web-guard").succeeded();
    try {
      assertThat(
              Served.send(sim.address().getPort(), "GET " + DEVICES, Served.authorization("admin")))
          .startsWith("HTTP/1.1 404");
    } finally {
      renga.ctl("start dev.renga.web-guard").succeeded();
    }
    assertThat(sim.ask("GET " + DEVICES)).startsWith("HTTP/1.1 200");
  }

  @Test
  void theTabRefusesAFormAndNamesWhatIsWrongWithARequest() throws IOException {
    String disable = "POST " + DEVICES + "/disable?driver=";
    assertThat(sim.ask(disable + "zero")).startsWith("HTTP/1.1 403");
    assertThat(sim.ask(disable + "zeor", "X-Renga-Intent: 1"))
        .startsWith("HTTP/1.1 400")
        .contains("zeor");
    assertThat(sim.ask("GET " + DEVICES + "/why.txt")).startsWith("HTTP/1.1 400").contains("node");
    assertThat(sim.ask("GET " + DEVICES + "/why.txt?node=/gone"))
        .startsWith("HTTP/1.1 409")
        .contains("/gone");
    assertThat(sim.ask("GET " + DEVICES + "/Commands.class")).startsWith("HTTP/1.1 404");
  }

  @Test
  void theTabIsAlsoServedThroughTheOlderServletApi() {
    renga.ctl("scr:disable dev.renga.web.JakartaTab").succeeded();
    try {
      Running.eventually(
          "the older tab alone",
          () -> !renga.ctl("scr:info dev.renga.web.JakartaTab").out().contains("ACTIVE"));
      browser().open(sim, "#" + PLIC);
      browser().awaitText(".why", "attached (driver plic)");
    } finally {
      renga.ctl("scr:enable dev.renga.web.JakartaTab").succeeded();
    }
  }

  @Test
  void itListensOnLoopbackAlone() throws IOException {
    String port = ":%04X".formatted(sim.address().getPort());
    String sockets = Files.readString(Path.of("/proc/net/tcp"));
    Path six = Path.of("/proc/net/tcp6");
    assertThat((Files.exists(six) ? sockets + Files.readString(six) : sockets).lines())
        .map(line -> line.strip().split(" +"))
        .filteredOn(fields -> fields[1].endsWith(port) && fields[3].equals("0A"))
        .singleElement()
        .satisfies(fields -> assertThat(fields[1]).endsWith("0100007F" + port));
  }

  @Test
  void aPortInUseIsOneLine() {
    String port = Integer.toString(sim.address().getPort());
    renga.run("--home", "second", "--web", port, "-c", "lb").saidOneLine(1, port, "in use");
  }

  @Test
  void theInventoryAndTheHealthCheckAreServed() throws IOException {
    assertThat(sim.ask("GET /system/console/status-renga.txt"))
        .contains("*** dev:tree", "plic@40100000", "/dev/disk/virtio/0/raw");
    assertThat(json(sim.ask("GET /system/console/status-renga.json")).getValue("/nodes/0/path"))
        .isEqualTo(Json.createValue("/"));
    assertThat(sim.ask("GET /system/console/healthcheck?tags=renga"))
        .contains("Renga devices", "nodes attached");
  }
}
