package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.devfs.DeviceHandle;
import dev.renga.devfs.FrameBuffer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.felix.service.command.Descriptor;

/** {@code devfs:screenshot}. */
final class DevfsScreenshot extends RengaCommand {
  DevfsScreenshot(String name, Services services) {
    super(name, services);
  }

  @Descriptor("save what a frame buffer shows as a PNG")
  public void screenshot(
      @Descriptor(
              """
          PATH FILE
                PATH  a devfs path, such as /dev/graphics/0, or any unambiguous end of it
                FILE  the picture; an older file is replaced once the new one is whole\
          """)
          Arguments arguments)
      throws IOException, InterruptedException {
    String path =
        OpenDevice.resolve(services, arguments.text("PATH"), services.devicePaths()::resolve);
    Path file = arguments.file("FILE");
    if (services.manager().isSuspended()) {
      arguments.out().note("the drivers are suspended, so this waits for power:resume");
    }
    try (DeviceHandle<FrameBuffer> handle = services.devfs().open(path, FrameBuffer.class)) {
      FrameBuffer.Area screen = handle.device().screen();
      byte[] png = Png.encode(screen.width(), screen.height(), handle.device().read(screen));
      WholeFile.write(file, target -> Files.write(target, png));
      arguments.out().note("saved " + screen.width() + "x" + screen.height() + " to " + file);
    }
  }
}
