package dev.renga.machine.sim.internal;

import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

class SimConformanceTest {
  @TestFactory
  Stream<DynamicTest> conforms(@TempDir Path folder) throws IOException {
    Path image = Files.write(folder.resolve("disk.img"), new byte[4096]);
    return Conformance.of(
            SimDriver.with(Map.of("renga.machine.disk.0", image.toString())), FakeHardware::none)
        .tests();
  }
}
