package dev.renga.pci.internal;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Chooses addresses for the BARs and windows on and beneath one bus. It touches no hardware.
 *
 * <p>Devices that are there come before room for those that may come. If not all fit, they are let
 * in one by one, bridges first and then from the smallest up, so that one that asks for too much
 * fails alone and not with the bridge above it.
 */
final class Planner {
  /** Free addresses, from {@code start} up to {@code end}. */
  record Room(long start, long end) {}

  private final List<Function> top;
  private final Map<Pool, List<Room>> rooms;
  private final Set<Function> left = new HashSet<>();

  private Planner(List<Function> top, Map<Pool, List<Room>> rooms) {
    this.top = top;
    this.rooms = rooms;
  }

  /** Gives each function either addresses or a fault. */
  static void plan(List<Function> functions, Map<Pool, List<Room>> rooms) {
    Planner planner = new Planner(functions, rooms);
    if (planner.fullPool() != null) {
      planner.admitOneByOne();
    }
    for (Pool pool : Pool.values()) {
      long mostReserved = planner.largestRoom(pool);
      while (!planner.place(pool, mostReserved) && mostReserved > 0) {
        mostReserved = Long.highestOneBit(mostReserved - 1);
      }
    }
  }

  private long largestRoom(Pool pool) {
    long largest = 0;
    for (Room room : rooms.getOrDefault(pool, List.of())) {
      largest = Math.max(largest, room.end - room.start);
    }
    return largest;
  }

  private void admitOneByOne() {
    List<Function> queue = new ArrayList<>();
    collect(top, queue);
    left.addAll(queue);
    queue.sort(Comparator.comparingLong(Planner::appetite));
    for (Function function : queue) {
      left.remove(function);
      Pool full = fullPool();
      if (full == null) {
        continue;
      }
      String fault = blame(function, full);
      // Prefetching is a permission, so such BARs may lie in plain memory, and so make room.
      List<Bar> moved = new ArrayList<>();
      for (Function other : full == Pool.PREFETCHABLE ? admitted(queue) : List.<Function>of()) {
        for (Bar bar : other.bars) {
          if (bar.pool == Pool.PREFETCHABLE && fullPool() != null && moveDown(bar)) {
            moved.add(bar);
          }
        }
      }
      if (fullPool() != null) {
        function.fault = fault;
        moved.forEach(bar -> bar.pool = Pool.PREFETCHABLE);
      }
    }
  }

  private boolean moveDown(Bar bar) {
    bar.pool = Pool.MEMORY;
    boolean fits = place(Pool.MEMORY, 0);
    bar.pool = fits ? Pool.MEMORY : Pool.PREFETCHABLE;
    return fits;
  }

  private static void collect(List<Function> functions, List<Function> into) {
    for (Function function : functions) {
      if (function.fault == null) {
        into.add(function);
        collect(function.bridge == null ? List.of() : function.bridge.children, into);
      }
    }
  }

  private static long appetite(Function function) {
    return function.bridge != null
        ? 0
        : function.bars.stream().mapToLong(bar -> bar.size).max().orElse(0);
  }

  private static String blame(Function function, Pool full) {
    Bar largest =
        function.bars.stream()
            .filter(bar -> bar.pool == full)
            .max(Comparator.comparingLong(bar -> bar.size))
            .orElseThrow();
    return largest + " does not fit in the " + full.words + " that is left for its bus";
  }

  /** A pool that is too small even with no room for hot-plug. */
  private @Nullable Pool fullPool() {
    for (Pool pool : Pool.values()) {
      if (!place(pool, 0)) {
        return pool;
      }
    }
    return null;
  }

  private boolean place(Pool pool, long mostReserved) {
    List<Room> free = new ArrayList<>(rooms.getOrDefault(pool, List.of()));
    for (Region region : measure(top, pool, mostReserved)) {
      if (!take(free, region)) {
        return false;
      }
    }
    shift(top, pool, 0);
    return true;
  }

  /**
   * Sizes the windows on and beneath a bus, and places what lies within each from its start.
   *
   * @return the regions on the bus itself, those with the strictest alignment first
   */
  private List<Region> measure(List<Function> functions, Pool pool, long mostReserved) {
    List<Region> regions = new ArrayList<>();
    for (Function function : admitted(functions)) {
      for (Bar bar : function.bars) {
        if (bar.pool == pool) {
          regions.add(bar);
        }
      }
      Bridge bridge = function.bridge;
      if (bridge != null) {
        List<Region> within = measure(bridge.children, pool, mostReserved);
        Region window = bridge.windows.get(pool);
        if (window == null) {
          // Nothing can lie within, as a BAR is put only in a pool that reaches its bus.
          continue;
        }
        long reserve = Math.min(bridge.reserves.getOrDefault(pool, 0L), mostReserved);
        enclose(window, within, pool, reserve & -pool.granule);
        if (window.size > 0) {
          regions.add(window);
        }
      }
    }
    regions.sort(Comparator.comparingLong(region -> -region.alignment));
    return regions;
  }

  private static void enclose(Region window, List<Region> within, Pool pool, long reserve) {
    List<Room> free = new ArrayList<>(List.of(new Room(0, Region.LARGEST)));
    long end = reserve;
    // A window is aligned to its reserve, so that one BAR of that size can be plugged in.
    window.alignment = Math.max(pool.granule, Long.highestOneBit(reserve));
    for (Region region : within) {
      end = Math.max(end, take(free, region) ? region.end() : Region.LARGEST);
      window.alignment = Math.max(window.alignment, region.alignment);
    }
    window.size = roundUp(end, pool.granule);
  }

  /** Puts the region at the lowest address that suits it. */
  private static boolean take(List<Room> free, Region region) {
    for (int i = 0; i < free.size(); i++) {
      Room room = free.get(i);
      region.address = roundUp(room.start, region.alignment);
      if (region.end() <= room.end) {
        free.set(i, new Room(region.end(), room.end));
        if (region.address > room.start) {
          free.add(i, new Room(room.start, region.address));
        }
        return true;
      }
    }
    return false;
  }

  /** Turns addresses that count from the start of a window into those of the bus. */
  private void shift(List<Function> functions, Pool pool, long base) {
    for (Function function : admitted(functions)) {
      for (Bar bar : function.bars) {
        bar.address += bar.pool == pool ? base : 0;
      }
      Bridge bridge = function.bridge;
      Region window = bridge == null ? null : bridge.open(pool);
      if (bridge != null && window != null) {
        window.address += base;
        shift(bridge.children, pool, window.address);
      }
    }
  }

  private List<Function> admitted(List<Function> functions) {
    List<Function> admitted = new ArrayList<>();
    for (Function function : functions) {
      if (function.fault == null && !left.contains(function)) {
        admitted.add(function);
      }
    }
    return admitted;
  }

  private static long roundUp(long value, long powerOfTwo) {
    return (value + powerOfTwo - 1) & -powerOfTwo;
  }
}
