package dev.renga.drivers.goldfishrtc;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.fdt.FdtMatch;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.Registers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Locale;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/rtc/N}: a read gives the time as a line of ISO 8601, and writing one sets it. */
@Component
@FdtMatch(driver = "goldfish-rtc", compatible = "google,goldfish-rtc")
public final class GoldfishRtcDriver implements Driver {
  private static final int TIME_LOW = 0x00;
  private static final int TIME_HIGH = 0x04;

  private static final int LONGEST_LINE = 64;

  @Override
  public void attach(DriverContext context) throws IOException {
    Clock clock = new Clock(context.registers(0));
    clock.now();
    context.publish("rtc/#", clock);
  }

  /** The device counts nanoseconds since 1970. */
  private record Clock(Registers registers) implements CharDevice {
    synchronized Instant now() throws IOException {
      // Reading the low half latches the high one.
      long low = registers.read(TIME_LOW, 4);
      long nanos = registers.read(TIME_HIGH, 4) << 32 | low;
      if (nanos == -1) {
        throw new DeviceGoneException("the clock reads as all ones");
      }
      return Instant.EPOCH.plusNanos(nanos);
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
      OffsetDateTime now = now().atOffset(ZoneOffset.UTC);
      byte[] line = String.format(Locale.ROOT, "%tFT%<tT.%<tNZ\n", now).getBytes(US_ASCII);
      int count = Math.min(line.length, into.remaining());
      into.put(line, 0, count);
      return count;
    }

    @Override
    public synchronized int write(ByteBuffer from) throws IOException {
      long nanos = parse(from.slice().limit(Math.min(from.remaining(), LONGEST_LINE)));
      // QEMU sets each half at once. From zero, the low one cannot carry in between.
      registers.write32(TIME_LOW, 0);
      registers.write32(TIME_HIGH, (int) (nanos >>> 32));
      registers.write32(TIME_LOW, (int) nanos);
      return CharDevice.discard(from);
    }

    private static long parse(ByteBuffer line) throws IOException {
      String form = "the clock takes a time from 1970 to 2261, such as 2030-01-31T12:00:00Z";
      try {
        Instant time = OffsetDateTime.parse(US_ASCII.decode(line).toString().strip()).toInstant();
        if (time.isBefore(Instant.EPOCH)) {
          throw new IOException(form);
        }
        return Duration.between(Instant.EPOCH, time).toNanos();
      } catch (DateTimeException | ArithmeticException e) {
        throw new IOException(form, e);
      }
    }
  }
}
