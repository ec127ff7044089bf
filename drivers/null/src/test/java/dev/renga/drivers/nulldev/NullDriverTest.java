package dev.renga.drivers.nulldev;

import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class NullDriverTest {
  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new NullDriver(), FakeHardware::none).tests();
  }
}
