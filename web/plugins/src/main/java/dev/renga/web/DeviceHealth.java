package dev.renga.web;

import static org.osgi.service.component.annotations.ReferenceCardinality.OPTIONAL;
import static org.osgi.service.component.annotations.ReferencePolicyOption.GREEDY;

import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.roster.Roster;
import java.util.List;
import org.apache.felix.hc.api.HealthCheck;
import org.apache.felix.hc.api.Result;
import org.apache.felix.hc.api.Result.Status;
import org.apache.felix.hc.api.ResultLog;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** Whether every device that has a driver is being driven. It reads snapshots, and never waits. */
@Component(
    property = {
      HealthCheck.NAME + "=Renga devices",
      HealthCheck.TAGS + "=renga",
      HealthCheck.TAGS + "=devices"
    })
public final class DeviceHealth implements HealthCheck {
  private final @Nullable DeviceManager manager;
  private final @Nullable Roster roster;

  /** The services are optional, since a check that went away with them would pass for health. */
  @Activate
  public DeviceHealth(
      @Reference(cardinality = OPTIONAL, policyOption = GREEDY) @Nullable DeviceManager manager,
      @Reference(cardinality = OPTIONAL, policyOption = GREEDY) @Nullable Roster roster) {
    this.manager = manager;
    this.roster = roster;
  }

  @Override
  public Result execute() {
    if (manager == null) {
      return new Result(Status.CRITICAL, "the device manager is not running");
    }
    List<NodeInfo> nodes = manager.nodes();
    long attached = nodes.stream().filter(node -> node.state() == NodeState.ATTACHED).count();
    ResultLog log = new ResultLog();
    log.add(new ResultLog.Entry(Status.OK, attached + " of " + nodes.size() + " nodes attached"));
    if (manager.isSuspended()) {
      log.add(new ResultLog.Entry(Status.TEMPORARILY_UNAVAILABLE, "the drivers are suspended"));
    }
    for (NodeInfo node : nodes) {
      Status status = status(node);
      if (status != Status.OK) {
        String reason = node.reason().map(text -> ": " + text).orElse("");
        log.add(new ResultLog.Entry(status, node.path() + " (" + node.state() + ")" + reason));
      }
    }
    if (roster != null) {
      roster.problems().forEach(problem -> log.add(new ResultLog.Entry(Status.WARN, problem)));
    }
    return new Result(log);
  }

  private static Status status(NodeInfo node) {
    return switch (node.state()) {
      case FAILED -> Status.CRITICAL;
      case CHANGING -> Status.TEMPORARILY_UNAVAILABLE;
      case WAITING -> Status.WARN;
      case ATTACHED -> node.reason().isPresent() ? Status.WARN : Status.OK;
      default -> Status.OK;
    };
  }
}
