package dev.renga.roster.felix;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.attribute.TypedAttributes;
import dev.renga.attribute.TypedValue;
import dev.renga.driver.Match;
import dev.renga.node.Attributes;
import dev.renga.roster.AddOnEdit;
import dev.renga.roster.AddOnFlags;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.AddOns;
import dev.renga.roster.AddOns.Place;
import dev.renga.roster.Icon;
import dev.renga.roster.Rule;
import dev.renga.roster.VersionInfo;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Consumer;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;

/** Add-on info, of files and as the roster follows it. */
class AddOnInfoIT extends InFelix {
  private static final Attributes CARD = Attributes.ofBus("pci").with("device-id", 0x2a);

  private Path card(String name) throws IOException {
    return Files.write(
        home.resolve(name),
        TestJar.driver("card", "1")
            .header(
                "Provide-Capability",
                "other;a=\"b,c\",renga.driver;driver=card;bus=pci;device-id=1;renga.component=main")
            .bytes());
  }

  private static byte[] png(int side, int type) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    ImageIO.write(new BufferedImage(side, side, type), "png", bytes);
    return bytes.toByteArray();
  }

  @Test
  void everyFieldComesBackFromEachPlaceAndAttributesComeFirst() throws Exception {
    Icon own = new Icon(png(16, BufferedImage.TYPE_INT_ARGB), Map.of());
    Icon device =
        new Icon(
            png(16, BufferedImage.TYPE_BYTE_BINARY), Icon.parseDevice("bus=pci; device-id=42"));
    VersionInfo version =
        VersionInfo.NONE
            .withNumbers("1.2.3 Golden-Master 7")
            .withTexts(" a;b,\"c\"\\ %41 ", "zwei\nZeilen " + "\u00e4\ud83d\ude00".repeat(50));
    AddOns addOns = roster.addOns();
    for (Place place : Place.values()) {
      Path jar = card(place + ".jar");
      byte[] before = Files.readAllBytes(jar);
      Files.setPosixFilePermissions(jar, PosixFilePermissions.fromString("rwxr-----"));
      TypedAttributes.of(jar).set("mine", new TypedValue.Int32(5));
      addOns.edit(
          jar,
          place,
          edit -> {
            edit.setSignature("application/x-vnd.card");
            edit.addRule("device-id=0x2a");
            edit.addRule("bus=fdt; compatible=acme,card");
            edit.setFlags(AddOnFlags.parse("Single, stay-started"));
            edit.setVersion(version);
            edit.setSuiteVersion(version.withNumbers("4"));
            edit.setIcon(own);
            edit.setIcon(device);
          });

      AddOnInfo info = addOns.read(jar, place);
      assertThat(info.problems()).isEmpty();
      assertThat(info.signature()).isEqualTo("application/x-vnd.card");
      assertThat(info.flags()).isEqualTo(new AddOnFlags(AddOnFlags.Reach.SINGLE, true));
      assertThat(info.version()).isEqualTo(version);
      assertThat(info.suiteVersion().orElseThrow().numbers()).isEqualTo("4.0.0 golden-master 7");
      assertThat(info.rules()).hasSize(3).allMatch(rule -> !rule.options().isEmpty());
      assertThat(info.supports(Attributes.ofBus("fdt").with("compatible", "acme,card"))).isTrue();
      assertThat(info.icon(16, CARD)).contains(device);
      assertThat(info.icon(16, CARD.with("device-id", 1))).contains(own);
      assertThat(addOns.read(jar, Place.MANIFEST).supports(CARD))
          .isEqualTo(place != Place.ATTRIBUTES);
      assertThat(Arrays.equals(before, Files.readAllBytes(jar)))
          .isEqualTo(place == Place.ATTRIBUTES);
      assertThat(info.attributes().isEmpty()).isEqualTo(place == Place.MANIFEST);
      assertThat(TypedAttributes.of(jar).get("mine")).contains(new TypedValue.Int32(5));
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(jar)))
          .isEqualTo("rwxr-----");
      try (JarFile file = new JarFile(jar.toFile())) {
        assertThat(file.getManifest().getMainAttributes().getValue("Provide-Capability"))
            .startsWith("other;a=\"b,c\",");
      }
    }

    Path both = home.resolve("BOTH.jar");
    addOns.edit(both, Place.MANIFEST, edit -> edit.setSignature("inner"));
    refused(both, Place.BOTH, edit -> edit.addRule("device-id=43"), "needs bus=NAME");
    addOns.edit(both, Place.BOTH, edit -> edit.removeRule("bus=pci; device-id=42"));
    assertThat(addOns.read(both, Place.BOTH).signature()).isEqualTo("application/x-vnd.card");
    assertThat(addOns.read(both, Place.BOTH).icons()).containsExactly(own);
    addOns.edit(both, Place.BOTH, AddOnEdit::clearAttributes);
    assertThat(addOns.read(both, Place.BOTH).signature()).isEqualTo("inner");

    addOns.edit(both, Place.BOTH, edit -> edit.addRule("bus=pci; filter=(device-id=*)"));
    assertThat(addOns.read(both, Place.BOTH).isSupported(CARD)).isTrue();
    assertThat(addOns.read(both, Place.BOTH).supports(CARD)).isFalse();
  }

  @Test
  void aRefusedEditSaysWhyAndLeavesTheFileAsItWas() throws Exception {
    Path jar = card("card.jar");
    byte[] before = Files.readAllBytes(jar);
    refused(jar, Place.BOTH, edit -> edit.addRule("filter=(a"), "filter");
    refused(jar, Place.BOTH, edit -> edit.addRule("id=\"1"), "is not NAME=VALUE");
    refused(jar, Place.BOTH, edit -> edit.removeRule("device-id=1"), "no rule would be left");
    refused(Files.writeString(home.resolve("text"), "hello"), Place.BOTH, edit -> {}, "not a jar");
    refused(home.resolve("absent"), Place.BOTH, edit -> {}, "no such file");
    try (FileSystem zip =
        FileSystems.newFileSystem(home.resolve("a.zip"), Map.of("create", "true"))) {
      Path inside = Files.write(zip.getPath("card.jar"), before);
      refused(inside, Place.BOTH, edit -> {}, "has no extended attributes");
      roster.addOns().edit(inside, Place.MANIFEST, edit -> edit.setSignature("set"));
      assertThat(roster.addOns().read(inside, Place.BOTH).signature()).isEqualTo("set");
    }
    assertThat(TypedAttributes.of(jar).names()).isEmpty();
    Files.setAttribute(jar, "user:renga.format", "2".getBytes(UTF_8));
    refused(jar, Place.MANIFEST, edit -> {}, "has format '2'");
    assertThat(home.toFile().list()).noneMatch(name -> name.endsWith(".tmp"));
  }

  private void refused(Path jar, Place place, Consumer<AddOnEdit> change, String cause)
      throws IOException {
    byte[] before = Files.exists(jar) ? Files.readAllBytes(jar) : null;
    assertThatThrownBy(
            () -> roster.addOns().edit(jar, place, change.andThen(edit -> edit.setSignature("x"))))
        .hasMessageStartingWith("cannot change " + jar)
        .hasMessageContaining(cause);
    assertThat(Files.exists(jar) ? Files.readAllBytes(jar) : null).isEqualTo(before);
  }

  @Test
  void theRosterFollowsAttributesAloneAlsoAcrossARestart() throws Exception {
    Path jar = home.resolve("drivers/disk.jar");
    save("drivers/disk.jar", TestJar.driver("disk", "1").bytes());
    plug("tape");
    Files.setAttribute(jar, "user:renga.rules", "driver=disk; bus=tape\r\n".getBytes(UTF_8));
    await("it is seen", () -> !roster.candidates(Attributes.ofBus("tape")).isEmpty());
    restart();
    assertThat(manager.on("tape")).isEqualTo("disk-1");

    Files.setAttribute(jar, "user:renga.flags", "singel".getBytes(UTF_8));
    settle();
    assertThat(warnings).singleElement().asString().contains("disk.jar", "renga.flags", "singel");
    assertThat(manager.on("tape")).isEqualTo("disk-1");

    shutDown();
    TypedAttributes.of(jar).remove("renga.flags");
    TypedAttributes.of(jar).remove("renga.rules");
    boot();
    assertThat(roster.candidates(Attributes.ofBus("tape"))).isEmpty();
  }

  @Test
  void flagsGiveCandidatesTheirPlaceAndKeepAnIdleBundleStarted() throws Exception {
    Bundle plain = install(TestJar.driver("a", "1").header("Renga-Signature", "job"));
    Bundle single = install(TestJar.driver("b", "1").header("Renga-Flags", "single,stay-started"));
    Bundle exclusive =
        install(
            TestJar.driver("c", "1")
                .header("Renga-Signature", "job")
                .header("Renga-Flags", "exclusive"));
    assertThat(Stream.of("a", "b", "c").map(this::place))
        .containsExactly("the signature job", "the bundle test.b 1.0.0", "the signature job");
    exclusive.uninstall();
    assertThat(place("a")).isEmpty();

    plug("a");
    plug("b");
    configure("renga.roster.rule~a", Map.of("match.bus", "a"));
    configure("renga.roster.rule~b", Map.of("match.bus", "b"));
    settle();
    assertThat(plain.getState()).isEqualTo(Bundle.RESOLVED);
    assertThat(single.getState()).isEqualTo(Bundle.ACTIVE);
    roster.setEnabled("b", false);
    settle();
    assertThat(single.getState()).isEqualTo(Bundle.RESOLVED);
  }

  private String place(String bus) {
    Rule rule = roster.candidates(Attributes.ofBus(bus)).get(0).rule();
    return rule.options().getOrDefault(Match.ONE_OF, "");
  }
}
