package dev.renga.node;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Objects offered by type name. One object may stand under several types, and several versions of
 * one type may stand side by side: a look-up gets the one that fits the caller's own class.
 * Immutable.
 */
public final class Interfaces {
  /** No interface at all. */
  public static final Interfaces NONE = new Interfaces(List.of());

  private final List<Offer> offers;

  private record Offer(String name, Object object) {}

  private Interfaces(List<Offer> offers) {
    this.offers = offers;
  }

  /** A copy that also offers {@code object} as {@code type}. */
  public <T> Interfaces with(Class<T> type, T object) {
    List<Offer> copy = new ArrayList<>(offers);
    copy.add(new Offer(type.getName(), type.cast(requireNonNull(object))));
    return new Interfaces(List.copyOf(copy));
  }

  /** The first object offered under the type's name that is an instance of this version of it. */
  public <T> Optional<T> find(Class<T> type) {
    for (Offer offer : offers) {
      if (offer.name.equals(type.getName()) && type.isInstance(offer.object)) {
        return Optional.of(type.cast(offer.object));
      }
    }
    return Optional.empty();
  }

  /** The names of the types on offer. */
  public List<String> names() {
    return offers.stream().map(Offer::name).distinct().toList();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Interfaces that && offers.equals(that.offers);
  }

  @Override
  public int hashCode() {
    return offers.hashCode();
  }
}
