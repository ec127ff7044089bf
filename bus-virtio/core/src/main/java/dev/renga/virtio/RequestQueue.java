package dev.renga.virtio;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A queue for blocking calls, each with DMA memory of its own. Thread-safe: many threads can have
 * requests in flight, and the device may finish them in any order.
 *
 * <p>A wait ends with {@link InterruptedIOException} if the thread is interrupted. One that
 * outlasts the transport's time-out fails the node.
 */
@ProviderType
public interface RequestQueue {
  /** The most buffers that one request can have. */
  int maxSegments();

  /** Takes a request, waiting in turn for a free one. A thread that holds one must not wait. */
  Request begin() throws IOException;

  /** Takes a request if one is free and no other thread waits for it. */
  Optional<Request> tryBegin() throws IOException;

  /** One exchange with the device. It belongs to the thread that took it, which must close it. */
  @ProviderType
  interface Request extends AutoCloseable {
    /**
     * The request's little-endian memory, for absolute access. It holds what an earlier request
     * left there. Leave it alone from {@link #submit} until {@link #await} has returned.
     */
    ByteBuffer bytes();

    /** Appends a part of {@link #bytes} for the device to read. These come first. */
    Request readable(int offset, int length);

    /** Appends a part of {@link #bytes} for the device to write. */
    Request writable(int offset, int length);

    /** Gives the request to the device, once. */
    Request submit() throws IOException;

    /** Waits for the device to finish, and returns the number of bytes that it wrote. */
    int await() throws IOException;

    /**
     * Gives the request back, without waiting. If the device still has it, its memory is not used
     * again until the device finishes, and later requests wait so that they cannot overtake it.
     */
    @Override
    void close();
  }
}
