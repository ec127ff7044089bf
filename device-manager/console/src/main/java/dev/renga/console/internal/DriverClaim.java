package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Output;
import dev.renga.manager.NodeInfo;
import dev.renga.roster.Candidate;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import java.util.concurrent.CountDownLatch;
import org.apache.felix.service.command.Descriptor;

/** {@code driver:claim}. */
final class DriverClaim extends RengaCommand {
  DriverClaim(String name, Services services) {
    super(name, services);
  }

  @Descriptor("take a node from its driver, and hold it until the command is interrupted")
  public void claim(
      @Descriptor(
              """
          NODE
                NODE  a node's path, or any unambiguous end of it\
          """)
          Arguments arguments)
      throws InterruptedException {
    NodeInfo node = services.node(arguments.text("NODE"));
    Output out = arguments.out();
    try (Registration claim = add(node)) {
      services.settle();
      out.line(
          "claimed "
              + node.path()
              + node.driver().map(driver -> " from " + driver).orElse("")
              + (out.isInteractive() ? "; Ctrl-C releases it" : ""));
      out.flush();
      awaitInterrupt();
    }
  }

  private Registration add(NodeInfo node) {
    Rule claim = Rule.claim(node.path());
    // All calls share the services, so two that race cannot both find the node free.
    synchronized (services) {
      for (Candidate candidate : services.roster().candidates(node.attributes())) {
        if (candidate.rule().equals(claim)) {
          throw new CommandException(node.path() + " is claimed already, by " + candidate.origin());
        }
      }
      return services.roster().add(claim);
    }
  }

  private static void awaitInterrupt() {
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException expected) {
      // This is how a claim ends, and no failure.
    }
  }
}
