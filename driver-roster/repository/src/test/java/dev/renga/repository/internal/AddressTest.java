package dev.renga.repository.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.nio.file.Path;
import java.util.Hashtable;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AddressTest {
  private static Address of(String url) {
    return Address.of(
        "renga.repository~fleet", new Hashtable<>(Map.of("url", url)), Path.of("/home"));
  }

  @ParameterizedTest
  @CsvSource({
    "my repo/index.xml, file:///home/my%20repo/index.xml",
    "/a#b/index.xml, file:///a%23b/index.xml",
    "file:/my repo/index.xml, file:/my%20repo/index.xml",
    "HTTP://127.0.0.1:1/index.xml, http://127.0.0.1:1/index.xml"
  })
  void anIndexIsAUrlOrAPath(String url, URI index) {
    assertThat(of(url)).isEqualTo(new Address("repository fleet", index, 300));
  }

  @ParameterizedTest
  @CsvSource({
    "' ', needs 'url'",
    "ftp://127.0.0.1/index.xml, 'no http, https or file URL'",
    "file:index.xml, file:///absolute/path",
    "http:///index.xml, names no host",
    "http://me:secret@127.0.0.1/, password"
  })
  void anotherAddressIsRefusedWithTheCause(String url, String cause) {
    assertThatThrownBy(() -> of(url)).hasMessageContaining(cause).hasMessageNotContaining("secret");
  }

  @Test
  void onlyALocalIndexMayLinkToALocalFile() {
    assertThat(Links.resolve(URI.create("file:///r/index.xml"), "../a b.jar")).hasPath("/a b.jar");
    assertThatThrownBy(() -> Links.resolve(URI.create("http://127.0.0.1/"), "file:///r/a.jar"))
        .hasMessageContaining("may not point at the local file");
  }
}
