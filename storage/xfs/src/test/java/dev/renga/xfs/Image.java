package dev.renga.xfs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.cache.BlockCache;
import dev.renga.cache.internal.Pool;
import dev.renga.cache.internal.Settings;
import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockHandle;
import dev.renga.disk.system.Medium;
import dev.renga.roster.Rule;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/** An image file, with xfsprogs at hand. As a medium it is written at once. */
final class Image implements Medium, BlockDevice, AutoCloseable {
  final Path path;

  /** The offset and the length of each read through a mount. */
  final Map<Long, Integer> reads = new ConcurrentSkipListMap<>();

  private final FileChannel file;
  private final Rig rig = Rig.start();
  private final BlockHandle handle;
  private final Pool pool = new Pool(new Settings(16 << 20, Duration.ofSeconds(1), false));
  private final List<BlockCache> caches = new ArrayList<>();
  final Xfs xfs = new Xfs(this::openCache);

  Image(Path path) throws IOException {
    this.path = path;
    file = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE);
    rig.add(
        Rule.forDriver("image").where("bus", "root"), context -> context.publish("image", this));
    rig.settle();
    handle = rig.devfs().openBlock("image");
  }

  private BlockCache openCache(BlockHandle device, int blockSize, String name) throws IOException {
    BlockCache cache = pool.open(device, blockSize, name);
    caches.add(cache);
    return cache;
  }

  FileSystem mount() throws IOException {
    return xfs.mount(handle);
  }

  FileSystem mountThrough(UnaryOperator<BlockCache> wrapper) throws IOException {
    return new Xfs((device, size, name) -> wrapper.apply(openCache(device, size, name)))
        .mount(handle);
  }

  List<String> problems() throws IOException {
    return xfs.identify(this).orElseThrow().problems();
  }

  /** The blocks that any mount holds, or held as it closed. */
  List<String> holds() {
    return caches.stream().flatMap(cache -> cache.holds().stream()).toList();
  }

  String db(String... commands) throws Exception {
    Stream<String> flags = Stream.of(commands).flatMap(command -> Stream.of("-c", command));
    return OutsideProgram.require("xfs_db", "xfsprogs")
        .run(Stream.concat(flags, Stream.of("-x", path.toString())).toArray(String[]::new));
  }

  /** The last value that xfs_db prints. */
  String field(String... commands) throws Exception {
    String printed = db(commands);
    assertThat(printed).contains(" = ");
    return printed.substring(printed.lastIndexOf(" = ") + 3).strip();
  }

  long number(String... commands) throws Exception {
    return Long.decode(field(commands));
  }

  /** The byte at which a block starts. */
  long offsetOf(long block) throws Exception {
    return Long.decode(db("convert fsblock " + block + " byte").split(" ", -1)[0]);
  }

  /** A file's extents as xfs_db has them: the offset, the block and the count. */
  List<long[]> extents(String name) throws Exception {
    return Pattern.compile("offset (\\d+) startblock (\\d+) \\S+ count (\\d+)")
        .matcher(db("path " + name, "bmap -d"))
        .results()
        .map(
            found -> IntStream.of(1, 2, 3).mapToLong(i -> Long.parseLong(found.group(i))).toArray())
        .toList();
  }

  void assertSound() throws Exception {
    OutsideProgram.require("xfs_repair", "xfsprogs").run("-n", "-f", path.toString());
  }

  /** Mends the checksum of a structure. */
  static ByteBuffer sealed(ByteBuffer structure, int checksumAt) {
    CRC32C crc = new CRC32C();
    crc.update(structure.putInt(checksumAt, 0).duplicate().clear());
    return structure.putInt(checksumAt, Integer.reverseBytes((int) crc.getValue()));
  }

  /** On version 5, mkfs.xfs 6.1 leaves out the header of a link's block. */
  void mendLink(String name, String target) throws Exception {
    ByteBuffer superblock = read(0, 512);
    long offset = offsetOf(extents(name).get(0)[1]);
    if ((superblock.getShort(100) & 0xf) == 5 && read(offset, 1).get(0) != 'X') {
      ByteBuffer block = ByteBuffer.allocate(superblock.getInt(4));
      block
          .put("XSLM".getBytes(UTF_8))
          .putInt(0)
          .putInt(target.length())
          .putInt(0)
          .put(superblock.slice(32, 16));
      block
          .putLong(number("path " + name, "p v3.inumber"))
          .putLong(offset / 512)
          .putLong(0)
          .put(target.getBytes(UTF_8));
      write(offset, sealed(block, 12).clear());
    }
  }

  @Override
  public long size() {
    return path.toFile().length();
  }

  @Override
  public int blockSize() {
    return 512;
  }

  @Override
  public boolean isReadOnly() {
    return true;
  }

  @Override
  public ByteBuffer read(long offset, int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length);
    if (file.read(bytes, offset) != length) {
      throw new IOException("past the end of " + path);
    }
    return bytes.flip();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    reads.put(offset, into.remaining());
    into.put(read(offset, into.remaining()));
  }

  @Override
  public void write(long offset, ByteBuffer bytes) throws IOException {
    file.write(bytes.duplicate(), offset);
  }

  @Override
  public void flush() {}

  @Override
  public void close() throws IOException {
    try (file;
        handle;
        pool;
        rig) {
      assertThat(holds()).as("held blocks").isEmpty();
    }
    Files.delete(path);
  }
}
