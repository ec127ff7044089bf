package dev.renga.launcher;

import dev.renga.session.link.ControlSocket;
import dev.renga.session.link.Frame;
import dev.renga.session.link.Frame.Kind;
import dev.renga.session.link.Lines;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.net.SocketException;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;

/** {@code renga ctl}: one command over the control socket. It loads nothing of Felix. */
final class ControlClient {
  /** Longer than an instance may take to boot or to shut down. */
  private static final Duration PATIENCE = Duration.ofSeconds(100);

  private static final long PAUSE_MILLIS = 20;

  private ControlClient() {}

  /** Runs the command, and returns its exit status. */
  static int run(Request.Control request) throws IOException, InterruptedException {
    OutputStream out = new FileOutputStream(FileDescriptor.out);
    OutputStream err = new FileOutputStream(FileDescriptor.err);
    try (SocketChannel channel = connect(request.home())) {
      send(channel, request.command());
      boolean stopping = false;
      while (true) {
        Frame frame = receive(channel);
        switch (frame.kind()) {
          case OUTPUT -> write(out, frame);
          case ERROR -> write(err, frame);
          case STOPPING -> stopping = true;
          case EXIT -> {
            if (stopping) {
              awaitRelease(request.home());
            }
            return frame.text().equals("0") ? 0 : Main.FAILED;
          }
          default -> throw new ProtocolException("the instance sent a " + frame.kind() + " frame");
        }
      }
    }
  }

  /** An instance that holds the home but does not listen is booting or leaving: wait and see. */
  private static SocketChannel connect(Path home) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (Home.isTaken(home)) {
      try {
        return new ControlSocket(home).connect();
      } catch (SocketException e) {
        String reason = Lines.describe(e);
        if (reason.contains("Permission denied") || System.nanoTime() - deadline > 0) {
          throw new IOException("cannot reach the instance in " + home + ": " + reason, e);
        }
        Thread.sleep(PAUSE_MILLIS);
      }
    }
    throw new IOException("no instance runs in " + home + "; start one with renga --daemon");
  }

  private static void send(SocketChannel channel, String command) throws IOException {
    new Frame(Kind.HELLO, Frame.PROTOCOL).write(channel);
    new Frame(Kind.FOLDER, System.getProperty("user.dir")).write(channel);
    new Frame(Kind.COMMAND, command).write(channel);
  }

  private static Frame receive(SocketChannel channel) throws IOException {
    try {
      return Frame.read(channel);
    } catch (IOException e) {
      throw new IOException("lost the instance before the command ended: " + Lines.describe(e), e);
    }
  }

  private static void write(OutputStream stream, Frame frame) throws IOException {
    try {
      stream.write(frame.payload());
    } catch (IOException e) {
      throw new IOException("cannot write the output: " + Lines.describe(e), e);
    }
  }

  private static void awaitRelease(Path home) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (Home.isTaken(home)) {
      if (System.nanoTime() - deadline > 0) {
        throw new IOException("the instance has not let go of " + home);
      }
      Thread.sleep(PAUSE_MILLIS);
    }
  }
}
