package dev.quiesce.benchmarks.containers;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;

/** The scenarios of {@code Reloadable}. */
public final class ContainerScenarios {
    private ContainerScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(reloadable(), hold(), readAsync(), set());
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

    private static Scenario hold() {
        return holding("hold", "Reloadable: retain and close", "retain")
                .description(
                        "Retains the value, reads one field and lets go. The peer is a reference count in the value.")
                .inQuickPreset()
                .targets(
                        Target.of("rcu").atThreads(1).within(4, Rival.bestPeer()),
                        Target.of("rcu").atThreads(2).speed(1.5, Rival.bestPeer()),
                        Target.of("rcu").on(Metric.ALLOCATED).below(32));
    }

    private static Scenario readAsync() {
        return holding("read-async", "Reloadable: readAsync", "readAsync")
                .description("Holds the value for a stage that is already complete. The peer takes a reference count,"
                        + " and gives it back in whenComplete.");
    }

    /** A hold never meets the domain, so one strategy stands for all. */
    private static Scenario holding(String name, String title, String method) {
        return new Scenario(name, title, HoldBenchmark.class, method)
                .subjects(Subject.ours("rcu"), Subject.peer(HoldBenchmark.SHARED_COUNT))
                .threads(ThreadCounts.SCALING)
                .metrics(Metric.ALLOCATED);
    }

    private static Scenario set() {
        return new Scenario("reloadable-set", "Reloadable: set", SetBenchmark.class, "set")
                .description(
                        "One thread replaces the value flat out and so closes the old ones, while holders keep the first.")
                .subjects(Subject.ours("rcu"), Subject.ours("hazptr"))
                .param("holders", "0", "50000")
                .stretch(4) // The JIT takes over a second to finish with this path.
                .metrics(Metric.ALLOCATED)
                .targets(Target.of("rcu", "hazptr")
                        .where("holders", "50000")
                        .within(1.2, Rival.itselfWhere("holders", "0")));
    }

    private static Target ours() {
        return Target.of("rcu", "qsbr", "hazptr", "epoch");
    }
}
