package dev.renga.matchcheck;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The real compiler, with the check found as a service. */
class MatchCheckTest {
  private static final String CLASS = " public class D implements Driver";

  private static String compile(String declaration, String... options) {
    String source =
        """
        import dev.renga.driver.*;
        import dev.renga.fdt.FdtMatch;
        import dev.renga.virtio.VirtioMatch;
        import org.osgi.service.component.annotations.Component;
        abstract class Base implements Driver {}
        %s { public void attach(DriverContext context) {} }
        """
            .formatted(declaration.replace('\'', '"'));
    JavaFileObject file =
        new SimpleJavaFileObject(URI.create("string:///D.java"), JavaFileObject.Kind.SOURCE) {
          @Override
          public CharSequence getCharContent(boolean lenient) {
            return source;
          }
        };
    List<String> all = new ArrayList<>(List.of(options));
    all.add("-proc:only");
    DiagnosticCollector<JavaFileObject> said = new DiagnosticCollector<>();
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    javac.getTask(null, null, said, all, null, List.of(file)).call();
    return said.getDiagnostics().stream()
        .map(one -> one.getKind() + " " + one.getMessage(Locale.ROOT).replace('"', '\''))
        .collect(joining("\n"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "@Match(driver='d', bus='virto'); did you mean 'virtio'?",
        "@Match(driver='d', bus='PCI'); did you mean 'pci'?",
        "@Match(driver='d', bus='i2c'); use one of block, content,",
        "@Match(driver='my driver', bus='root'); letters, digits",
        "@Match(driver='d', bus='pci', filter='class=1'); did you mean '(class=1)'?",
        "@Match(driver='d', bus='pci', filter='(class=1)(subclass=8)'); '(&(class=1)(subclass=8))'?",
        "@Match(driver='d', bus='pci', filter='(class<1)'); is not an LDAP filter",
        "@VirtioMatch(driver='d', deviceId=2, filter='(!(vendorId=1))'); did you mean 'vendor-id'?",
        "@VirtioMatch(driver='d', deviceId=2, filter='(class=1)'); virtio has no attribute 'class'",
        "@FdtMatch(driver='d', compatible='virtio-mmio'); did you mean 'virtio,mmio'?",
        "@FdtMatch(driver='d', compatible='gogle,goldfish-rtc'); 'google,goldfish-rtc'?",
        "@FdtMatch(driver='d', compatible='a') @FdtMatch(driver='d', compatible='ram,pl011'); 'arm,",
        "@FdtMatch(driver='d', compatible=''); compatible is empty",
        "@Match(driver='d', bus='fdt', filter='(compatible=syscom)'); did you mean 'syscon'?"
      })
  void aBadRuleFailsTheBuildWithItsFix(String rule, String fix) {
    assertThat(compile("@Component " + rule + CLASS))
        .startsWith("ERROR")
        .contains(fix)
        .hasLineCount(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "public class D implements Driver; add @org.osgi.service.component.annotations.Component",
        "@Component public class D; implements dev.renga.driver.Driver",
        "@Component class D implements Driver; make it a public class",
        "@Component public class D extends Base; service = Driver.class",
        "@Component(service = {}) public class D implements Driver; service = Driver.class"
      })
  void aClassThatCouldNotServeFailsTheBuildWithItsFix(String declaration, String fix) {
    assertThat(compile("@Match(driver='d', bus='root') " + declaration))
        .startsWith("ERROR")
        .contains(fix);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "@Component @FdtMatch(driver='d', compatible='arm,pl022')" + CLASS,
        "@Component @FdtMatch(driver='d', compatible='acme,widget', filter='(fdt.name=w*)')"
            + CLASS,
        "@Component @Match(driver='d', bus='pci', filter='(&(class>=0x1)(path=\\\\(x=*))')" + CLASS,
        "@Component(service=Driver.class) @Match(driver='d', bus='root') public class D extends Base"
      })
  void aSoundDriverHearsNothing(String declaration) {
    assertThat(compile(declaration)).isEmpty();
  }

  @Test
  void anAuthorCanVouchForNames() {
    String rules =
        "@Match(driver='d', bus='i2c', filter='(address=3)') @FdtMatch(driver='d', compatible='syscom')";
    assertThat(compile("@Component " + rules + CLASS, "-Arenga.known=i2c syscom")).isEmpty();
  }

  @Test
  void aDriverWithNoRuleGetsAWarning() {
    assertThat(compile("@Component" + CLASS)).startsWith("WARNING D has no rule");
  }
}
