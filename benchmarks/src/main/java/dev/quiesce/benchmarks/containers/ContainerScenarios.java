package dev.quiesce.benchmarks.containers;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import java.util.List;

/** The scenarios of {@code Reloadable}. */
public final class ContainerScenarios {
    private ContainerScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(reloadable());
    }

    private static Scenario reloadable() {
        return new Scenario("reloadable", "Reloadable", ReloadableBenchmark.class, "read")
                .description("A read of one field, through Reloadable's read or retain, or a bare guard or lease.")
                .subjects(Subject.strategies())
                .param("through", "read", "guard")
                .paramWhenFull("through", "read", "guard", "retain", "lease")
                .metrics(Metric.ALLOCATED)
                .targets(
                        ours().where("through", "read").within(1.3, Rival.itselfWhere("through", "guard")),
                        ours().where("through", "read").allocatesNothing());
    }

    private static Target ours() {
        return Target.of("rcu", "qsbr", "hazptr", "epoch");
    }
}
