package dev.renga.web;

import dev.renga.roster.Roster;
import java.io.IOException;
import javax.servlet.GenericServlet;
import javax.servlet.Servlet;
import javax.servlet.ServletRequest;
import javax.servlet.ServletResponse;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.felix.service.command.CommandProcessor;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** The Devices tab for Web Console 4, which Karaf has. Version 5 takes the higher ranked. */
@Component(
    service = Servlet.class,
    property = {
      DevicesPage.LABEL,
      DevicesPage.TITLE,
      DevicesPage.CATEGORY,
      DevicesPage.STYLE,
      "service.ranking:Integer=-1"
    })
public final class JavaxTab extends GenericServlet {
  private static final long serialVersionUID = 1;

  private final transient DevicesPage page;

  /** Serves the page. */
  @Activate
  public JavaxTab(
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
