package dev.quiesce.benchmarks.startup;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import java.util.List;

/** The scenarios that time a JVM's first use of the library. */
public final class StartupScenarios {
    /** Half of what 0.2.0 loads in this scenario with no flag: 473 classes on JDK 17, and 590 on JDK 25. */
    private static final int CLASS_LIMIT = Runtime.version().feature() < 22 ? 237 : 295;

    private StartupScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(new Scenario("first-domain", "The first domain in a fresh JVM", StartupBenchmark.class, "start")
                .description("A new JVM creates a domain and reads under one guard. The score and the count of classes"
                        + " cover just that, and not the JVM's own start. Each iteration starts another JVM.")
                .subjects(Subject.ours("rcu"), Subject.ours("hazptr"), Subject.ours("epoch"))
                .alsoWithoutFlag("rcu", "hazptr", "epoch")
                .scoredByGauge("ms")
                .metrics(StartupBenchmark.CLASSES, StartupBenchmark.UNTIL_CLOSED)
                .targets(Target.inBothModes("rcu")
                        .in(FenceMode.FULL)
                        .on(StartupBenchmark.CLASSES)
                        .below(CLASS_LIMIT)));
    }
}
