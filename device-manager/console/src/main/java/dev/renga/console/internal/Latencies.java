package dev.renga.console.internal;

/** A histogram of times, each kept to within 1%. Adding allocates nothing. */
final class Latencies {
  /** Each power of two is cut into 2 to the power of this many buckets. */
  private static final int BITS = 6;

  private final long[] counts = new long[Long.SIZE << BITS];
  private long total;

  void add(long nanos) {
    int shift = Math.max(0, Long.SIZE - 1 - BITS - Long.numberOfLeadingZeros(nanos));
    counts[(shift << BITS) + (int) (nanos >>> shift)]++;
    total++;
  }

  long count() {
    return total;
  }

  /** The time in nanoseconds that this fraction of all did not exceed; 0 if there are none. */
  double quantile(double fraction) {
    long rank = (long) Math.ceil(fraction * total);
    int bucket = 0;
    for (long seen = counts[0]; seen < rank; seen += counts[bucket]) {
      bucket++;
    }
    int shift = Math.max(0, (bucket >> BITS) - 1);
    return ((long) (bucket - (shift << BITS)) << shift) + ((1L << shift) - 1) / 2.0;
  }
}
