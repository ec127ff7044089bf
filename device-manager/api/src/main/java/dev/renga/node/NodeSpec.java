package dev.renga.node;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a bus says about a node that it registers. Immutable; made by {@link #builder}. */
public final class NodeSpec {
  /** The longest name of a node, in characters. */
  public static final int MAX_NAME_LENGTH = 255;

  /** What the device manager may do with the node's driver slot. */
  public enum Mode {
    /** Attach the best candidate. */
    SINGLE_DRIVER,
    /** Give the node a child for each matching driver, named after the driver. */
    MULTI_DRIVER,
    /** List the candidates and attach none: there is no hardware behind the node. */
    DESCRIBED,
    /** Never probe: the firmware or the bus turned the node off. */
    DISABLED,
    /** Never probe: the bus found the node to be broken. */
    BROKEN
  }

  private final String name;
  private final Attributes attributes;
  private final Interfaces busInterfaces;
  private final List<MemoryWindow> memory;
  private final List<InterruptSpec> interrupts;
  private final Mode mode;
  private final String reason;

  private NodeSpec(Builder builder) {
    name = builder.name;
    attributes = builder.attributes;
    busInterfaces = builder.busInterfaces;
    memory = List.copyOf(builder.memory);
    interrupts = List.copyOf(builder.interrupts);
    mode = builder.mode;
    reason = builder.reason;
  }

  /**
   * Starts a description.
   *
   * @param name the last part of the node's path, unique among its siblings
   * @throws IllegalArgumentException if the name is empty, too long or holds a slash
   */
  public static Builder builder(String name, Attributes attributes) {
    if (name.isEmpty() || name.length() > MAX_NAME_LENGTH || name.contains("/")) {
      throw new IllegalArgumentException(
          "a node's name has 1 to " + MAX_NAME_LENGTH + " characters and no slash: '" + name + "'");
    }
    return new Builder(name, attributes);
  }

  /** The last part of the node's path. */
  public String name() {
    return name;
  }

  /** What rules are matched against. */
  public Attributes attributes() {
    return attributes;
  }

  /** What the bus offers to the node's driver. */
  public Interfaces busInterfaces() {
    return busInterfaces;
  }

  /** The node's register windows. */
  public List<MemoryWindow> memory() {
    return memory;
  }

  /** The node's interrupts. */
  public List<InterruptSpec> interrupts() {
    return interrupts;
  }

  /** How the driver slot is used. */
  public Mode mode() {
    return mode;
  }

  /** Why the node is disabled or broken, or what is amiss with it. */
  public Optional<String> reason() {
    return reason.isEmpty() ? Optional.empty() : Optional.of(reason);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof NodeSpec that && parts().equals(that.parts());
  }

  @Override
  public int hashCode() {
    return parts().hashCode();
  }

  private List<Object> parts() {
    return List.of(name, attributes, busInterfaces, memory, interrupts, mode, reason);
  }

  /** Collects a description. Not thread-safe. */
  public static final class Builder {
    private final String name;
    private final Attributes attributes;
    private final List<MemoryWindow> memory = new ArrayList<>();
    private final List<InterruptSpec> interrupts = new ArrayList<>();
    private Interfaces busInterfaces = Interfaces.NONE;
    private Mode mode = Mode.SINGLE_DRIVER;
    private String reason = "";

    private Builder(String name, Attributes attributes) {
      this.name = name;
      this.attributes = attributes;
    }

    /** Offers a bus interface. Call it again to offer the same object under another type. */
    public <T> Builder offer(Class<T> type, T object) {
      busInterfaces = busInterfaces.with(type, object);
      return this;
    }

    /** Adds a register window. To map it, the node needs an {@code AddressSpace} bus interface. */
    public Builder memory(MemoryWindow window) {
      memory.add(window);
      return this;
    }

    /** Adds an interrupt. */
    public Builder interrupt(InterruptSpec interrupt) {
      interrupts.add(interrupt);
      return this;
    }

    /** Sets how the slot is used. The default is {@link Mode#SINGLE_DRIVER}. */
    public Builder mode(Mode mode) {
      this.mode = mode;
      return this;
    }

    /** Says why the node is disabled or broken, or what is amiss with one that is neither. */
    public Builder reason(String reason) {
      this.reason = reason;
      return this;
    }

    /** The finished description. */
    public NodeSpec build() {
      return new NodeSpec(this);
    }
  }
}
