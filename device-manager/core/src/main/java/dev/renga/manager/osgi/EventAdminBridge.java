package dev.renga.manager.osgi;

import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeListener;
import java.util.Map;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.event.Event;
import org.osgi.service.event.EventAdmin;

/** Posts node events to Event Admin. Without that service, this class is never loaded. */
@Component
public final class EventAdminBridge implements NodeListener {
  private final EventAdmin eventAdmin;

  /** For Declarative Services. */
  @Activate
  public EventAdminBridge(@Reference EventAdmin eventAdmin) {
    this.eventAdmin = eventAdmin;
  }

  @Override
  public void nodeChanged(NodeEvent event) {
    Map<String, Object> properties =
        Map.of(
            "sequence",
            event.sequence(),
            "timestamp",
            event.time().toEpochMilli(),
            "path",
            event.path(),
            "driver",
            event.driver(),
            "reason",
            event.reason());
    eventAdmin.postEvent(new Event(NodeEvent.TOPIC_PREFIX + event.kind().name(), properties));
  }
}
