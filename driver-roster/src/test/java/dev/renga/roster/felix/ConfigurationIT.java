package dev.renga.roster.felix;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.roster.Roster;
import dev.renga.roster.felix.probe.Probe;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.metatype.AttributeDefinition;
import org.osgi.service.metatype.MetaTypeInformation;
import org.osgi.service.metatype.MetaTypeService;
import org.osgi.service.metatype.ObjectClassDefinition;

class ConfigurationIT extends InFelix {
  private static final String FILE = "etc/renga.roster.cfg";
  private static final String RULE = "etc/renga.roster.rule-my-disk.cfg";

  private Object stored(String pid, String key) throws Exception {
    Configuration[] found =
        service(ConfigurationAdmin.class).listConfigurations("(service.pid=" + pid + ")");
    return found == null ? null : found[0].getProperties().get(key);
  }

  @Test
  void disabledMayBeATextAnArrayOrACollection() throws Exception {
    Bundle disk = attach("disk");
    attach("net");
    for (Object both : List.of("disk, net", new String[] {"net", "disk"}, List.of("disk", "net"))) {
      configure(Roster.PID, Map.of("disabled", both));
      settle();
      assertThat(manager.on("disk") + manager.on("net")).isEmpty();
      assertThat(disk.getState()).isEqualTo(Bundle.RESOLVED);

      configure(Roster.PID, Map.of());
      await("the change arrives unasked", () -> info("disk").isEnabled());
      settle();
      assertThat(manager.on("disk")).isEqualTo("disk-1");
    }
  }

  @Test
  void aDisabledDriverNeverStartsAtBoot() throws Exception {
    attach("disk").start();
    attach("net");
    roster.setEnabled("disk", false);
    assertThat(info("disk").obstacle()).hasValue("disabled in renga.roster");
    restart();
    assertThat(Probe.EVENTS).containsExactly("activate net-1", "attach net-1");

    shutDown();
    Files.writeString(home.resolve(FILE), "disabled = disk, net");
    boot();
    manager.follow();
    assertThat(roster.drivers()).hasSize(2).allMatch(one -> one.bundleState().equals("INSTALLED"));
  }

  @Test
  void setEnabledWritesTheFileBackAsItWasSaved() throws Exception {
    attach("disk");
    attach("net");
    save(FILE, "# mine\r\nDisabled = \"net\",  # for now\r\n".getBytes(UTF_16));
    Files.setPosixFilePermissions(home.resolve(FILE), PosixFilePermissions.fromString("rw-r-----"));

    roster.setEnabled("disk", false);
    roster.setEnabled("net", true);
    assertThat(home.resolve(FILE))
        .hasBinaryContent("# mine\r\nDisabled = disk  # for now\r\n".getBytes(UTF_16));
    assertThat(Files.getPosixFilePermissions(home.resolve(FILE))).hasSize(3);
    restart();
    assertThat(List.of(manager.on("disk"), manager.on("net"))).containsExactly("", "net-1");
    assertThat(warnings).isEmpty();
  }

