package dev.renga.console.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.felix.gogo.runtime.Closure;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.CommandSessionListener;

/**
 * Fits a session out for the commands. Gogo announces no new session, but a shell runs its profile
 * before the first prompt, and this hears of that.
 */
final class SessionSetup implements CommandSessionListener {
  private static final String SCOPE = "SCOPE";

  private final Services services;
  private final Supplier<List<String>> offered;

  SessionSetup(Services services, Supplier<List<String>> offered) {
    this.offered = offered;
    this.services = services;
  }

  @Override
  public void beforeExecute(CommandSession session, CharSequence command) {
    // Left to chance, a bare `ls` could mean devfs:ls. A search path of the user's own stays.
    Object scope = session.get(SCOPE);
    if (scope == null || scope.toString().equals("gogo:*")) {
      session.put(SCOPE, "gogo:felix:*");
    }
    if (!(session.get("help") instanceof Closure)) {
      session.put("help", new Help());
    }
    if (session.get(".completions") instanceof Map<?, ?> table) {
      @SuppressWarnings("unchecked")
      Map<String, Object> byCommand = (Map<String, Object>) table;
      List<String> names = new ArrayList<>(Catalogue.NAMES);
      names.addAll(offered.get());
      new Completion(services).install(session, names, byCommand);
    }
  }

  @Override
  public void afterExecute(CommandSession session, CharSequence command, Exception exception) {}

  @Override
  public void afterExecute(CommandSession session, CharSequence command, Object result) {}
}
