package dev.renga.disk.internal;

import dev.renga.disk.JobEvent;
import dev.renga.disk.JobListener;
import java.util.Map;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.event.Event;
import org.osgi.service.event.EventAdmin;

/** Posts job events to Event Admin. Without that service, this class is never loaded. */
@Component
public final class JobEventBridge implements JobListener {
  private final EventAdmin eventAdmin;

  /** For Declarative Services. */
  @Activate
  public JobEventBridge(@Reference EventAdmin eventAdmin) {
    this.eventAdmin = eventAdmin;
  }

  @Override
  public void jobChanged(JobEvent event) {
    Map<String, Object> properties =
        Map.of(
            "id",
            event.job().id(),
            "disk",
            event.job().disk(),
            "state",
            event.state().toString(),
            "progress",
            event.progress());
    eventAdmin.postEvent(new Event(JobEvent.TOPIC_PREFIX + event.kind().name(), properties));
  }
}
