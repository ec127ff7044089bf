package dev.renga.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DriverProjectTest {
  private static final String POM =
      """
      <groupId>dev.renga</groupId> <artifactId>api</artifactId> <version>0.1.0</version>
      <groupId>other</groupId> <artifactId>library</artifactId> <version>0.1.0</version>
      """;

  @TempDir Path folder;
  private Path jar;
  private DriverProject project;

  @BeforeEach
  void makeRepository() throws IOException {
    Path api = Files.createDirectories(folder.resolve("repository/dev/renga/api/0.1.0"));
    jar = Files.writeString(api.resolve("api-0.1.0.jar"), "one build");
    Files.writeString(api.resolve("api-0.1.0.pom"), POM);
    project = new DriverProject(folder.resolve("repository"), "0.1.0");
  }

  private String versionOfNewProject(String name) throws IOException {
    project.write(new DriverName("x"), folder.resolve(name));
    return Files.readString(folder.resolve(name + "/pom.xml")).split("</?renga.version>", -1)[1];
  }

  @Test
  void anotherBuildOfRengaIsAnotherVersionToMaven() throws IOException {
    String first = versionOfNewProject("a");
    assertThat(versionOfNewProject("b")).isEqualTo(first);
    Files.writeString(jar, "another build");
    assertThat(versionOfNewProject("c")).startsWith("0.1.0-").isNotEqualTo(first);
    assertThat(folder.resolve("a/renga/dev/renga/api/%1$s/api-%1$s.pom".formatted(first)))
        .hasContent(POM.replaceFirst("0.1.0", first));
  }

  @ParameterizedTest
  @CsvSource({
    "my-uart, com.example.myuart, MyUartDriver",
    "Acme_16550.v2, com.example.acme16550v2, Acme16550V2Driver",
    "fan-driver, com.example.fandriver, FanDriver",
    "driver, com.example.driver, DriverDriver",
    "switch, com.example.switch_, SwitchDriver"
  })
  void aNameGivesJavaNames(String name, String inPackage, String type) throws UsageException {
    assertThat(DriverName.parse(name).packageName()).isEqualTo(inPackage);
    assertThat(DriverName.parse(name).className()).isEqualTo(type);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "8250", "my uart", "../x", "a--b", "x-", "größe", "a\"b", "${x}"})
  void aBadNameIsWrongUsage(String name) {
    assertThatThrownBy(() -> Arguments.parse(List.of("new-driver", name, "dir"), Map.of()))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("cannot name a driver");
  }

  @Test
  void whatIsInTheWayIsNamedAndLeftAlone() throws IOException {
    DriverName name = new DriverName("x");
    assertThatThrownBy(() -> project.write(name, folder)).hasMessageContaining("is not empty");
    assertThatThrownBy(() -> project.write(name, jar)).hasMessageContaining("is not a folder");
    assertThatThrownBy(() -> project.write(name, jar.resolve("x")))
        .hasMessageEndingWith(".jar is not a folder");
    assertThat(jar).hasContent("one build");
    assertThat(folder.toFile().list()).containsExactly("repository");
  }

  @Test
  void aProjectThatCannotBeFinishedLeavesNothing() {
    assertThatThrownBy(() -> project.write(new DriverName("x".repeat(300)), folder.resolve("a/b")))
        .hasMessageStartingWith("cannot write the project");
    assertThat(folder.resolve("a")).doesNotExist();
  }
}
