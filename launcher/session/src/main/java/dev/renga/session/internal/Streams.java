package dev.renga.session.internal;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;

/** The streams of a shell. It never closes them. */
record Streams(InputStream in, OutputStream out, OutputStream err) {
  /** The process's own output: the launcher has pointed {@code System.out} at the log. */
  static Streams standard(InputStream in) {
    return new Streams(
        in, new FileOutputStream(FileDescriptor.out), new FileOutputStream(FileDescriptor.err));
  }

  static InputStream standardInput() {
    return new FileInputStream(FileDescriptor.in);
  }

  static Streams none() {
    return new Streams(
        InputStream.nullInputStream(),
        OutputStream.nullOutputStream(),
        OutputStream.nullOutputStream());
  }
}
