package dev.renga.roster.internal.match;

import static java.util.Comparator.comparing;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Candidate;
import dev.renga.roster.Condition;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Provider;
import dev.renga.roster.Rule;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Version;

class CatalogTest {
  private static final List<String> FILTERS =
      List.of("(id>=2)", "(&(id=1)(c=x*))", "(|(id=0)(id=0x3))", "(|(id=0)(c=y))", "(!(c=z))");

  private final Catalog catalog = new Catalog();

  private static RuleSource bundle(long id, String version, List<Rule> rules) {
    return new RuleSource(
        "bundle " + id,
        "name" + id,
        rules.stream().map(CompiledRule::new).toList(),
        Optional.of(new Provider(id, version, id)),
        Optional.empty());
  }

  @Test
  void theSpecificDriverBeatsTheGenericInEitherOrder() {
    Attributes node =
        Attributes.ofBus("fdt").withTexts("compatible", List.of("specific", "generic"));
    for (List<String> order :
        List.of(List.of("specific", "generic"), List.of("generic", "specific"))) {
      for (String name : order) {
        catalog.put(
            name, bundle(1, "1.0.0", List.of(Rule.forDriver(name).where("compatible", name))));
      }
      assertThat(catalog.candidates(node))
          .extracting(candidate -> candidate.driver().get(), Candidate::position)
          .containsExactly(tuple("specific", 0), tuple("generic", 1));
    }
  }

  @Test
  void aPinnedDriverKeepsItsOptions() {
    Rule own = Rule.forDriver("x").where("bus", "a").withOption("renga.component", "X");
    catalog.put(1, bundle(1, "1.0.0", List.of(own)));
    catalog.put(2, RuleSource.of("pin", new CompiledRule(Rule.forDriver("x").where("bus", "b"))));

    assertThat(catalog.candidates(Attributes.ofBus("b")).get(0).rule().options())
        .isEqualTo(own.options());
  }

  @Test
  void nearMissesFailOnOneThingOnTheSameBusNearestFirst() {
    Rule fdt = Rule.forDriver("x").where("bus", "fdt");
    catalog.put(
        1,
        bundle(
            1,
            "1.0.0",
            List.of(
                fdt.where("device_type", "serial"),
                fdt.where("compatible", "riscv,plic0"),
                fdt.where("compatible", "virtio-mmio"),
                fdt.where("compatible", "mmio"),
                fdt.where("compatibel", "virtio,mmio"),
                fdt.where("compatible", "virtio,mmio").where("device_type", "disk"),
                Rule.forDriver("fits").where("compatible", "virtio,mmio"),
                Rule.forDriver("fits").where("bus", "fdt").where("compatible", "virtio,mmio2"),
                fdt.where("compatible", "virtio,mmio").withFilter("(reg>=9)"),
                fdt.where("compatible", "other").where("reg", 1),
                fdt.where("bus", "pci").where("compatible", "virtio,mmio"),
                Rule.forDriver("x").where("path", "/elsewhere"))));

    Attributes node =
        Attributes.ofBus("fdt").withTexts("compatible", List.of("virtio,mmio")).with("reg", 8);
    assertThat(catalog.nearMisses(node))
        .extracting(NearMiss::attribute, NearMiss::wanted, NearMiss::found)
        .containsExactly(
            tuple("filter", "(reg>=9)", "reg=8"),
            tuple("compatibel", "virtio,mmio", ""),
            tuple("compatible", "virtio-mmio", "virtio,mmio"),
            tuple("compatible", "mmio", "virtio,mmio"),
            tuple("device_type", "disk", ""));
  }

