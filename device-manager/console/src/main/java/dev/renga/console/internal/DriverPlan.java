package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Json;
import dev.renga.console.Output;
import dev.renga.console.Table;
import dev.renga.roster.Candidate;
import dev.renga.roster.Plan;
import dev.renga.roster.Provider;
import java.io.IOException;
import java.util.List;
import org.apache.felix.service.command.Descriptor;

/** {@code driver:plan}: shows a {@link Forecast}. */
final class DriverPlan extends RengaCommand {
  DriverPlan(String name, Services services) {
    super(name, services);
  }

  @Descriptor("show what installing a jar would change, and change nothing")
  public void plan(
      @Descriptor(
              """
          JAR [--json]
                JAR     a driver bundle's file
                --json  print JSON\
          """)
          Arguments arguments)
      throws IOException {
    Plan plan = services.roster().plan(arguments.file("JAR"));
    Forecast forecast = new Forecast(services.tree(), services.roster(), plan);
    Output out = arguments.out();
    if (arguments.wantsJson()) {
      out.json(json(plan, forecast));
      return;
    }
    out.line(
        plan.symbolicName()
            + " "
            + plan.version()
            + (plan.replacedBundle().isPresent()
                ? " would replace bundle " + plan.replacedBundle().getAsLong()
                : " would be a new bundle"));
    out.section(
        "Rules",
        plan.rules().isEmpty()
            ? List.of("none: it holds no driver")
            : plan.rules().stream()
                .map(rule -> rule.driver().orElse("(no driver)") + ": " + rule)
                .toList());
    out.line("");
    out.line(forecast.changes().isEmpty() ? "No node would change." : "Would change");
    Table table = new Table();
    for (Forecast.Change change : forecast.changes()) {
      table.row(
          "  " + change.path(),
          change.from().map(Words::driver).orElse("no driver")
              + " -> "
              + change.to().map(Words::driver).orElse("no driver")
              + (change.kind() == Forecast.Kind.CANDIDATE ? " (as a candidate: no hardware)" : ""));
    }
    table.print(out);
    out.section(
        "Matches, but would not change",
        forecast.unmoved().stream().map(node -> node.path() + ": " + node.reason()).toList());
    out.section("Problems", plan.problems());
  }

  private static Json json(Plan plan, Forecast forecast) {
    return new Json()
        .with("symbolicName", plan.symbolicName())
        .with("version", plan.version())
        .with("replacesBundle", plan.replacedBundle().stream().boxed().findFirst())
        .with("rules", plan.rules().stream().map(Shapes::rule))
        .with("changes", forecast.changes().stream().map(DriverPlan::json))
        .with(
            "unchanged",
            forecast.unmoved().stream()
                .map(node -> new Json().with("path", node.path()).with("reason", node.reason())))
        .with("problems", plan.problems());
  }

  private static Json json(Forecast.Change change) {
    return new Json()
        .with("path", change.path())
        .with("kind", Words.of(change.kind()))
        .with("from", change.from().flatMap(Candidate::driver))
        .with("fromVersion", change.from().flatMap(Candidate::provider).map(Provider::version))
        .with("to", change.to().flatMap(Candidate::driver))
        .with("toVersion", change.to().flatMap(Candidate::provider).map(Provider::version));
  }
}
