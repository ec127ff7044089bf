package dev.renga.itests.drivers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.program.Renga;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The check that driver authors get must accept every driver that we ship. */
class OwnRulesIT {
  @Test
  void theDistributionsDriversPassTheCheckOfRules() throws IOException {
    List<String> arguments =
        new ArrayList<>(List.of("-proc:only", "-processor", "dev.renga.matchcheck.MatchCheck"));
    List<String> classPath = new ArrayList<>(List.of(System.getProperty("java.class.path")));
    try (Stream<Path> files = Files.walk(Renga.DISTRIBUTION)) {
      for (Path jar : files.filter(file -> file.toString().endsWith(".jar")).toList()) {
        classPath.add(jar.toString());
        try (JarFile bundle = new JarFile(jar.toFile())) {
          String rules =
              "" + bundle.getManifest().getMainAttributes().getValue("Provide-Capability");
          Pattern.compile("renga\\.component=\"([^\"]+)")
              .matcher(rules)
              .results()
              .forEach(component -> arguments.add(component.group(1)));
        }
      }
    }
    assertThat(arguments).contains("dev.renga.drivers.nulldev.NullDriver");
    arguments.addAll(List.of("-cp", String.join(File.pathSeparator, classPath)));
    StringWriter said = new StringWriter();
    PrintWriter out = new PrintWriter(said, true);
    int status =
        ToolProvider.findFirst("javac")
            .orElseThrow()
            .run(out, out, arguments.toArray(String[]::new));
    assertThat(said.toString()).isEmpty();
    assertThat(status).isZero();
  }
}