  @Test
  void anotherIdIsANearMissOnlyWhereNoRuleFits() {
    Rule net = Rule.forDriver("net").where("bus", "virtio").where("device-id", 1);
    Rule block = Rule.forDriver("block").where("bus", "virtio").where("device-id", 2);
    catalog.put(1, bundle(1, "1.0.0", List.of(net, block)));

    assertThat(catalog.nearMisses(Attributes.ofBus("virtio").with("device-id", 2))).isEmpty();
    assertThat(catalog.nearMisses(Attributes.ofBus("virtio").with("device-id", 4)))
        .extracting(NearMiss::rule)
        .containsExactly(block, net);
  }

  @Test
  void aLookUpTriesFewRulesThoughAllShareABusAndAVendor() {
    RuleIndex index = new RuleIndex();
    List<RuleIndex.Entry> all = new ArrayList<>();
    for (int id = 0; id < 10_000; id++) {
      Rule rule = Rule.forDriver("d").where("bus", "pci").where("vendor-id", "0x8086");
      rule = id % 2 == 0 ? rule.where("device-id", id) : rule.withFilter("(device-id=" + id + ")");
      CompiledRule compiled = new CompiledRule(rule);
      all.add(new RuleIndex.Entry(compiled, new Offer(RuleSource.of("", compiled), rule)));
      index.addAll(all.subList(id, id + 1));
    }
    Attributes node = Attributes.ofBus("pci").with("vendor-id", 0x8086).with("device-id", 77);

    assertThat(index.lookUp(node)).contains(all.get(77)).hasSizeLessThan(3);
    index.removeAll(all);
    assertThat(index.lookUp(node)).isEmpty();
  }

  @Test
  void anyHistoryRanksAsAScanDoesAndAnnouncesEveryChange() {
    Random random = new Random(2);
    Map<Integer, RuleSource> sources = new TreeMap<>();
    Set<String> disabled = Set.of();
    List<Attributes> nodes = Stream.generate(() -> node(random)).limit(12).toList();
    for (int step = 0; step < 1_500; step++) {
      List<List<Candidate>> before = nodes.stream().map(catalog::candidates).toList();
      int key = random.nextInt(8);
      List<Rule> affected;
      switch (random.nextInt(5)) {
        case 0 -> {
          sources.remove(key);
          affected = catalog.remove(key);
        }
        case 1 -> {
          disabled = Set.of("d" + random.nextInt(5));
          affected = catalog.disable(disabled);
        }
        default -> {
          sources.put(key, source(key, random));
          affected = catalog.put(key, sources.get(key));
        }
      }
      for (int i = 0; i < nodes.size(); i++) {
        Attributes node = nodes.get(i);
        List<Candidate> now = catalog.candidates(node);
        assertThat(now).isEqualTo(scan(List.copyOf(sources.values()), disabled, node));
        if (!now.equals(before.get(i))) {
          assertThat(affected).anyMatch(rule -> matches(rule, node));
        }
      }
    }
  }

  @Test
  void theSieveNamesEverySourceThatMatchesOrHasTheDriver() {
    Random random = new Random(3);
    List<RuleSource> sources = IntStream.range(0, 100).mapToObj(n -> source(n, random)).toList();
    Sieve sieve = Sieve.of(sources.stream().map(RuleSource::rules).toList());
    for (int i = 0; i < 100; i++) {
      Attributes node = node(random);
      String driver = "d" + i % 5;
      for (int n = 0; n < sources.size(); n++) {
        if (rulesOf(sources.get(n)).anyMatch(rule -> matches(rule, node))) {
          assertThat(sieve.sources(node).get(n)).isTrue();
        }
        assertThat(sieve.sources(driver).get(n))
            .isEqualTo(
                rulesOf(sources.get(n))
                    .anyMatch(rule -> rule.driver().equals(Optional.of(driver))));
      }
      assertThat(sieve.sources(node).cardinality()).isLessThan(sources.size());
    }
  }

