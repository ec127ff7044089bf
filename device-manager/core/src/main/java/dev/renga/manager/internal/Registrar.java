package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Registers the nodes of one owner. While a driver attaches, its nodes are only noted, so that one
 * that fails or has to wait never shows a child. Thread-safe.
 */
final class Registrar {
  private final Engine engine;
  private final @Nullable Attachment owner;
  private final Handle base;

  /** The noted nodes by path, parents first; null once nodes go straight into the tree. */
  private @Nullable Map<String, Handle> noted;

  private boolean discarded;

  /** For a driver that is attaching, or with no owner for programs. */
  Registrar(Engine engine, Node base, @Nullable Attachment owner) {
    this.engine = engine;
    this.owner = owner;
    this.base = new Handle(null, base.path, base.depth, base.spec);
    this.base.node = base;
    noted = owner == null ? null : new LinkedHashMap<>(0);
  }

  NodeHandle register(NodeSpec spec) {
    return base.register(spec);
  }

  /** On the loop: puts the noted nodes into the tree. */
  void commit() {
    takeNoted().forEach(Handle::enterTree);
  }

  /** The attach came to nothing. */
  synchronized void discard() {
    discarded = true;
    noted = null;
  }

  private synchronized Collection<Handle> takeNoted() {
    Collection<Handle> handles = requireNonNull(noted).values();
    noted = null;
    return handles;
  }

  private synchronized boolean note(Handle parent, Handle child) {
    if (discarded
        || (noted != null && !parent.equals(base) && !parent.equals(noted.get(parent.path)))) {
      throw new IllegalStateException("cannot register " + child.path + ": its parent is gone");
    }
    if (noted == null) {
      return false;
    }
    Tree.checkRoom(child.path, child.depth, noted.containsKey(child.path));
    noted.put(child.path, child);
    return true;
  }

  private synchronized boolean strikeOut(Handle handle) {
    if (noted == null) {
      return false;
    }
    if (noted.remove(handle.path, handle)) {
      noted.keySet().removeIf(path -> path.startsWith(handle.path + "/"));
    }
    return true;
  }

  private final class Handle implements NodeHandle {
    private final @Nullable Handle parent;
    private final String path;
    private final int depth;
    private final NodeSpec spec;

    /** The loop's; null if the node never entered the tree. */
    private @Nullable Node node;

    Handle(@Nullable Handle parent, String path, int depth, NodeSpec spec) {
      this.parent = parent;
      this.path = path;
      this.depth = depth;
      this.spec = spec;
    }

    @Override
    public String path() {
      return path;
    }

    @Override
    public NodeHandle register(NodeSpec child) {
      Handle handle = new Handle(this, Node.childPath(path, child.name()), depth + 1, child);
      if (!note(this, handle)) {
        engine.loop.run(handle::enterTree);
      }
      return handle;
    }

    private void enterTree() {
      Node above = requireNonNull(parent).node;
      if (above == null) {
        throw new IllegalStateException("cannot register " + path + ": its parent is gone");
      }
      node = engine.topology.add(above, spec, owner);
    }

    @Override
    public void update(NodeSpec anew) {
      engine.loop.run(
          () -> {
            if (node == null || node.removed) {
              throw new IllegalStateException("cannot update " + path + ": it is not in the tree");
            }
            engine.topology.update(node, anew);
          });
    }

    @Override
    public CompletionStage<Void> remove() {
      return leave(false);
    }

    @Override
    public CompletionStage<Void> unplug() {
      return leave(true);
    }

    private CompletionStage<Void> leave(boolean vanished) {
      CompletableFuture<Void> done = new CompletableFuture<>();
      // What the owner chains to the stage is foreign code, and stays off the loop.
      Runnable complete = () -> engine.workers.execute(() -> done.complete(null));
      Runnable removal =
          () -> {
            if (node == null) {
              complete.run();
            } else {
              engine.topology.remove(node, vanished, complete);
            }
          };
      if (strikeOut(this) || !engine.loop.post(removal)) {
        done.complete(null);
      }
      return done.minimalCompletionStage();
    }
  }
}
