package dev.renga.session.internal;

import dev.renga.session.link.Frame;
import dev.renga.session.link.Frame.Kind;
import dev.renga.session.link.Lines;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/** One client of the control socket: one command, which ends when the client does. */
final class ControlConnection {
  private static final System.Logger LOG = System.getLogger(ControlConnection.class.getName());
  private static final int REQUEST_SECONDS = 30;

  private record Request(Path folder, String command) {}

  private final SocketChannel channel;
  private final CompletableFuture<Request> request = new CompletableFuture<>();

  ControlConnection(SocketChannel channel) {
    this.channel = channel;
  }

  /** Runs the client's command, answers, and closes the connection. */
  void serve(Function<Streams, Shell> shells) {
    Streams streams =
        new Streams(InputStream.nullInputStream(), new Output(Kind.OUTPUT), new Output(Kind.ERROR));
    try (Shell shell = shells.apply(streams)) {
      new Thread(() -> listen(shell), "renga-control-reader").start();
      Request asked = request.get(REQUEST_SECONDS, TimeUnit.SECONDS);
      shell.noteRemote();
      shell.session().currentDir(asked.folder());
      boolean succeeded = shell.run(asked.command(), Shells.BRIEF_SETTLE_LIMIT);
      succeeded &= !shell.hasStoppedFramework() || shell.awaitShutdown();
      Frame exit = new Frame(Kind.EXIT, succeeded ? "0" : "1");
      if (shell.hasStoppedFramework()) {
        finish(new Frame(Kind.STOPPING, ""), exit);
      } else {
        finish(exit);
      }
    } catch (TimeoutException e) {
      refuse("no command came in " + REQUEST_SECONDS + " s");
    } catch (ExecutionException | InterruptedException | IllegalStateException e) {
      refuse(Lines.describe(e));
    }
  }

  /** Tells the client why it is not served, and closes the connection. */
  void refuse(String reason) {
    finish(new Frame(Kind.ERROR, Lines.forUser(reason) + "\n"), new Frame(Kind.EXIT, "1"));
  }

  /** Reads the request. The client sends nothing more, so the next read ends when it has gone. */
  private void listen(Shell shell) {
    try {
      String protocol = expect(Kind.HELLO);
      if (!protocol.equals(Frame.PROTOCOL)) {
        throw new ProtocolException(
            "the instance speaks " + Frame.PROTOCOL + ", not " + protocol + "; use its own ctl");
      }
      request.complete(new Request(Path.of(expect(Kind.FOLDER)), expect(Kind.COMMAND)));
      channel.read(ByteBuffer.allocate(1));
    } catch (IOException | InvalidPathException e) {
      request.completeExceptionally(e);
    } finally {
      shell.cancel("the client has gone");
    }
  }

  private String expect(Kind kind) throws IOException {
    Frame frame = Frame.read(channel);
    if (frame.kind() != kind) {
      throw new ProtocolException("expected a " + kind + " frame, not " + frame.kind());
    }
    return frame.text();
  }

  private void finish(Frame... frames) {
    try (channel) {
      for (Frame frame : frames) {
        send(frame);
      }
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "a client left before its exit status", e);
    }
  }

  private synchronized void send(Frame frame) throws IOException {
    frame.write(channel);
  }

  private final class Output extends OutputStream {
    private final Kind kind;

    Output(Kind kind) {
      this.kind = kind;
    }

    @Override
    public void write(int b) throws IOException {
      write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      int end = offset + length;
      for (int from = offset; from < end; from += Frame.MAX_PAYLOAD) {
        int to = Math.min(end, from + Frame.MAX_PAYLOAD);
        send(new Frame(kind, Arrays.copyOfRange(bytes, from, to)));
      }
    }
  }
}
