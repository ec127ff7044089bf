package dev.renga.itests.wiring;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import dev.renga.devfs.CharDevice;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Device;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.itests.fixture.Jars;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeListener;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Hashtable;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.ServiceRegistration;

/** Devices, listeners and settings reach the core as services and configuration. */
public class ServiceWiringIT extends Exam {
  private static final NodeSpec THING = NodeSpec.builder("thing", Attributes.ofBus("test")).build();

  @Test
  public void aPlainServiceWithAPathIsADevice() throws Exception {
    CharDevice device =
        new CharDevice() {
          @Override
          public int read(ByteBuffer into) {
            return -1;
          }
        };
    ServiceRegistration<CharDevice> first =
        context.registerService(
            CharDevice.class, device, new Hashtable<>(Map.of(Device.PATH, "misc/echo")));
    ServiceRegistration<CharDevice> second =
        context.registerService(
            CharDevice.class, device, new Hashtable<>(Map.of(Device.PATH, "misc/echo")));
    assertEquals(
        context.getBundle().getSymbolicName(),
        devfs.find("/dev/misc/echo").orElseThrow().publisher());
    try (CharHandle handle = devfs.openChar("/dev/misc/echo")) {
      assertEquals(-1, handle.read(ByteBuffer.allocate(1)));
      first.unregister();
      assertThrows(DeviceGoneException.class, () -> handle.read(ByteBuffer.allocate(1)));
    }
    assertTrue(devfs.find("/dev/misc/echo").isPresent());
    second.unregister();
    assertFalse(devfs.find("/dev/misc/echo").isPresent());
  }

  @Test
  public void aListenerServiceHearsOfNodes() throws Exception {
    BlockingQueue<String> heard = new LinkedBlockingQueue<>();
    ServiceRegistration<NodeListener> listener =
        context.registerService(
            NodeListener.class, event -> heard.add(event.kind() + " " + event.path()), null);
    manager.register(THING).unplug();
    assertEquals("ADDED /thing", heard.poll(1, TimeUnit.MINUTES));
    assertEquals("REMOVED /thing", heard.poll(1, TimeUnit.MINUTES));
    listener.unregister();
  }

  @Test
  public void anEventAdminThatComesLateGetsTheEvents() throws Exception {
    Bundle eventAdmin =
        context.installBundle(Path.of(System.getProperty("renga.eventadmin")).toUri().toString());
    eventAdmin.start();
    BlockingQueue<String> heard = new LinkedBlockingQueue<>();
    BlockingQueue<String> jobs = new LinkedBlockingQueue<>();
    // The probe was resolved before this package existed.
    Class<?> type = eventAdmin.loadClass("org.osgi.service.event.EventHandler");
    Object handler =
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              if (!method.getName().equals("handleEvent")) {
                return method.invoke(heard, arguments);
              }
              Method get = arguments[0].getClass().getMethod("getProperty", String.class);
              if (get.invoke(arguments[0], "disk") != null) {
                jobs.add((String) get.invoke(arguments[0], "state"));
              } else {
                heard.add((String) get.invoke(arguments[0], "path"));
              }
              return null;
            });
    eventAdmin
        .getBundleContext()
        .registerService(
            type.getName(),
            handler,
            new Hashtable<>(
                Map.of(
                    "event.topics",
                    new String[] {
                      NodeEvent.TOPIC_PREFIX + "REMOVED", "dev/renga/disk/job/ENDED"
                    })));
    manager.register(THING).unplug();
    assertEquals("/thing", heard.poll(1, TimeUnit.MINUTES));
    Path image = Files.write(Files.createTempFile("renga", ".img"), new byte[1 << 20]);
    try {
      type("disk:init '" + image + "' gpt");
      assertEquals("done", jobs.poll(1, TimeUnit.MINUTES));
    } finally {
      Files.delete(image);
    }
    eventAdmin.uninstall();
  }

  @Test
  public void theNumberOfRetriesIsConfigured() throws Exception {
    configurations
        .getConfiguration("renga.manager", "?")
        .update(new Hashtable<>(Map.of("Retries", " 1", "backOffMillis", 0)));
    Bundle broken =
        context.installBundle("broken", Jars.scripted("broken", "1.0.0", "bus=test", "throws"));
    NodeHandle node = manager.register(THING);
    // Config Admin delivers on a thread of its own.
    for (int tries = 0;
        tries == 0 || (tries < 20 && node("thing").attempts().get(0).failures() != 2);
        tries++) {
      manager.restart(node.path());
      settle();
    }
    assertEquals(2, node("thing").attempts().get(0).failures());
    node.unplug();
    broken.uninstall();
  }
}
