package dev.renga.drivers.virtioblock;

import dev.renga.devfs.BlockLane.Operation;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.RequestQueue.Request;
import dev.renga.virtio.SharedQueue;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;

/** The blocking calls, whose data is copied through memory of the driver's. Thread-safe. */
final class Transfers {
  static final int REQUESTS = 8;
  static final int MAX_DATA = Limits.MAX_BLOCK;

  /** A request's memory holds its data, then the rest. */
  private static final int HEADER = MAX_DATA;

  private static final int RANGE = HEADER + Protocol.HEADER_BYTES;
  private static final int STATUS = RANGE + Protocol.RANGE_BYTES;

  private final RequestQueue queue;
  private final Limits limits;

  /** A request in flight, and where its data lies on the disk and in the caller's buffer. */
  private record Part(
      Request request, Operation operation, long offset, int position, int length) {}

  Transfers(SharedQueue shared, Limits limits) throws IOException {
    queue = shared.requests(REQUESTS, STATUS + 1);
    this.limits = limits;
  }

  /** Reads or writes all that remains of the buffer. */
  void move(Operation operation, long offset, ByteBuffer data) throws IOException {
    run(operation, offset, data.remaining(), data);
    data.position(data.limit());
  }

  /** Does something that has no data. */
  void run(Operation operation, long offset, long length) throws IOException {
    run(operation, offset, length, ByteBuffer.allocate(0));
  }

  /** Splits the range, and keeps as many parts in flight as there are requests to spare. */
  private void run(Operation operation, long offset, long length, ByteBuffer data)
      throws IOException {
    int longest = limits.longest(operation, queue.maxSegments());
    int most = Protocol.hasData(operation) ? Math.min(longest, MAX_DATA) : longest;
    Queue<Part> parts = new ArrayDeque<>();
    long sent = 0;
    try {
      do {
        Optional<Request> request = parts.isEmpty() ? Optional.of(queue.begin()) : queue.tryBegin();
        if (request.isPresent()) {
          int bytes = (int) Math.min(most, length - sent);
          Part part =
              new Part(
                  request.get(), operation, offset + sent, data.position() + (int) sent, bytes);
          parts.add(part);
          submit(part, data);
          sent += bytes;
        } else {
          finish(parts.remove(), data);
        }
      } while (sent < length);
      while (!parts.isEmpty()) {
        finish(parts.remove(), data);
      }
    } finally {
      parts.forEach(part -> part.request.close());
    }
  }

  private void submit(Part part, ByteBuffer data) throws IOException {
    Request request = part.request;
    Protocol.writeHeader(request.bytes(), HEADER, part.operation, part.offset);
    request.bytes().put(STATUS, Protocol.NO_STATUS);
    if (part.operation == Operation.WRITE) {
      request.bytes().put(0, data, part.position, part.length);
    }
    request.readable(HEADER, Protocol.HEADER_BYTES);
    if (Protocol.hasRange(part.operation)) {
      Protocol.writeRange(request.bytes(), RANGE, part.operation, part.offset, part.length);
      request.readable(RANGE, Protocol.RANGE_BYTES);
    } else {
      for (int at = 0; at < part.length; at += limits.segmentBytes()) {
        int length = Math.min(limits.segmentBytes(), part.length - at);
        if (part.operation == Operation.READ) {
          request.writable(at, length);
        } else {
          request.readable(at, length);
        }
      }
    }
    request.writable(STATUS, 1).submit();
  }

  private static void finish(Part part, ByteBuffer data) throws IOException {
    try (Request request = part.request) {
      int written = request.await();
      byte status = request.bytes().get(STATUS);
      IOException failure =
          Protocol.failure(status, written, part.operation, part.offset, part.length);
      if (failure != null) {
        throw failure;
      }
      if (part.operation == Operation.READ) {
        data.put(part.position, request.bytes(), 0, part.length);
      }
    }
  }
}
