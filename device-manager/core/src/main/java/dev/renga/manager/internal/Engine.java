package dev.renga.manager.internal;

import dev.renga.node.Attributes;
import dev.renga.spi.DriverSource;
import dev.renga.spi.Publisher;

/** The parts of the device manager, which reach each other through this. */
final class Engine implements AutoCloseable {
  final DriverSource source;
  final Publisher publisher;
  final Tree tree;
  final Loop loop = new Loop(this::afterEachTask);
  final Workers workers = new Workers(loop);
  final Jobs jobs = new Jobs(loop, workers);
  final Events events = new Events(workers);
  final Reconciler reconciler = new Reconciler(this);
  final Suppliers suppliers = new Suppliers(reconciler::revisit);
  final Places places = new Places(this);
  final Topology topology = new Topology(this);
  final Attacher attacher = new Attacher(this);
  final Detacher detacher = new Detacher(this);
  final Failures failures = new Failures(this);
  final Power power = new Power(this);
  final Settler settler = new Settler(this);
  final StackedNodes stacked = new StackedNodes(this);
  final Traces traces = new Traces();
  volatile Settings settings;

  Engine(DriverSource source, Publisher publisher, Attributes rootAttributes, Settings settings) {
    this.source = source;
    this.publisher = publisher;
    this.settings = settings;
    tree = new Tree(rootAttributes);
  }

  private void afterEachTask() {
    reconciler.catchUp();
    settler.check();
  }

  @Override
  public void close() {
    loop.close();
    workers.close();
  }
}
