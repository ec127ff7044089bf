package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Usage;
import dev.renga.manager.PowerException;
import org.apache.felix.service.command.Descriptor;

/** The {@code power:} commands. */
final class PowerCommands {
  private PowerCommands() {}

  static final class Suspend extends RengaCommand {
    Suspend(String name, Services services) {
      super(name, services);
    }

    @Descriptor("suspend every driver, children and consumers first; I/O waits meanwhile")
    public void suspend(@Descriptor(Usage.NOTHING) Arguments arguments)
        throws PowerException, InterruptedException {
      services.manager().suspend();
      arguments.out().note("suspended; I/O waits until power:resume");
    }
  }

  static final class Resume extends RengaCommand {
    Resume(String name, Services services) {
      super(name, services);
    }

    @Descriptor("resume every driver, parents and suppliers first")
    public void resume(@Descriptor(Usage.NOTHING) Arguments arguments) throws InterruptedException {
      boolean wasSuspended = services.manager().isSuspended();
      services.manager().resume();
      services.settle();
      arguments.out().note(wasSuspended ? "resumed" : "nothing was suspended");
    }
  }

  static final class Off extends RengaCommand {
    Off(String name, Services services) {
      super(name, services);
    }

    @Descriptor("flush, reset and detach every driver in order, switch the machine off, and exit")
    public void off(@Descriptor(Usage.NOTHING) Arguments arguments) throws Exception {
      try {
        services.manager().powerOff();
      } finally {
        // Nothing attaches after a shutdown, even an interrupted one: there is no use in staying.
        services.stopFramework().run();
      }
    }
  }
}