  private static List<Candidate> scan(List<RuleSource> sources, Set<String> off, Attributes node) {
    List<Candidate> all = new ArrayList<>();
    for (RuleSource source : sources) {
      for (Rule rule : rulesOf(source).filter(rule -> matches(rule, node)).toList()) {
        List<RuleSource> lenders =
            sources.stream()
                .filter(other -> source.provider().isEmpty() && other.provider().isPresent())
                .filter(other -> rulesOf(other).anyMatch(own -> own.driver().equals(rule.driver())))
                .toList();
        for (RuleSource code : lenders.isEmpty() ? List.of(source) : lenders) {
          Optional<String> obstacle =
              rule.driver()
                  .map(
                      name ->
                          off.contains(name)
                              ? "disabled in renga.roster"
                              : code.provider().isEmpty() ? "not installed" : null);
          all.add(
              new Candidate(
                  rule, source.origin(), code.provider(), position(rule, node), obstacle));
        }
      }
    }
    all.sort(
        comparing((Candidate c) -> -c.rule().score())
            .thenComparing(Candidate::position)
            .thenComparing(c -> -c.rule().conditions().size())
            .thenComparing(c -> c.driver().orElse(""))
            .thenComparing(
                c -> new Version(c.provider().map(Provider::version).orElse("0")),
                Comparator.reverseOrder())
            .thenComparing(c -> c.provider().map(one -> "name" + one.bundleId()).orElse(c.origin()))
            .thenComparing(c -> c.rule().toString())
            .thenComparing(Candidate::origin));
    Set<Object> seen = new HashSet<>();
    all.removeIf(c -> c.provider().isPresent() && !seen.add(List.of(c.driver(), c.provider())));
    return all;
  }

  private static Stream<Rule> rulesOf(RuleSource source) {
    return source.rules().stream().map(CompiledRule::rule);
  }

  private static boolean matches(Rule rule, Attributes node) {
    return rule.conditions().stream()
            .allMatch(c -> node.values(c.name()).stream().anyMatch(c.accepted()::contains))
        && rule.filter().map(text -> FilterParser.parse(text).test(node)).orElse(true);
  }

  private static int position(Rule rule, Attributes node) {
    List<Value> list = node.values("c");
    return IntStream.range(0, list.size())
        .filter(i -> rule.conditions().stream().anyMatch(c -> c.accepted().contains(list.get(i))))
        .findFirst()
        .orElse(Candidate.NO_POSITION);
  }

  private static RuleSource source(int key, Random random) {
    if (random.nextInt(3) == 0) {
      Rule start = random.nextBoolean() ? Rule.leaveEmpty() : driver(random);
      return RuleSource.of("pin " + key, new CompiledRule(rule(start, random)));
    }
    return bundle(
        key,
        pick(random, List.of("1.9.0", "1.10.0", "1.10.0.b", "2.0.0")),
        Stream.generate(() -> rule(driver(random), random)).limit(1 + random.nextInt(4)).toList());
  }

  private static Rule driver(Random random) {
    return Rule.forDriver("d" + random.nextInt(5));
  }

  private static Rule rule(Rule start, Random random) {
    Rule rule = start.withScore(100 + random.nextInt(2));
    rule = random.nextBoolean() ? rule.where("bus", pick(random, List.of("a", "b"))) : rule;
    rule = random.nextInt(3) == 0 ? rule.where("id", "0x" + random.nextInt(4)) : rule;
    if (random.nextBoolean()) {
      rule = rule.where(new Condition("c", letters(random)));
    }
    boolean filtered = rule.conditions().isEmpty() || random.nextInt(4) == 0;
    return filtered ? rule.withFilter(pick(random, FILTERS)) : rule;
  }

  private static Attributes node(Random random) {
    return Attributes.ofBus(pick(random, List.of("a", "b")))
        .with("id", random.nextInt(4))
        .withList("c", letters(random));
  }

  private static List<Value> letters(Random random) {
    return Stream.<Value>generate(() -> new Value.Text(pick(random, List.of("x", "y", "z"))))
        .limit(1 + random.nextInt(3))
        .toList();
  }

  private static String pick(Random random, List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
