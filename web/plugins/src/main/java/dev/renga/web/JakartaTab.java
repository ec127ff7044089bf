package dev.renga.web;

import dev.renga.roster.Roster;
import jakarta.servlet.GenericServlet;
import jakarta.servlet.Servlet;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.apache.felix.service.command.CommandProcessor;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** The Devices tab for Web Console 5. */
@Component(
    service = Servlet.class,
    property = {DevicesPage.LABEL, DevicesPage.TITLE, DevicesPage.CATEGORY, DevicesPage.STYLE})
public final class JakartaTab extends GenericServlet {
  private static final long serialVersionUID = 1;

  private final transient DevicesPage page;

  /** Serves the page. */
  @Activate
  public JakartaTab(
      BundleContext context, @Reference CommandProcessor processor, @Reference Roster roster) {
    page = new DevicesPage(new Commands(context, processor), roster);
  }

  @Override
  public void service(ServletRequest request, ServletResponse response) throws IOException {
    HttpServletRequest in = (HttpServletRequest) request;
    HttpServletResponse out = (HttpServletResponse) response;
    in.setCharacterEncoding("UTF-8");
    DevicesPage.Reply reply =
        page.answer(
            new DevicesPage.Request(
                in.getMethod(), in.getPathInfo(), in::getHeader, in::getParameter));
    out.setStatus(reply.status());
    out.setContentType(reply.contentType());
    DevicesPage.HEADERS.forEach(out::setHeader);
    out.getWriter().write(reply.body());
  }
}
