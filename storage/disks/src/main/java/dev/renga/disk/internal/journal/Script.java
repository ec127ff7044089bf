package dev.renga.disk.internal.journal;

import dev.renga.disk.internal.table.Mark;
import dev.renga.disk.internal.table.Write;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * The part of a journal that never changes: whose it is, and what is to be done.
 *
 * @param place the image file or the device on which it was begun
 */
public record Script(Mark mark, long diskSize, String place, String description, List<Step> steps) {
  private static final int WRITES = 1;
  private static final int MOVE = 2;

  /** Copies the list. */
  public Script {
    steps = List.copyOf(steps);
  }

  UUID id() {
    return mark.journal();
  }

  byte[] encode() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeLong(id().getMostSignificantBits());
    out.writeLong(id().getLeastSignificantBits());
    out.writeLong(mark.offset());
    out.writeLong(diskSize);
    encode(place.getBytes(StandardCharsets.UTF_8), out);
    encode(description.getBytes(StandardCharsets.UTF_8), out);
    out.writeInt(steps.size());
    for (Step step : steps) {
      out.writeInt(step.job());
      if (step instanceof Step.Move move) {
        out.writeByte(MOVE);
        out.writeLong(move.from());
        out.writeLong(move.to());
        out.writeLong(move.length());
        out.writeInt(move.window());
      } else if (step instanceof Step.Writes table) {
        out.writeByte(WRITES);
        out.writeInt(table.writes().size());
        for (Write write : table.writes()) {
          encode(write, out);
        }
      }
    }
    return bytes.toByteArray();
  }

  private static void encode(Write write, DataOutputStream out) throws IOException {
    out.writeLong(write.offset());
    out.writeBoolean(write.afterFlush());
    encode(write.bytes(), out);
  }

  private static void encode(byte[] bytes, DataOutputStream out) throws IOException {
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  /** From bytes whose checksum is right. */
  static Script decode(ByteBuffer in) {
    Mark mark = new Mark(new UUID(in.getLong(), in.getLong()), in.getLong());
    long diskSize = in.getLong();
    String place = new String(bytes(in), StandardCharsets.UTF_8);
    String description = new String(bytes(in), StandardCharsets.UTF_8);
    List<Step> steps = new ArrayList<>();
    for (int count = in.getInt(); count > 0; count--) {
      int job = in.getInt();
      if (in.get() == MOVE) {
        steps.add(new Step.Move(job, in.getLong(), in.getLong(), in.getLong(), in.getInt()));
      } else {
        steps.add(
            new Step.Writes(job, Stream.generate(() -> write(in)).limit(in.getInt()).toList()));
      }
    }
    return new Script(mark, diskSize, place, description, steps);
  }

  private static Write write(ByteBuffer in) {
    long offset = in.getLong();
    boolean afterFlush = in.get() != 0;
    return new Write(offset, bytes(in), afterFlush);
  }

  private static byte[] bytes(ByteBuffer in) {
    byte[] bytes = new byte[in.getInt()];
    in.get(bytes);
    return bytes;
  }
}
