package dev.renga.web.guard;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Base64;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PasswordTest {
  @TempDir Path home;
  private Path file;
  private Password password;
  private String secret;

  @BeforeEach
  void generate() throws IOException {
    file = home.resolve("web-password");
    password = Password.keptIn(file);
    secret = Files.readString(file).strip();
  }

  private static String basic(String credentials) {
    return "Basic " + Base64.getEncoder().encodeToString(credentials.getBytes(UTF_8));
  }

  private String permissions() throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(file));
  }

  @Test
  void isKeptForTheOwnerAloneAndLasts() throws IOException {
    assertThat(permissions()).isEqualTo("rw-------");
    assertThat(Password.keptIn(file).opens(basic("admin:" + secret))).isTrue();
    assertThat(home.toFile().list()).containsExactly("web-password");
  }

  @Test
  void nothingElseOpens() {
    assertThat(password.opens(basic("admin:" + secret))).isTrue();
    assertThat(new String[] {null, "", "Basic", "Basic ", "Basic ?", "Bearer " + secret})
        .noneMatch(password::opens);
    assertThat(new String[] {"admin:admin", "admin:", "root:" + secret, "admin:" + secret + "0"})
        .noneMatch(credentials -> password.opens(basic(credentials)));
  }

  @Test
  void oneThatOthersCouldReadIsReplaced() throws IOException {
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r--r--"));
    assertThat(Password.keptIn(file).opens(basic("admin:" + secret))).isFalse();
    assertThat(permissions()).isEqualTo("rw-------");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "admin"})
  void oneThatWasNotGeneratedIsReplaced(String chosen) throws IOException {
    Files.writeString(file, chosen);
    Password next = Password.keptIn(file);
    assertThat(next.opens(basic("admin:" + chosen))).isFalse();
    assertThat(next.opens(basic("admin:" + Files.readString(file).strip()))).isTrue();
  }

  @Test
  void aLinkIsReplacedAndItsTargetLeftAlone() throws IOException {
    Path target = Files.move(file, home.resolve("elsewhere"));
    Files.createSymbolicLink(file, target);
    assertThat(Password.keptIn(file).opens(basic("admin:" + secret))).isFalse();
    assertThat(target).hasContent(secret);
  }
}
