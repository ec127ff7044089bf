package dev.renga.repository.internal;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.roster.depot.StoredBundle;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.resource.Capability;

class IndexTest {
  private static final String START =
      "<repository xmlns='http://www.osgi.org/xmlns/repository/v1.0.0'>\n";
  private static final String END = "</repository>\n";
  private static final URI URL = URI.create("file:///nowhere/index.xml");
  private static final String RULE =
      """
      <capability namespace='renga.driver'>
        <attribute name='driver' value='disk'/>
        <attribute name='ids' type='List&lt;Long&gt;' value='1, 2'/>
        <attribute name='compatible' type='List&lt;String&gt;' value='a\\,b,c\\\\é'/>
        <directive name='filter' value='(&amp;(a=1)(b=2))'/>
      </capability>
      """;

  @TempDir Path folder;

  private static String resource(String name, String more) {
    return """
        <resource>
          <capability namespace='osgi.identity'>
            <attribute name='osgi.identity' value='%s'/>
            <attribute name='version' type='Version' value='1.2'/>
          </capability>
          <capability namespace='osgi.content'>
            <attribute name='osgi.content' value='%s'/>
            <attribute name='url' value='a.jar'/>
          </capability>
        %s</resource>
        """
        .formatted(name, "AB".repeat(32), more);
  }

  private static Index parse(byte[] bytes) throws IOException {
    return IndexParser.parse(new ByteArrayInputStream(bytes));
  }

  private static Index parse(String xml) throws IOException {
    return parse(xml.getBytes(UTF_8));
  }

  private static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(plain);
    }
    return bytes.toByteArray();
  }

  private static Edition edition(Index index) {
    return new Edition(URL, "stamp", "digest", index);
  }

  private List<StoredBundle> bundles(Index index) {
    Repository repository = new Repository(new Address("test", URL, 1), new Cache(folder, "other"));
    return IndexedBundle.all(repository, edition(index));
  }

  @Test
  void typedAttributesComeThroughAnyEncodingAndTheCache() throws Exception {
    String xml = START + resource("a", RULE + "<other><x/></other>") + END;
    Cache cache = new Cache(folder, "pid");
    for (byte[] bytes :
        List.of(
            ("\ufeff" + xml).getBytes(UTF_8), xml.getBytes(UTF_16), gzip(xml.getBytes(UTF_8)))) {
      cache.write(URL, edition(parse(bytes)));
      StoredBundle bundle = bundles(cache.read(URL).index()).get(0);

      assertThat(bundle).hasToString("a 1.2.0");
      Capability rule = bundle.resource().getCapabilities("renga.driver").get(0);
      assertThat(rule.getAttributes())
          .isEqualTo(
              Map.of(
                  "driver", "disk", "ids", List.of(1L, 2L), "compatible", List.of("a,b", "c\\é")));
      assertThat(rule.getDirectives()).isEqualTo(Map.of("filter", "(&(a=1)(b=2))"));
    }
  }

  @Test
  void aBadResourceIsNamedAndSpoilsNoOther() throws Exception {
    Index index =
        parse(
            START
                + resource("hex", RULE.replace("1, 2", "0x1"))
                + resource("good", RULE)
                + resource("unhashed", "").replace("AB", "")
                + "<referral url='more.xml'/>"
                + END);

    assertThat(bundles(index)).extracting(StoredBundle::symbolicName).containsExactly("good");
    assertThat(index.remarks())
        .containsExactly(
            "hex at line 2 is ignored: ids is no List<Long>: '0x1'",
            "unhashed at line 34 is ignored: its osgi.content has no SHA-256",
            "the referral to more.xml is not followed; configure it as a repository");
  }

  @Test
  void whatIsNoWholeIndexIsRefusedWithTheCause() throws Exception {
    Map<String, String> causes =
        Map.of(
            "",
            "it is empty",
            "PK...",
            "a jar",
            "<html/>",
            "it starts with <html>",
            "<repository/>",
            "OBR",
            "<!DOCTYPE repository [<!ENTITY e 'x'>]>" + START + "&e;" + END,
            "DOCTYPE",
            START + "<resource>",
            "not well-formed XML at line 2",
            START + "<a>".repeat(100),
            "nested over 32 deep",
            START + "<a b='" + "x".repeat(5 << 20) + "'/>" + END,
            "over 4 MiB",
            START + "<resource/>".repeat(IndexBuilder.MAX_RESOURCES + 1) + END,
            "over 100000");
    causes.forEach(
        (xml, cause) ->
            assertThatThrownBy(() -> parse(xml))
                .isInstanceOf(IOException.class)
                .hasMessageContaining(cause)
                .hasMessageNotContaining("\n"));
    byte[] whole = gzip((START + resource("a", RULE) + END).getBytes(UTF_8));
    assertThatThrownBy(() -> parse(Arrays.copyOf(whole, whole.length / 2)))
        .hasMessageContaining("cut short");
  }

  @Test
  void anyDamageIsRefusedOrLeavesAnIndexThatDecodes() {
    byte[] whole = (START + resource("a", RULE) + resource("b", RULE) + END).getBytes(UTF_8);
    Random random = new Random(1);
    int decoded = 0;
    for (int i = 0; i < 500; i++) {
      byte[] bytes = whole.clone();
      bytes[random.nextInt(bytes.length)] = whole[random.nextInt(whole.length)];
      try {
        for (StoredBundle bundle : bundles(parse(bytes))) {
          assertThat(bundle.version()).isNotNull();
          bundle.resource().getCapabilities(null).forEach(Capability::getAttributes);
          decoded++;
        }
      } catch (IOException refused) {
        assertThat(refused).hasMessageNotContaining("null");
      }
    }
    assertThat(decoded).isGreaterThan(100);
  }

  @Test
  void aCacheThatIsDamagedOrOfAnotherIndexIsNotUsed() throws Exception {
    Cache cache = new Cache(folder, "pid");
    cache.write(URL, edition(parse(START + resource("a", "") + END)));
    assertThat(cache.read(URL)).isNotNull();
    assertThat(cache.read(URL.resolve("other.xml"))).isNull();

    Path file = folder.toFile().listFiles()[0].toPath();
    byte[] whole = Files.readAllBytes(file);
    for (int at = 0; at < whole.length; at += 3) {
      byte[] bytes = whole.clone();
      bytes[at] ^= 0x40;
      Files.write(file, bytes);
      assertThat(cache.read(URL)).as("byte %d changed", at).isNull();
      Files.write(file, Arrays.copyOf(whole, at));
      assertThat(cache.read(URL)).as("cut at %d", at).isNull();
    }
  }
}
