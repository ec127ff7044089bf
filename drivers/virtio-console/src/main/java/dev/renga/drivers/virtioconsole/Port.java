package dev.renga.drivers.virtioconsole;

import dev.renga.devfs.CharDevice;
import dev.renga.virtio.ReceiveQueue;
import dev.renga.virtio.SendQueue;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A stream in each direction. */
final class Port implements CharDevice {
  /** Marks saved input, version 1: the bytes follow. */
  private static final int SAVED_MARK = 0x54545931;

  private final ReceiveQueue in;
  private final SendQueue out;

  /** Input that was taken out of the queue, and comes before what is in it. */
  private ByteBuffer held = ByteBuffer.allocate(0);

  Port(ReceiveQueue in, SendQueue out) {
    this.in = in;
    this.out = out;
  }

  @Override
  public synchronized int read(ByteBuffer into) throws IOException {
    if (!held.hasRemaining()) {
      return in.read(into);
    }
    int count = Math.min(held.remaining(), into.remaining());
    into.put(held.slice().limit(count));
    held.position(held.position() + count);
    return count;
  }

  @Override
  public int write(ByteBuffer from) throws IOException {
    return out.write(from);
  }

  @Override
  public void onReady(Runnable wake) {
    in.onReady(wake::run);
    out.onReady(wake::run);
  }

  /** A copy of the unread input, which stays readable in case no detach follows. */
  synchronized byte[] save(int limit) throws IOException {
    ByteBuffer saved = ByteBuffer.allocate(Integer.BYTES + Math.max(limit, held.remaining()));
    saved.putInt(SAVED_MARK).put(held.duplicate());
    int count = 1;
    while (count > 0 && saved.hasRemaining()) {
      count = in.read(saved);
    }
    byte[] bytes = Arrays.copyOf(saved.array(), saved.position());
    restore(bytes);
    return bytes;
  }

  synchronized void restore(byte[] saved) {
    ByteBuffer bytes = ByteBuffer.wrap(saved);
    if (saved.length >= Integer.BYTES && bytes.getInt() == SAVED_MARK) {
      held = bytes;
    }
  }
}
