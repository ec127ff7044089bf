package dev.renga.console.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.renga.console.Output;
import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.CharDevice;
import dev.renga.devfs.InputEvent;
import dev.renga.testkit.OutsideProgram;
import jakarta.json.JsonObject;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DevfsCommandsTest {
  private static final String DISK = "/dev/disk/11/raw";

  @RegisterExtension final Console console = new Console();
  @TempDir Path folder;
  private final byte[] image = new byte[3 << 20];
  private final AtomicBoolean dirty = new AtomicBoolean();

  private final class Disk implements BlockDevice {
    @Override
    public int blockSize() {
      return 512;
    }

    @Override
    public long size() {
      return image.length;
    }

    @Override
    public boolean isReadOnly() {
      return false;
    }

    @Override
    public void read(long offset, ByteBuffer into) {
      into.put(image, (int) offset, into.remaining());
    }

    @Override
    public void write(long offset, ByteBuffer from) {
      from.get(image, (int) offset, from.remaining());
      dirty.set(true);
    }

    @Override
    public void flush() {
      dirty.set(false);
    }
  }

  /** Gives its bytes, and then answers {@code afterwards} for ever. */
  private record Source(ByteBuffer bytes, int afterwards) implements CharDevice {
    @Override
    public int read(ByteBuffer into) {
      int count = Math.min(into.remaining(), bytes.remaining());
      into.put(bytes.slice(bytes.position(), count));
      bytes.position(bytes.position() + count);
      return count > 0 ? count : afterwards;
    }
  }

  private static final class Zero implements CharDevice {
    @Override
    public int read(ByteBuffer into) {
      int count = into.remaining();
      into.put(new byte[count]);
      return count;
    }
  }

  @BeforeEach
  void publish() {
    new Random(1).nextBytes(image);
    console.session.currentDir(folder);
    console.publish("disk", DISK.substring("/dev/".length()), new Disk());
    console.publish("zero", "zero", new Zero());
    console.publish("null", "null", new Source(ByteBuffer.allocate(0), -1));
  }

  private String outside(String program, String... arguments) throws Exception {
    List<String> command = new ArrayList<>(List.of(arguments));
    command.add(Files.write(folder.resolve("image"), image).toString());
    return OutsideProgram.require(program, "coreutils").run(command.toArray(String[]::new));
  }

  @Test
  void benchReadsWithoutWritingAndItsFiguresAgree() throws Exception {
    JsonObject result =
        console
            .json("devfs:bench raw --depth 3 --block 8K --seconds 0.3 --warm-up 0")
            .asJsonObject();
    double iops = result.getJsonNumber("iops").doubleValue();
    assertThat(iops * result.getJsonNumber("seconds").doubleValue())
        .isCloseTo(result.getInt("requests"), within(1 + iops / 500));
    assertThat(result.getJsonNumber("mibPerSecond").doubleValue())
        .isCloseTo(iops / 128, within(0.01));
    assertThat(result.getJsonNumber("p50Micros").doubleValue())
        .isPositive()
        .isLessThanOrEqualTo(result.getJsonNumber("p99Micros").doubleValue());
    assertThat(dirty).isFalse();
  }

  @Test
  void benchRefusesWhatTheDiskCannotDo() {
    Map.of(
            "raw --depth 0", "from 1 to 1024",
            "raw --block 1000", "512-byte blocks",
            "raw --block 4M", "larger than",
            "raw --block 1M --depth 1024", "at most 256 MiB",
            "raw --seconds 0", "more than 0 seconds",
            "/dev/null", "not a block device")
        .forEach(
            (line, reason) ->
                assertThatThrownBy(() -> console.run("devfs:bench " + line))
                    .hasMessageContaining(reason));
  }

  @Test
  void quantilesAreWithinAHundredthOfTheSortedTimes() {
    long[] times =
        new Random(3).doubles(5000).mapToLong(x -> (long) Math.exp(30 * x)).sorted().toArray();
    Latencies latencies = new Latencies();
    Arrays.stream(times).forEach(latencies::add);
    for (int percent = 1; percent <= 100; percent++) {
      double exact = times[(int) Math.ceil(percent / 100.0 * times.length) - 1];
      assertThat(latencies.quantile(percent / 100.0)).isCloseTo(exact, within(exact / 100));
    }
  }

  @Test
  void lsShowsKindSizeDriverAndNode() throws Exception {
    assertThat(console.run("devfs:ls"))
        .isEqualTo(
            """
        PATH              KIND   SIZE   DRIVER  NODE
        /dev/disk/11/raw  block  3 MiB  disk    /disk
        /dev/null         char   -      null    /null
        /dev/zero         char   -      zero    /zero
        """);
    assertThat(console.json("devfs:ls disk"))
        .isEqualTo(
            Console.parse(
                """
        [{"path": "/dev/disk/11/raw", "kind": "block", "size": 3145728, "driver": "disk",
          "node": "/disk", "openHandles": 0}]
        """));
  }

  @Test
  void sumAgreesWithSha256sum() throws Exception {
    assertThat(console.run("devfs:sum raw"))
        .isEqualTo(outside("sha256sum").substring(0, 64) + "\n");
  }

  @Test
  void sumOfACharacterDeviceNeedsAnEndOrALength() throws Exception {
    assertThat(console.run("devfs:sum null")).startsWith("e3b0c44298fc1c14");
    assertThat(console.run("devfs:sum zero --length 1M")).startsWith("30e14955ebf13522");
    assertThat(console.failure("devfs:sum zero")).contains("--length");
    assertThat(console.failure("devfs:sum raw --offset 1 --length 3M"))
        .endsWith("ended after 3145727 of 3145728 bytes");
  }

  @Test
  void dumpAgreesWithOd() throws Exception {
    String od = outside("od", "-Ax", "-tx1z", "-j4099", "-N37");
    List<String> expected =
        od.lines()
            .limit(3)
            .map(line -> "00" + line.replaceFirst(" +>(.*)<$", " |$1|").replaceAll(" +", " "))
            .toList();
    assertThat(
            console.run("devfs:read raw 0x1003 37").lines().map(line -> line.replaceAll(" +", " ")))
        .containsExactlyElementsOf(expected);
    assertThat(console.run("devfs:read raw").lines()).hasSize(16);
  }

  @Test
  void rawAndOutGiveTheExactBytes() throws Exception {
    console.run("devfs:read raw --raw --offset 1k --length=2M");
    assertThat(console.out.toByteArray())
        .isEqualTo(Arrays.copyOfRange(image, 1024, 1024 + (2 << 20)));
    Files.writeString(folder.resolve("copy"), "old");
    assertThat(console.run("devfs:read raw --out copy")).isEmpty();
    assertThat(folder.resolve("copy")).hasBinaryContent(image);
    assertThat(folder.toFile().list()).containsExactly("copy");
  }

  @Test
  void failedReadLeavesTheOldFile() throws Exception {
    console.publish("deaf", "deaf", new CharDevice() {});
    Files.writeString(folder.resolve("copy"), "old");
    assertThat(console.failure("devfs:read deaf --out copy")).contains("cannot be read");
    assertThat(folder.resolve("copy")).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("copy");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0x10", "007", "1e3", "null", "true", "1.50", "-5", "grüß"})
  void textIsWrittenAsTypedAndFlushed(String text) throws Exception {
    byte[] bytes = text.getBytes(UTF_8);
    console.run("devfs:write raw " + text);
    console.run("devfs:write raw 010 " + text);
    assertThat(Arrays.copyOf(image, bytes.length)).isEqualTo(bytes);
    assertThat(Arrays.copyOfRange(image, 10, 10 + bytes.length)).isEqualTo(bytes);
    assertThat(dirty).isFalse();
  }

  @Test
  void writeTakesHexFilesAndTextThatLooksLikeAFlag() throws Exception {
    byte[] file = new byte[(1 << 20) + 5];
    new Random(2).nextBytes(file);
    Files.write(folder.resolve("in"), file);
    console.run(
        "devfs:write raw 510 --hex '0x55 AA'; devfs:write raw --offset 1M --in in; devfs:write raw -- --help");
    assertThat(image).startsWith("--help".getBytes(UTF_8));
    assertThat(Arrays.copyOfRange(image, 510, 512)).containsExactly(0x55, 0xaa);
    assertThat(Arrays.copyOfRange(image, 1 << 20, (1 << 20) + file.length)).isEqualTo(file);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "devfs:write raw 1M --in big | nothing was written",
        "devfs:write 1/raw x | no device '1/raw'",
        "devfs:write raw --hex 5 | not bytes of two hex digits",
        "devfs:write raw 0 x --hex 55 | exclude each other",
        "devfs:write raw hello world | 'hello' is not a number",
        "devfs:write raw $unset | a variable with no value",
        "devfs:write raw | nothing to write",
        "devfs:write raw --in none | no such file",
        "devfs:write raw --in . | is a folder",
        "devfs:read raw 4M | past the end",
        "devfs:read raw -1 | not a number",
        "devfs:read raw 0x8000000000000000 | too large",
        "devfs:read raw --count 1 | --count is for devices under /dev/input",
        "devfs:read raw --out none/x | no such folder",
        "devfs:read zero 8 | has no offsets",
        "devfs:read zreo | did you mean /dev/zero?"
      })
  void badRequestIsRefusedAndChangesNothing(String line, String message) throws Exception {
    Files.write(folder.resolve("big"), new byte[image.length]);
    byte[] before = image.clone();
    assertThat(console.failure(line)).contains(message);
    assertThat(Arrays.equals(image, before)).isTrue();
    assertThat(console.rig.devfs().list()).allMatch(entry -> entry.openHandles() == 0);
  }

  @Test
  void inputEventsAreDecodedAndSilenceEndsTheWait() throws Exception {
    ByteBuffer events = ByteBuffer.allocate(5 * InputEvent.BYTES);
    new InputEvent(InputEvent.KEY, 30, 1).writeTo(events);
    new InputEvent(InputEvent.KEY, 111, 0).writeTo(events);
    new InputEvent(InputEvent.KEY, 0x111, 1).writeTo(events);
    new InputEvent(InputEvent.REL, 1, -3).writeTo(events);
    new InputEvent(InputEvent.SYN, 0, 0).writeTo(events);
    console.publish("keys", "input/keys", new Source(events.flip(), 0));
    assertThat(console.run("devfs:read keys --count 5"))
        .isEqualTo(
            """
        type 1  code 30   value 1      KEY_A down
        type 1  code 111  value 0      KEY_DELETE up
        type 1  code 273  value 1      BTN_RIGHT down
        type 2  code 1    value -3     REL_Y
        type 0  code 0    value 0      SYN_REPORT
        """);
    assertThat(console.run("devfs:read keys --timeout 0.01")).isEmpty();
    assertThat(console.failure("devfs:read keys --count 2 --timeout 0.01"))
        .isEqualTo("/dev/input/keys gave 0 of 2 events, then nothing for 0.01 s");
  }

  @Test
  void clockIsReadOnceAndAsText() throws Exception {
    String time = "2030-01-31T12:00:00.004211000Z\n";
    console.publish(
        "clock", "rtc/0", new Source(ByteBuffer.wrap(time.repeat(20).getBytes(UTF_8)), 0));
    assertThat(console.run("devfs:read rtc/0")).isEqualTo(time);
    assertThat(console.run("devfs:read rtc/0 --raw")).isEqualTo(time);
    assertThat(console.run("devfs:read rtc/0 --raw --length 62")).isEqualTo(time.repeat(2));
  }

  @Test
  void readWhileSuspendedSaysThatItWaitsAndCarriesOn() throws Exception {
    console.run("power:suspend");
    console.session.put(Output.INTERACTIVE, true);
    FutureTask<String> read = console.start("devfs:read raw 0 16");
    console.err.await("waits for power:resume");
    console.rig.manager().resume();
    assertThat(read.get(60, TimeUnit.SECONDS)).startsWith("00000000  ");
  }

  @Test
  void timeoutAlsoEndsTheWaitForASuspendedDisk() throws Exception {
    console.run("power:suspend");
    assertThat(console.failure("devfs:read raw --timeout 0.05")).contains("nothing for 0.05 s");
  }

  @Test
  void endlessReadEndsQuietlyWhenThePipelineHasEnough() throws Exception {
    assertThat(console.run("devfs:read zero --length 1T | head -n 2").lines()).hasSize(2);
    assertThat(console.err.text()).isEmpty();
  }

  @Test
  void interruptEndsAWaitingRead() throws Exception {
    console.publish("keys", "input/keys", new Source(ByteBuffer.allocate(0), 0));
    console.rig.settle();
    FutureTask<Object> read =
        new FutureTask<>(
            () ->
                Catalogue.create("devfs:read", console.services)
                    .execute(console.session, List.of("keys", "--timeout", "600")));
    Thread reader = new Thread(read);
    reader.start();
    reader.interrupt();
    assertThatThrownBy(() -> read.get(60, TimeUnit.SECONDS))
        .cause()
        .hasMessageContaining("interrupted");
    assertThat(console.rig.devfs().list()).allMatch(entry -> entry.openHandles() == 0);
  }
}
