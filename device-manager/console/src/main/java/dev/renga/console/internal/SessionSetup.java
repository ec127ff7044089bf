package dev.renga.console.internal;

import dev.renga.console.internal.shell.Command;
import dev.renga.console.internal.shell.Completion;
import java.util.Map;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.CommandSessionListener;
import org.jspecify.annotations.Nullable;

/**
 * Fits a session out for the commands. Gogo announces no new session, but a shell runs its profile
 * before the first prompt, and this hears of that.
 */
final class SessionSetup implements CommandSessionListener {
  private static final String SCOPE = "SCOPE";

  private final Services services;
  private @Nullable Completion completion;

  SessionSetup(Services services) {
    this.services = services;
  }

  @Override
  public void beforeExecute(CommandSession session, CharSequence command) {
    // Left to chance, a bare `ls` could mean devfs:ls. A search path of the user's own stays.
    Object scope = session.get(SCOPE);
    if (scope == null || scope.toString().equals("gogo:*")) {
      session.put(SCOPE, "gogo:felix:*");
    }
    if (session.get(".completions") instanceof Map<?, ?> table) {
      @SuppressWarnings("unchecked")
      Map<String, Object> byCommand = (Map<String, Object>) table;
      completion().install(session, byCommand);
    }
  }

  private synchronized Completion completion() {
    if (completion == null) {
      completion =
          new Completion(
              Catalogue.NAMES.stream()
                  .map(name -> ((Command) Catalogue.create(name, services)).usage())
                  .toList(),
              Map.of(
                  "NODE", () -> services.tree().paths(),
                  "NAME", services::driverNames,
                  "PATH", services::devicePaths,
                  "PREFIX", services::devicePaths));
    }
    return completion;
  }

  @Override
  public void afterExecute(CommandSession session, CharSequence command, Exception exception) {}

  @Override
  public void afterExecute(CommandSession session, CharSequence command, Object result) {}
}
