package dev.renga.repository.internal;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/**
 * A file or a server's answer, open for reading. Every wait is bounded, and each failure is one
 * line that does not name the URL.
 */
final class Download extends FilterInputStream {
  private static final int CONNECT_SECONDS = 5;
  private static final int SILENCE_SECONDS = 10;
  private static final int WHOLE_SECONDS = 100;
  private static final int MAX_REDIRECTS = 5;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
  private static final String ETAG = "etag ";
  private static final String MODIFIED = "modified ";

  /** Where the content came from, after any redirects. */
  final URI url;

  /** Tells this content from a later one at the same URL. Empty if nothing does. */
  final String validator;

  private final long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(WHOLE_SECONDS);

  /** What is still to come of the length that the server announced, or below 0. */
  private long left;

  /** A server that cannot be reached, or that is out of order. */
  static final class Unreachable extends IOException {
    private static final long serialVersionUID = 1;

    Unreachable(String reason) {
      super(reason);
    }
  }

  private Download(InputStream in, URI url, String validator, long length) {
    super(in);
    this.url = url;
    this.validator = validator;
    this.left = length;
  }

  static Download of(URI url) throws IOException {
    return ifChanged(url, "").orElseThrow();
  }

  /** Empty if the content is still the one that had this validator. */
  static Optional<Download> ifChanged(URI url, String validator) throws IOException {
    if (!Links.isFile(url)) {
      return request(url, validator, 0);
    }
    Path file = Path.of(url);
    String stamp = stamp(file);
    if (stamp.isEmpty()) {
      throw new IOException(
          Files.isDirectory(file)
              ? "it is a folder; name the index in it"
              : Files.exists(file) ? "it is no plain file" : "there is no such file");
    }
    try {
      return stamp.equals(validator)
          ? Optional.empty()
          : Optional.of(new Download(Files.newInputStream(file), url, stamp, -1));
    } catch (AccessDeniedException denied) {
      throw new IOException("permission to read it is denied");
    }
  }

  /** The validator of a file. Empty if it is no plain file. */
  static String stamp(Path file) {
    // The inode's time also moves when a copy keeps the old size and modification time.
    boolean unix = file.getFileSystem().supportedFileAttributeViews().contains("unix");
    try {
      Map<String, Object> facts =
          Files.readAttributes(
              file,
              unix ? "unix:isRegularFile,size,ino,ctime" : "isRegularFile,size,lastModifiedTime");
      facts = new TreeMap<>(facts);
      for (Map.Entry<String, Object> fact : facts.entrySet()) {
        if (fact.getValue() instanceof FileTime time) {
          fact.setValue(time.to(TimeUnit.NANOSECONDS));
        }
      }
      return Boolean.TRUE.equals(facts.get("isRegularFile")) ? facts.toString() : "";
    } catch (IOException absent) {
      return "";
    }
  }

  private static Optional<Download> request(URI url, String validator, int redirects)
      throws IOException {
    HttpURLConnection connection = (HttpURLConnection) url.toURL().openConnection();
    connection.setConnectTimeout(CONNECT_SECONDS * 1000);
    connection.setReadTimeout(SILENCE_SECONDS * 1000);
    connection.setInstanceFollowRedirects(false);
    connection.setRequestProperty("Accept", "*/*");
    if (validator.startsWith(ETAG)) {
      connection.setRequestProperty("If-None-Match", validator.substring(ETAG.length()));
    } else if (validator.startsWith(MODIFIED)) {
      connection.setRequestProperty("If-Modified-Since", validator.substring(MODIFIED.length()));
    }
    int status = statusOf(connection);
    if (status == HttpURLConnection.HTTP_OK) {
      return Optional.of(
          new Download(
              connection.getInputStream(),
              url,
              validatorOf(connection),
              connection.getContentLengthLong()));
    }
    String location = connection.getHeaderField("Location");
    connection.disconnect();
    if (status == HttpURLConnection.HTTP_NOT_MODIFIED && !validator.isEmpty()) {
      return Optional.empty();
    }
    if (location != null && REDIRECTS.contains(status)) {
      return request(redirect(url, location, redirects), validator, redirects + 1);
    }
    String answer =
        status < 0 ? "the server does not speak HTTP" : "the server answered HTTP " + status;
    throw status >= HttpURLConnection.HTTP_INTERNAL_ERROR
        ? new Unreachable(answer)
        : new IOException(answer);
  }

  private static URI redirect(URI from, String location, int redirects) throws IOException {
    if (redirects == MAX_REDIRECTS) {
      throw new IOException("the server redirects over " + MAX_REDIRECTS + " times");
    }
    URI to = Links.resolve(from, location);
    if (from.getScheme().equalsIgnoreCase("https") && !to.getScheme().equalsIgnoreCase("https")) {
      throw new IOException("the server redirects from https to " + to);
    }
    return to;
  }

  private static int statusOf(HttpURLConnection connection) throws Unreachable {
    try {
      return connection.getResponseCode();
    } catch (UnknownHostException unknown) {
      throw new Unreachable("the server is unreachable: its name is not known");
    } catch (IOException failed) {
      throw new Unreachable("the server is unreachable: " + failed.getMessage());
    }
  }

  private static String validatorOf(HttpURLConnection connection) {
    String tag = connection.getHeaderField("ETag");
    if (tag != null) {
      return ETAG + tag;
    }
    // The time counts whole seconds, and an index may change again within the second it was sent.
    long modified = connection.getLastModified();
    return modified > 0 && modified < connection.getDate()
        ? MODIFIED + connection.getHeaderField("Last-Modified")
        : "";
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted()) {
      throw new IOException("it did not arrive within " + WHOLE_SECONDS + " s");
    }
    int count = in.read(into, offset, length);
    if (count < 0 && left > 0) {
      throw new IOException("the server hung up before the end");
    }
    left -= Math.max(count, 0);
    return count;
  }
}
