package dev.renga.session.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.session.link.ControlSocket;
import dev.renga.session.link.Frame;
import dev.renga.session.link.Frame.Kind;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.apache.felix.gogo.runtime.CommandProcessorImpl;
import org.apache.felix.service.command.Function;
import org.apache.felix.service.command.Process;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The real server over the real Gogo, in a home whose path is too long for a socket's address. */
@Timeout(60)
class ControlServerTest {
  private final CommandProcessorImpl gogo = new CommandProcessorImpl();
  private final CountDownLatch interrupted = new CountDownLatch(1);
  private Path home;
  private ControlServer server;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    home = folder.resolve("h".repeat(150));
    add("where", (session, arguments) -> session.currentDir());
    add(
        "fail",
        (session, arguments) -> {
          throw new IOException("two\nlines");
        });
    add(
        "status",
        (session, arguments) -> {
          Process.Utils.current().error(2);
          return null;
        });
    add("hold", (session, arguments) -> hold());
    server =
        ControlServer.start(
            new ControlSocket(home),
            streams -> new Shell(gogo, streams, limit -> true, Optional::empty, gone -> {}));
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  @Test
  void onlyTheOwnerCanReachTheSocket() throws IOException {
    assertThat(Files.getPosixFilePermissions(home.resolve("run")))
        .isEqualTo(PosixFilePermissions.fromString("rwx------"));
    assertThat(Files.getPosixFilePermissions(home.resolve("run/control")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
  }

  @Test
  void runsInTheClientsFolderAndPrintsTheValue() throws IOException {
    assertThat(answer(ask("where"))).isEqualTo("/client\n=0");
  }

  @Test
  void anExceptionIsOneLineAndStatusOne() throws IOException {
    assertThat(answer(ask("fail"))).isEqualTo("renga: two lines\n=1");
  }

  @Test
  void aCommandThatOnlySetsAStatusFailsToo() throws IOException {
    assertThat(answer(ask("status"))).isEqualTo("=1");
    assertThat(answer(ask("status || where"))).isEqualTo("/client\n=0");
  }

  @Test
  void aFailureEarlyInAPipeFailsTheWhole() throws IOException {
    assertThat(answer(ask("fail | where"))).endsWith("=1");
  }

  @Test
  void refusesAnotherVersionByName() throws IOException {
    SocketChannel channel = new ControlSocket(home).connect();
    new Frame(Kind.HELLO, "renga-control/2").write(channel);
    assertThat(answer(channel)).contains("renga-control/1", "renga-control/2").endsWith("=1");
  }

  @Test
  void servesOthersWhileACommandBlocksAndInterruptsItWhenItsClientGoes() throws Exception {
    try (SocketChannel holder = ask("hold")) {
      assertThat(Frame.read(holder).text()).isEqualTo("holding");
      assertThat(answer(ask("where"))).endsWith("=0");
      assertThat(interrupted.getCount()).isOne();
    }
    interrupted.await();
  }

  private String hold() {
    try {
      Process.Utils.current().out().print("holding");
      new CountDownLatch(1).await();
    } catch (InterruptedException e) {
      interrupted.countDown();
    }
    return null;
  }

  private void add(String name, Function command) {
    gogo.addCommand("test", command, name);
  }

  private SocketChannel ask(String command) throws IOException {
    SocketChannel channel = new ControlSocket(home).connect();
    new Frame(Kind.HELLO, Frame.PROTOCOL).write(channel);
    new Frame(Kind.FOLDER, "/client").write(channel);
    new Frame(Kind.COMMAND, command).write(channel);
    return channel;
  }

  /** All the text that comes, then "=" and the status. */
  private static String answer(SocketChannel channel) throws IOException {
    try (channel) {
      StringBuilder text = new StringBuilder();
      Frame frame = Frame.read(channel);
      for (; frame.kind() != Kind.EXIT; frame = Frame.read(channel)) {
        text.append(frame.text());
      }
      return text + "=" + frame.text();
    }
  }
}
