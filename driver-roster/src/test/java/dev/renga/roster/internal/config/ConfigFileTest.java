package dev.renga.roster.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.StringWriter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigFileTest {
  private static Set<String> disabled(byte[] bytes) throws BadSetting {
    return Keys.disabled(new ConfigFile(bytes).properties(true));
  }

  private static String rule(String text) throws BadSetting {
    return Keys.rule(new ConfigFile(text.getBytes(UTF_8)).properties(true)).rule().toString();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "disabled = a, b-c",
        "# é\r\n\r\n  DISABLED\t:a,b-c,  \r\n",
        "! old style\rdisabled=a b-c;\r",
        "disabled = \"a, b-c\"",
        "disabled = 'a', 'b-c',",
        "disabled = a, \"b-c\"",
        "\"disabled\": [\"a\", \"b-c\",], # json",
        "disabled\u00a0=\u00a0\u201ca\u201d,\u200b b-c\u00a0",
        "disabled = a, \\\n    b-c # both",
      })
  void aFileReadsTheSameHoweverItIsSaved(String text) throws Exception {
    for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE")) {
      for (String mark : List.of("", "\ufeff")) {
        byte[] bytes = (mark + text).getBytes(charset);
        assertThat(disabled(bytes)).containsExactly("a", "b-c");
        assertThat(disabled(new ConfigFile(bytes).with("disabled", "z"))).containsExactly("z");
      }
    }
  }

  @Test
  void aCodePageIsFineInCommentsAlone() throws Exception {
    assertThat(new ConfigFile("# café".getBytes(ISO_8859_1)).with("disabled", "a"))
        .isEqualTo("# café\ndisabled = a\n".getBytes(ISO_8859_1));
    assertThatThrownBy(() -> new ConfigFile("name = café".getBytes(ISO_8859_1)))
        .hasMessageContaining("save the file as UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          just words | expected 'key = value'
          two words = x | expected 'key = value'
          = x | expected 'key = value'
          b = "x | a quote is not closed
          b = [x, y | a '[' is not closed
          A = 2 | 'A' is already set on line 1
          b = x, \\ | the file ends in the middle
          """)
  void aBrokenLineIsNamed(String line, String complaint) {
    BadSetting bad =
        catchThrowableOfType(
            BadSetting.class, () -> new ConfigFile(("a=1\r\n\n" + line).getBytes(UTF_8)));
    assertThat(bad).hasMessageStartingWith(complaint).returns(3, BadSetting::line);
  }

  @Test
  void aCommaPartsValuesOnlyBeforeASpaceOrBetweenQuotes() throws Exception {
    assertThat(rule("Match.Compatible = virtio,mmio,"))
        .isEqualTo("compatible=virtio,mmio; score=1000");
    assertThat(rule("match.c = \"a, b\",\"c\"\nscore=0x10")).isEqualTo("c=a, b|c; score=16");
    assertThat(rule("match.id = 2, 0x4\nfilter = (a=b, c)"))
        .isEqualTo("id=2|0x4; filter=(a=b, c); score=1000");
    assertThat(rule("match.mac = [00ff]")).isEqualTo("mac=[00ff]; score=1000");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          drivr = x | the nearest is 'driver'
          device-id = 2 | the nearest is 'match.device-id'
          mach.path = /x | the nearest is 'match.path'
          match.path = | match.path has no value
          driver = a, b | driver takes one value, not 2
          driver = a/b | 'a/b' cannot be a driver's name
          filter = (a | at its end
          renga.time-limit = soon | not 'soon'
          """)
  void aRuleWithASlipIsRefused(String line, String complaint) {
    assertThatThrownBy(() -> rule("match.bus = b\n" + line))
        .hasMessageEndingWith(complaint)
        .isInstanceOfSatisfying(
            BadSetting.class, bad -> assertThat(line).startsWith(bad.key() + " ="));
  }

  @Test
  void aSlipInTheOnlyKeyEnablesNothing() {
    assertThatThrownBy(() -> disabled("disable = a".getBytes(UTF_8)))
        .hasMessage("unknown key 'disable'; the nearest is 'disabled'");
  }

  @Test
  void readsWhatJavaPropertiesWrites() throws Exception {
    Map<String, Object> values = Map.of("org.a.Key", "/some/path", "list", "a, b", "empty", "");
    Properties properties = new Properties();
    properties.putAll(values);
    StringWriter text = new StringWriter();
    properties.store(text, "a comment");

    assertThat(new ConfigFile(text.toString().getBytes(UTF_8)).properties(false)).isEqualTo(values);
  }

  @Test
  void anyBytesAreReadOrRefusedAndAnEditChangesOneKey() throws Exception {
    Random random = new Random(3);
    List<String> pieces =
        List.of(
            "disabled",
            "a",
            "=",
            "=",
            ":",
            " ",
            "\n",
            "\n",
            "\r",
            "\"",
            ",",
            "#",
            "\\",
            "[",
            "]",
            "\0",
            "\ufeff",
            "é");
    int read = 0;
    for (int i = 0; i < 20_000; i++) {
      StringBuilder text = new StringBuilder(random.nextBoolean() ? "a=" : "disabled=");
      random.ints(random.nextInt(10), 0, pieces.size()).forEach(n -> text.append(pieces.get(n)));
      ConfigFile file;
      try {
        file = new ConfigFile(text.toString().getBytes(UTF_8));
      } catch (BadSetting refused) {
        continue;
      }
      read++;
      Map<String, Object> expected = new HashMap<>(file.properties(true));
      expected.put("disabled", "z");
      assertThat(new ConfigFile(file.with("disabled", "z")).properties(true))
          .as(text.toString())
          .hasSameSizeAs(expected)
          .containsAllEntriesOf(expected);
    }
    assertThat(read).isGreaterThan(5_000);
  }

  @Test
  void aFilesNameGivesItsPid() throws Exception {
    assertThat(ConfigName.of("Renga.Roster.CFG").isRoster()).isTrue();
    assertThat(ConfigName.of("renga.roster.rule-my-Disk.cfg").pid())
        .isEqualTo("renga.roster.rule~my-Disk");
    assertThat(ConfigName.of("com.Example~one.cfg").pid()).isEqualTo("com.Example~one");
    for (String slip :
        List.of("renga.roster.cfg.txt", "renga.roster.rule.cfg", "renga.roster-x.cfg")) {
      assertThatThrownBy(() -> ConfigName.of(slip)).isInstanceOf(BadSetting.class);
    }
  }
}
