package dev.renga.roster.felix.payload;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.roster.felix.probe.Probe;
import java.util.Map;

/** The component that test bundles carry a copy of. It is known by its {@code tag} property. */
public final class FakeDriver implements Driver {
  private String tag = "";

  public void activate(Map<String, Object> properties) {
    tag = (String) properties.get("tag");
    Probe.happen("activate " + tag);
  }

  public void deactivate() {
    Probe.happen("deactivate " + tag);
  }

  @Override
  public void attach(DriverContext context) {
    Probe.happen("attach " + tag);
  }

  @Override
  public String toString() {
    return tag;
  }
}
