package dev.renga.drivers.zero;

import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class ZeroDriverTest {
  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new ZeroDriver(), FakeHardware::none).tests();
  }
}
