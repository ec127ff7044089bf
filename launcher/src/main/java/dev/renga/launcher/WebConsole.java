package dev.renga.launcher;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.InvalidSyntaxException;

/** What {@code --web} tells the bundles of {@code bundles/web}, and the user. */
final class WebConsole {
  /** The framework property that {@code --web} sets. */
  static final String PORT = "org.osgi.service.http.port";

  /** These start before the others, so that the server never listens without them. */
  static final List<String> FIRST = List.of("pax-logging-api", "web-guard");

  private static final String HOST = "127.0.0.1";
  private static final String PASSWORD_FILE = "renga.web.password.file";
  private static final String GUARD = "(webconsole.security.provider.id=renga)";
  private static final String SERVER =
      "(objectClass=org.osgi.service.servlet.runtime.HttpServiceRuntime)";

  private WebConsole() {}

  /**
   * The request, with the properties of the server and the console.
   *
   * @throws IOException if the port cannot be had, which Jetty would only log
   */
  @SuppressWarnings("AddressSelection") // The host is an address, not a name.
  static Request.Boot configure(Request.Boot request) throws IOException {
    Map<String, String> properties = new HashMap<>(request.properties());
    int port = Integer.parseInt(properties.getOrDefault(PORT, "0"));
    try (ServerSocket probe = new ServerSocket(port, 1, InetAddress.getAllByName(HOST)[0])) {
      properties.put(PORT, Integer.toString(probe.getLocalPort()));
    } catch (IOException e) {
      throw new IOException(
          "--web cannot listen on %s:%d: %s; choose another port, or 0 for any free one"
              .formatted(HOST, port, e.getMessage()),
          e);
    }
    properties.put("org.apache.felix.http.host", HOST);
    properties.put(PASSWORD_FILE, request.home().resolve("web-password").toString());
    // The console stays closed while the guard is absent, and its own admin/admin is void.
    properties.put("felix.webconsole.security.providers", "renga");
    properties.put("org.ops4j.pax.logging.DefaultServiceLog.level", "WARN");
    return new Request.Boot(request.home(), request.mode(), request.commands(), properties);
  }

  /** Tells the user where the console is, once its bundles are started. */
  static void announce(BundleContext system) throws BundleException {
    String address = "http://" + HOST + ":" + system.getProperty(PORT) + "/";
    if (!isRegistered(system, GUARD)) {
      throw new BundleException("--web cannot keep a password in " + passwordFile(system));
    }
    if (!isRegistered(system, SERVER)) {
      throw new BundleException("--web cannot serve " + address + "; see the home's log");
    }
    Log.PROCESS.show(
        "the web console is at %s (user admin, password in %s)"
            .formatted(address, passwordFile(system)));
  }

  private static String passwordFile(BundleContext system) {
    return system.getProperty(PASSWORD_FILE);
  }

  private static boolean isRegistered(BundleContext system, String filter) {
    try {
      return system.getAllServiceReferences(null, filter) != null;
    } catch (InvalidSyntaxException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
