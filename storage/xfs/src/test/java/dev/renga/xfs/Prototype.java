package dev.renga.xfs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.renga.testkit.OutsideProgram;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A prototype file for mkfs.xfs. Each character of a name is one byte. */
final class Prototype {
  private final StringBuilder text = new StringBuilder("none\n0 0\nd--755 0 0\n");

  Prototype add(String line) {
    text.append(line).append('\n');
    return this;
  }

  Prototype file(String name, Path source) {
    return add(name + " ---644 0 0 " + source);
  }

  Prototype link(String name, String target) {
    return add(name + " l--777 0 0 " + target);
  }

  Prototype folder(String name, List<String> files, Path source) {
    add(name + " d--755 0 0");
    files.forEach(file -> file(file, source));
    return add("$");
  }

  static List<String> names(int count, int length) {
    return IntStream.range(0, count).mapToObj(i -> ("%0" + length + "d").formatted(i)).toList();
  }

  Image make(Path folder, String options) throws Exception {
    return make(folder, options, 320L << 20);
  }

  Image make(Path folder, String options, long size) throws Exception {
    OutsideProgram mkfs = OutsideProgram.require("mkfs.xfs", "xfsprogs");
    Path file = Files.createTempFile(folder, "xfs", ".img");
    try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
      sparse.setLength(size);
    }
    Path prototype = Files.writeString(folder.resolve("prototype"), text + "$\n", ISO_8859_1);
    List<String> words = new ArrayList<>(List.of(options.split(" ", -1)));
    words.addAll(List.of("-q", "-p", prototype.toString(), file.toString()));
    mkfs.run(words.toArray(String[]::new));
    return new Image(file);
  }
}