  @Test
  void anUnchangedFileDoesNotUndoConfigAdmin() throws Exception {
    attach("disk");
    save(FILE, "disabled = disk");
    configure(Roster.PID, Map.of("disabled", ""));
    restart();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void aBrokenFileLeavesTheLastGoodSettingsAlsoAcrossARestart() throws Exception {
    attach("disk");
    save(FILE, "disabled = disk");
    save(FILE, "# comment\ndisabled \"net\n");
    String line =
        FILE + ":2: expected 'key = value', found 'disabled \"net'; the last good settings stay";
    assertThat(warnings).containsExactly(line);
    restart();
    assertThat(manager.on("disk")).isEmpty();
    assertThat(roster.problems()).containsExactly(line);

    delete(FILE);
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(roster.problems()).isEmpty();
  }

  @Test
  void unknownNamesAreReportedWithTheNearest() throws Exception {
    attach("disk");
    attach("network");
    save(FILE, "disabled = disk, netwrok\ndisbled = x");
    save("etc/renga.rooster.cfg", "disabled = network");

    assertThat(manager.on("disk")).isEmpty();
    assertThat(warnings)
        .containsExactlyInAnyOrder(
            FILE + ":2: unknown key 'disbled'; the nearest is 'disabled'",
            "configuration renga.roster: no driver 'netwrok' is installed; the nearest is 'network'",
            "etc/renga.rooster.cfg is ignored:"
                + " the roster reads renga.roster.cfg and renga.roster.rule-NAME.cfg");
    assertThatThrownBy(() -> roster.setEnabled("dsk", false))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageEndingWith("the nearest is 'disk'");
  }

  @Test
  void aValueInAnotherLetterCaseIsReportedUntilItIsMended() throws Exception {
    attach("disk");
    save(RULE, "match.bus = Disk");
    assertThat(warnings)
        .singleElement()
        .asString()
        .endsWith("no node's bus is 'Disk', as letter case counts; the nearest is 'disk'");

    save(RULE, "match.bus = disk");
    assertThat(roster.problems()).isEmpty();
  }

  @Test
  void aRuleEmptiesANodeOrPinsADriverUntilItsFileGoes() throws Exception {
    attach("disk");
    save(RULE, "match.bus = disk\nmatch.device-id = 0x2");
    assertThat(manager.on("disk")).isEmpty();

    save(RULE, "match.path = /disk\ndriver = other");
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    install(TestJar.driver("other", "1"));
    settle();
    assertThat(manager.on("disk")).isEqualTo("other-1");

    save(RULE, "match.path = /disk\nscore = many");
    assertThat(roster.problems()).singleElement().asString().startsWith(RULE + ":2: score must");
    assertThat(manager.on("disk")).isEqualTo("other-1");

    shutDown();
    Files.delete(home.resolve(RULE));
    boot();
    manager.follow();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void aRuleWithNoMatchIsRefused() throws Exception {
    attach("disk");
    configure(Roster.RULE_FACTORY_PID + "~all", Map.of("score", 5000));
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(warnings).singleElement().asString().contains("rule~all", "needs a 'match.' key");
  }

  @Test
  void anyPidIsFedWithNobodyAsking() throws Exception {
    Files.writeString(home.resolve("etc/com.example.Thing.cfg"), "camelCase: a, b\n");
    await("it is stored", () -> "a, b".equals(stored("com.example.Thing", "camelCase")));
    delete("etc/com.example.Thing.cfg");
    assertThat(stored("com.example.Thing", "camelCase")).isNull();
  }

  @Test
  void rengasOtherFilesAreCheckedAgainstMetatype() throws Exception {
    String description =
        """
        <m:MetaData xmlns:m="http://www.osgi.org/xmlns/metatype/v1.2.0">
          <OCD id="d" name="d"><AD id="maxTries" type="Integer" min="0" max="9"/></OCD>
          <Designate pid="renga.thing"><Object ocdref="d"/></Designate>
        </m:MetaData>""";
    install(TestJar.plain("thing", "1").entry("OSGI-INF/metatype/d.xml", description));
    save("etc/renga.thing.cfg", "MAXTRIES = 3\nmax-tris = 4");
    save("etc/renga.thing.cfg", "\n\nmaxTries = 10");

    assertThat(stored("renga.thing", "maxTries")).isEqualTo("3");
    assertThat(warnings)
        .containsExactly(
            "etc/renga.thing.cfg:2: unknown key 'max-tris'; the nearest is 'maxTries'",
            "etc/renga.thing.cfg:3: maxTries must be a whole number from 0 up to 9, not '10';"
                + " the last good settings stay");
  }

  @Test
  void theMetatypeServiceDescribesBothPids() throws Exception {
    startJarOf("org.apache.felix.metatype.internal.Activator");
    MetaTypeInformation described =
        service(MetaTypeService.class).getMetaTypeInformation(context.getBundle(3));

    assertThat(described.getPids()).containsExactly(Roster.PID);
    assertThat(
            described
                .getObjectClassDefinition(described.getFactoryPids()[0], null)
                .getAttributeDefinitions(ObjectClassDefinition.ALL))
        .extracting(AttributeDefinition::getID)
        .contains("driver", "match.bus", "score", "filter");
  }
}
