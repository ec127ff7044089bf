package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Output;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.TraceEvent;
import dev.renga.roster.Registration;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.apache.felix.service.command.Descriptor;

/**
 * {@code dev:trace}. Drivers never wait for it: what does not fit its queue is counted and lost.
 */
final class DevTrace extends RengaCommand {
  private static final int QUEUE = 65_536;
  private static final Duration GLANCE = Duration.ofMillis(50);

  DevTrace(String name, Services services) {
    super(name, services);
  }

  @Descriptor("show a driver's register accesses, interrupts and requests as they happen")
  public void trace(
      @Descriptor(
              """
          NODE [COMMAND] [--seconds N] [--count N] [--json]
                NODE         with the nodes beneath it, and its transport if it has one
                COMMAND      in quotes: trace while this runs, and not until Ctrl-C
                --seconds N  end after this time
                --count N    end after this many events
                --json       print JSON, and nothing of the COMMAND's own\
          """)
          Arguments arguments)
      throws Exception {
    arguments.oneOf("COMMAND", "--seconds");
    NodeInfo node = services.node(arguments.text("NODE"));
    long count = arguments.size("--count").orElse(Long.MAX_VALUE);
    Optional<Duration> time = arguments.seconds("--seconds");
    Inbox inbox = new Inbox(count);
    TracePrinter printer = new TracePrinter(arguments.out(), arguments.wantsJson());
    try (Registration trace = services.manager().trace(scope(node), inbox::offer)) {
      if (arguments.has("COMMAND")) {
        arguments.run(arguments.text("COMMAND"), !arguments.wantsJson());
      } else {
        String idle = node.driver().isPresent() ? "" : ", which has no driver yet";
        arguments.out().note("tracing " + node.path() + idle + "; Ctrl-C ends it");
        follow(inbox, time, printer, arguments.out());
      }
    } finally {
      // What led up to a command's failure is what the user came for.
      inbox.events.forEach(printer::print);
      printer.end(inbox.lost.get());
    }
  }

  /** A node with no registers, such as a virtio device, is reached through its owner's. */
  private Predicate<String> scope(NodeInfo node) {
    String top = node.path();
    String beneath = top.endsWith("/") ? top : top + "/";
    String transport =
        node.owner()
            .flatMap(services.manager()::node)
            .filter(owner -> node.memory().isEmpty() && !owner.memory().isEmpty())
            .map(NodeInfo::path)
            .orElse(top);
    return path -> path.equals(top) || path.equals(transport) || path.startsWith(beneath);
  }

  private static void follow(
      Inbox inbox, Optional<Duration> time, TracePrinter printer, Output out) {
    long start = System.nanoTime();
    long limit = time.map(Duration::toNanos).orElse(Long.MAX_VALUE);
    try {
      while (inbox.wanted.get() > 0 && System.nanoTime() - start < limit) {
        TraceEvent event = inbox.events.poll(GLANCE.toNanos(), TimeUnit.NANOSECONDS);
        if (event != null) {
          printer.print(event);
        }
        if (inbox.events.isEmpty()) {
          out.flush();
        }
      }
    } catch (InterruptedException expected) {
      // This is how a trace ends, and no failure.
    }
  }

  private static final class Inbox {
    final BlockingQueue<TraceEvent> events = new LinkedBlockingQueue<>(QUEUE);
    final AtomicLong lost = new AtomicLong();
    final AtomicLong wanted;

    Inbox(long count) {
      wanted = new AtomicLong(count);
    }

    synchronized void offer(TraceEvent event) {
      if (wanted.get() > 0) {
        if (events.offer(event)) {
          wanted.decrementAndGet();
        } else {
          lost.incrementAndGet();
        }
      }
    }
  }
}
