package dev.renga.web.guard;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProvenanceTest {
  private final Map<String, String> headers = new HashMap<>(Map.of("Host", "127.0.0.1:8080"));

  @ParameterizedTest
  @CsvSource({
    "Host, localhost:9000",
    "Host, LOCALHOST",
    "Host, [::1]:8080",
    "Sec-Fetch-Site, none",
    "Sec-Fetch-Site, same-origin",
    "Origin, http://127.0.0.1:8080",
    "Referer, http://127.0.0.1:8080/system/console/devices"
  })
  void theUsersOwnRequestPasses(String name, String value) {
    headers.put(name, value);
    assertThat(Provenance.objection("127.0.0.1", headers::get)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "Host,",
    "Host, rebound.example:8080",
    "Host, 127.0.0.1.rebound.example",
    "Host, localhost.rebound.example:8080",
    "Host, 0.0.0.0:8080",
    "Sec-Fetch-Site, cross-site",
    "Sec-Fetch-Site, same-site",
    "Origin, null",
    "Origin, http://127.0.0.1:8081",
    "Origin, http://localhost:8080",
    "Referer, http://127.0.0.1:80801/",
    "Referer, http://127.0.0.1:8080@other.example/"
  })
  void aRequestThatAnotherSiteCausedIsRefused(String name, String value) {
    headers.put(name, value);
    assertThat(Provenance.objection("127.0.0.1", headers::get)).isPresent();
  }

  @Test
  void anotherMachineIsRefusedWhateverItsHeadersSay() {
    assertThat(Provenance.objection("192.0.2.1", headers::get)).isPresent();
    assertThat(Provenance.objection("[0:0:0:0:0:0:0:1]", headers::get)).isEmpty();
  }
}
