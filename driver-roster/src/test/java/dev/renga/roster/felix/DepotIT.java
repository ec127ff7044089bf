package dev.renga.roster.felix;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.roster.depot.Depot;
import dev.renga.roster.depot.Stock;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.felix.probe.Probe;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.felix.utils.resource.ResourceBuilder;
import org.junit.jupiter.api.Test;
import org.osgi.framework.BundleException;
import org.osgi.framework.ServiceRegistration;
import org.osgi.framework.Version;
import org.osgi.resource.Resource;

/** A depot such as a mounted volume, whose bundles must not outlast it. */
class DepotIT extends InFelix {
  private final AtomicReference<Stock> stock = new AtomicReference<>(Stock.EMPTY);
  private final List<String> opened = new CopyOnWriteArrayList<>();

  private final class OnVolume implements StoredBundle {
    private final TestJar jar;
    private final Map<String, String> headers;
    private final Resource resource;

    OnVolume(TestJar jar) throws BundleException {
      this.jar = jar;
      this.headers = jar.headers();
      this.resource = ResourceBuilder.build(null, headers);
    }

    @Override
    public String origin() {
      return "volume";
    }

    @Override
    public String symbolicName() {
      return headers.get("Bundle-SymbolicName");
    }

    @Override
    public Version version() {
      return Version.valueOf(headers.get("Bundle-Version"));
    }

    @Override
    public Resource resource() {
      return resource;
    }

    @Override
    public Optional<String> sha256() {
      return Optional.empty();
    }

    @Override
    public InputStream open() {
      opened.add(symbolicName());
      return jar.stream();
    }

    @Override
    public boolean outlivesDepot() {
      return false;
    }
  }

  private ServiceRegistration<Depot> mount(TestJar... jars) throws Exception {
    List<StoredBundle> bundles = new ArrayList<>();
    for (TestJar jar : jars) {
      bundles.add(new OnVolume(jar));
    }
    stock.set(new Stock(bundles, List.of(), ""));
    ServiceRegistration<Depot> depot = context.registerService(Depot.class, stock::get, null);
    settle();
    return depot;
  }

  @Test
  void onlyWhatANodeCallsForIsOpenedAndItGoesWithTheDepot() throws Exception {
    ServiceRegistration<Depot> depot =
        mount(
            TestJar.driver("disk", "1")
                .importing("lib;version=\"[1,3)\",extra;resolution:=optional"),
            TestJar.driver("idle", "1"),
            TestJar.library("extra", "1"),
            TestJar.library("lib", "1"),
            TestJar.library("lib", "2"),
            TestJar.library("lib", "3"));
    assertThat(opened).isEmpty();

    plug("disk");
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(installed()).containsExactly("lib-2", "disk-1");
    assertThat(opened).hasSize(2);
    assertThat(roster.candidates(StandInManager.node("disk"))).hasSize(1);

    depot.unregister();
    settle();
    assertThat(manager.on("disk")).isEmpty();
    assertThat(installed()).isEmpty();
    assertThat(warnings).isEmpty();
  }

  @Test
  void whatWasLentDoesNotRunAtABootWithoutTheDepot() throws Exception {
    mount(TestJar.driver("disk", "1"));
    plug("disk");
    assertThat(manager.on("disk")).isEqualTo("disk-1");

    restart();
    assertThat(installed()).isEmpty();
    assertThat(Probe.EVENTS).isEmpty();
  }

  @Test
  void aStoredDriverRanksWithTheInstalledAndObeysTheConfiguration() throws Exception {
    attach("disk");
    save("etc/renga.roster.cfg", "disabled = off");
    mount(TestJar.driver("disk", "0"), TestJar.driver("off", "1"), TestJar.driver("pinned", "1"));
    plug("off");
    assertThat(opened).isEmpty();
    assertThat(roster.problems()).isEmpty();

    save("etc/renga.roster.rule-pin.cfg", "match.bus = disk\ndriver = pinned");
    assertThat(manager.on("disk")).isEqualTo("pinned-1");
  }

  @Test
  void aDriverThatLacksSomethingIsNotOpenedUntilThatIsInstalled() throws Exception {
    mount(TestJar.driver("disk", "1").importing("lib;version=\"[2,3)\""));
    plug("disk");
    assertThat(manager.errors)
        .singleElement()
        .asString()
        .contains("needs package lib [2.0,3), found none");
    assertThat(opened).isEmpty();

    install(TestJar.library("lib", "2"));
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }
}
