package dev.renga.devfs;

/**
 * What a disk may do by itself. The calls work on a disk without the feature too, as each says.
 * Later versions may add more.
 */
public enum BlockFeature {
  /** It takes back space that is no longer used. Otherwise a discard does nothing. */
  DISCARD,
  /** It zeroes a range without being sent the zeros. Otherwise they are written like any data. */
  WRITE_ZEROES
}
