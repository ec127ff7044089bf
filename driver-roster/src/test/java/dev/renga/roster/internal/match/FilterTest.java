package dev.renga.roster.internal.match;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.osgi.framework.FrameworkUtil;

class FilterTest {
  private static final Attributes NODE =
      Attributes.ofBus("pci")
          .with("vendor-id", 0x8086)
          .with("huge", -2L)
          .with("mac", Value.Bytes.of(new byte[] {0, -1}))
          .withTexts("compatible", List.of("acme,uart-2", "ns16550", "a(*)"));

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          (vendor-id=0x8086); true
          (vendor-id= 32902 ); true
          (vendor-id=intel); false
          (vendor-id=32*); false
          (&(vendor-id>=0x8000)(vendor-id<=0x80ff)); true
          (vendor-id>=4); true
          (huge>=0x7fffffffffffffff); true
          (huge<=1); false
          (mac=[00FF]); true
          (compatible=ns16550); true
          (compatible=acme,*-2); true
          (compatible=a\\(\\*\\)); true
          (compatible~=NS 16550); true
          (!(compatible=ns16550)); false
          (absent=*); false
          (!(absent<=1)); true
          """)
  void comparesByTheTypeOfTheNodesValue(String filter, boolean passes) {
    assertThat(FilterParser.parse(filter).test(NODE)).isEqualTo(passes);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          a=1; needs '(' at character 1
          (a=1; needs ')' at its end
          (a=1)(b=2); needs nothing more at character 6
          (a>1); needs '=', '>=', '<=' or '~=' at character 3
          (=1); needs an attribute's name at character 2
          (&); needs '(' at character 3
          (a>=); needs a value at character 5
          """)
  void saysWhereAFilterIsMalformed(String filter, String complaint) {
    assertThatThrownBy(() -> FilterParser.parse(filter)).hasMessageEndingWith(complaint);
  }

  @Test
  void refusesWhatIsTooDeepOrTooLong() {
    assertThat(FilterParser.parse("(&".repeat(63) + "(bus=pci)" + ")".repeat(63)).test(NODE))
        .isTrue();
    assertThatThrownBy(() -> FilterParser.parse("(!".repeat(9999))).hasMessageContaining("64 deep");
    assertThatThrownBy(() -> FilterParser.parse("(".repeat(70_000))).hasMessageContaining("65536");
  }

  @Test
  void agreesWithTheFrameworkOnTextAndSmallIntegers() throws Exception {
    Random random = new Random(1);
    int passed = 0;
    for (int i = 0; i < 20_000; i++) {
      String one = word(random, "abA *");
      List<String> many = List.of(word(random, "ab"), word(random, "abB"));
      long number = random.nextInt(12);
      String filter = filter(random, 3);
      boolean expected =
          FrameworkUtil.createFilter(filter).matches(Map.of("one", one, "many", many, "n", number));

      Attributes node =
          Attributes.ofBus("x").with("one", one).withTexts("many", many).with("n", number);
      assertThat(FilterParser.parse(filter).test(node))
          .as("%s on %s", filter, node)
          .isEqualTo(expected);
      passed += expected ? 1 : 0;
    }
    assertThat(passed).isBetween(4_000, 16_000);
  }

  private static String filter(Random random, int depth) {
    String space = random.nextInt(5) == 0 ? " " : "";
    String operator = List.of("=", "=", "=", ">=", "<=", "~=").get(random.nextInt(6));
    String name = List.of("one", "many", "absent").get(random.nextInt(3));
    String text = word(random, operator.equals("=") ? "abA**" : "abA");
    return switch (random.nextInt(depth == 0 ? 3 : 6)) {
      case 0 -> "(n" + operator + random.nextInt(12) + ")";
      case 1 -> "(" + space + name + space + operator + text.replaceAll("\\*+", "*") + ")";
      case 2 -> "(one=" + text.replace("*", "\\*") + ")";
      case 3 -> "(!" + space + filter(random, depth - 1) + ")";
      case 4 -> "(&" + filter(random, depth - 1) + space + filter(random, depth - 1) + ")";
      default -> "(|" + filter(random, depth - 1) + filter(random, depth - 1) + space + ")";
    };
  }

  private static String word(Random random, String letters) {
    StringBuilder word = new StringBuilder();
    for (int i = random.nextInt(4); i >= 0; i--) {
      word.append(letters.charAt(random.nextInt(letters.length())));
    }
    return word.toString();
  }
}
