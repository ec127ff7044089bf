package dev.renga.session.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.jline.utils.NonBlocking;
import org.jline.utils.NonBlockingInputStream;
import org.junit.jupiter.api.Test;

class KeyboardTest {
  @Test
  void anInterruptedReadLeavesTheNextKeyToThePrompt() throws Exception {
    CompletableFuture<Boolean> reading = new CompletableFuture<>();
    CompletableFuture<Integer> key =
        new CompletableFuture<Integer>().orTimeout(2, TimeUnit.MINUTES);
    InputStream deafToInterrupts =
        new InputStream() {
          @Override
          public int read() {
            reading.complete(true);
            return key.join();
          }
        };
    try (NonBlockingInputStream terminal = NonBlocking.nonBlocking("test", deafToInterrupts)) {
      FutureTask<Integer> command = new FutureTask<>(new Keyboard(terminal)::read);
      Thread thread = new Thread(command);
      thread.start();
      reading.get(1, TimeUnit.MINUTES);
      thread.interrupt();
      assertThatThrownBy(() -> command.get(1, TimeUnit.MINUTES))
          .hasCauseInstanceOf(InterruptedIOException.class);
      key.complete((int) 'd');
      assertThat(terminal.read(60_000)).isEqualTo('d');
    }
  }
}
