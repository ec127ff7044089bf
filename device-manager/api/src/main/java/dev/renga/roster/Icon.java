package dev.renga.roster;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A PNG of 16 or 32 pixels a side, for a driver or for one of its devices. Immutable. */
public final class Icon {
  /** The most bytes in an icon. */
  public static final int MAX_BYTES = 16 << 10;

  private final byte[] png;
  private final int size;
  private final SortedMap<String, Value> device;

  /**
   * Checks and copies a picture.
   *
   * @param device the attributes that a node must have for it; none for the driver's own icon
   * @throws IllegalArgumentException unless it is a whole PNG of one of the two sizes
   */
  public Icon(byte[] png, Map<String, Value> device) {
    this.png = png.clone();
    this.size = PngCheck.sideOf(this.png);
    this.device = Collections.unmodifiableSortedMap(new TreeMap<>(device));
  }

  /**
   * Reads a device as people write it, such as {@code bus=virtio; device-id=0x4}. An empty text
   * gives no attribute.
   *
   * @throws IllegalArgumentException if a part is not NAME=VALUE
   */
  public static SortedMap<String, Value> parseDevice(String text) {
    SortedMap<String, Value> device = new TreeMap<>();
    for (String part : text.split(";", -1)) {
      String[] sides = part.strip().split("\\s*=\\s*", 2);
      if (sides.length == 2 && !sides[0].isEmpty()) {
        String value = sides[1].replaceAll("^\"(.*)\"$", "$1");
        device.put(
            sides[0],
            Value.Unsigned.parse(value)
                .map(Value.class::cast)
                .or(() -> Value.Bytes.parse(value))
                .orElse(new Value.Text(value)));
      } else if (!part.isBlank()) {
        throw new IllegalArgumentException(
            "'" + text + "' is no device such as 'bus=virtio; device-id=4'");
      }
    }
    return device;
  }

  /** 16 or 32. */
  public int size() {
    return size;
  }

  /** A copy of the picture's file. */
  public byte[] png() {
    return png.clone();
  }

  /** The attributes of the device that it is for, by name. Empty for the driver's own icon. */
  public SortedMap<String, Value> device() {
    return device;
  }

  /** Whether a node has all those attributes. */
  public boolean fits(Attributes node) {
    return device.entrySet().stream()
        .allMatch(wanted -> node.values(wanted.getKey()).contains(wanted.getValue()));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Icon that && device.equals(that.device) && Arrays.equals(png, that.png);
  }

  @Override
  public int hashCode() {
    return device.hashCode() ^ Arrays.hashCode(png);
  }
}
