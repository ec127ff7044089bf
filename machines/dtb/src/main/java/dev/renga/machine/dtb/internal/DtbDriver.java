package dev.renga.machine.dtb.internal;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.Machine;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;

/** Offers the device tree in a file as a machine with no hardware. */
@Component
@Match(driver = "dtb", bus = "root", filter = "(machine=dtb)")
public final class DtbDriver implements Driver {
  private static final String PROPERTY = "renga.machine.dtb";
  private static final int MAX_BYTES = 16 << 20;

  private final @Nullable String file;

  /** Takes the file's name from the framework's properties. */
  @Activate
  public DtbDriver(BundleContext framework) {
    this(framework.getProperty(PROPERTY));
  }

  DtbDriver(@Nullable String file) {
    this.file = file;
  }

  @Override
  public void attach(DriverContext context) throws UnusableDeviceException {
    if (file == null || file.isBlank()) {
      throw new UnusableDeviceException(
          "no device tree file is named: give --dtb FILE, or set " + PROPERTY);
    }
    context.offer(Machine.class, new DescribedBoard(file, read(file)));
  }

  private static byte[] read(String file) throws UnusableDeviceException {
    String cannot = "cannot read the device tree " + file + ": ";
    try {
      return read(Path.of(file));
    } catch (NoSuchFileException e) {
      throw new UnusableDeviceException(cannot + "no such file", e);
    } catch (AccessDeniedException e) {
      throw new UnusableDeviceException(cannot + "permission denied", e);
    } catch (IOException | InvalidPathException e) {
      throw new UnusableDeviceException(cannot + e.getMessage(), e);
    }
  }

  private static byte[] read(Path file) throws IOException {
    BasicFileAttributes kind = Files.readAttributes(file, BasicFileAttributes.class);
    if (kind.isDirectory()) {
      throw new IOException("it is a directory; dtc -I fs -O dtb makes a blob from one");
    }
    // Opening a pipe could block for ever.
    if (!kind.isRegularFile()) {
      throw new IOException("it is not a regular file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] blob = in.readNBytes(MAX_BYTES + 1);
      if (blob.length > MAX_BYTES) {
        throw new IOException("it has over " + (MAX_BYTES >> 20) + " MiB");
      }
      return blob;
    }
  }

  private static final class DescribedBoard implements Machine {
    private final String file;
    private final byte[] blob;

    DescribedBoard(String file, byte[] blob) {
      this.file = file;
      this.blob = blob;
    }

    @Override
    public byte[] deviceTree() {
      return blob.clone();
    }

    @Override
    public Optional<String> deviceTreeOrigin() {
      return Optional.of(file);
    }

    @Override
    public Optional<Hardware> hardware() {
      return Optional.empty();
    }
  }
}
