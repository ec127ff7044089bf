package dev.renga.roster;

import org.osgi.annotation.versioning.ProviderType;

/** Something added, until this is closed. */
@ProviderType
public interface Registration extends AutoCloseable {
  /** Takes it away again. Does not wait, and a second call does nothing. */
  @Override
  void close();
}
