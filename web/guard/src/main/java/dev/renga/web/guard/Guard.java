package dev.renga.web.guard;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.felix.webconsole.spi.SecurityProvider;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.servlet.whiteboard.Preprocessor;

/**
 * Admits the owner's own requests and no others. As a preprocessor it stands before everything that
 * the HTTP server serves. As a security provider it makes the same check for the Web Console, which
 * is told to stay closed without it, so there is no moment when the console is served unguarded.
 */
@Component(
    immediate = true,
    property = {SecurityProvider.PROPERTY_ID + "=renga", "service.ranking:Integer=2147483647"})
public final class Guard implements Preprocessor, SecurityProvider {
  private static final String PASSWORD_FILE = "renga.web.password.file";
  private static final String FIRST_PAGE = "/system/console/devices";
  private static final Map<String, String> HEADERS =
      Map.of(
          "Content-Security-Policy", "frame-ancestors 'self'",
          "Cross-Origin-Opener-Policy", "same-origin",
          "Cross-Origin-Resource-Policy", "same-origin",
          "Referrer-Policy", "same-origin",
          "X-Content-Type-Options", "nosniff");

  private final Password password;

  /** Reads the password, or generates one. */
  @Activate
  public Guard(BundleContext context) throws IOException {
    String file = context.getProperty(PASSWORD_FILE);
    password =
        Password.keptIn(Path.of(Objects.requireNonNull(file, PASSWORD_FILE + " is not set")));
  }

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    HttpServletRequest in = (HttpServletRequest) request;
    HttpServletResponse out = (HttpServletResponse) response;
    if (!admits(in, out)) {
      return;
    }
    if (in.getRequestURI().equals("/")) {
      out.sendRedirect(FIRST_PAGE);
    } else {
      chain.doFilter(request, response);
    }
  }

  @Override
  public @Nullable Object authenticate(HttpServletRequest request, HttpServletResponse response) {
    try {
      return admits(request, response) ? Password.USER : null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public boolean authorize(Object user, String role) {
    return Password.USER.equals(user);
  }

  @Override
  public void logout(HttpServletRequest request, HttpServletResponse response) {
    // There is no session to end. The console itself has the browser forget the password.
  }

  /** Answers the request, unless it may pass. */
  private boolean admits(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    HEADERS.forEach(response::setHeader);
    // This comes first, so that another site cannot have the browser ask for the password.
    Optional<String> objection = Provenance.objection(request.getRemoteAddr(), request::getHeader);
    if (objection.isPresent()) {
      refuse(response, HttpServletResponse.SC_FORBIDDEN, objection.get());
      return false;
    }
    if (!password.opens(request.getHeader("Authorization"))) {
      response.setHeader("WWW-Authenticate", "Basic realm=\"Renga\"");
      refuse(
          response,
          HttpServletResponse.SC_UNAUTHORIZED,
          "the user is admin, and the password is in the file web-password of Renga's home");
      return false;
    }
    return true;
  }

  private static void refuse(HttpServletResponse response, int status, String reason)
      throws IOException {
    response.setStatus(status);
    response.setContentType("text/plain;charset=utf-8");
    response.getWriter().println(reason);
    response.flushBuffer();
  }
}
