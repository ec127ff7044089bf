package dev.renga.roster.felix.probe;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** How the code inside test bundles talks to the tests. */
public final class Probe {
  /** What has happened, such as {@code activate disk-1}. */
  public static final List<String> EVENTS = new CopyOnWriteArrayList<>();

  /** By event, what to do when it happens. */
  public static final Map<String, Runnable> REACTIONS = new ConcurrentHashMap<>();

  private Probe() {}

  /** Makes the code fail whenever the event happens. */
  public static void failOn(String event) {
    REACTIONS.put(
        event,
        () -> {
          throw new IllegalStateException("oops");
        });
  }

  public static void happen(String event) {
    EVENTS.add(event);
    REACTIONS.getOrDefault(event, () -> {}).run();
  }
}
