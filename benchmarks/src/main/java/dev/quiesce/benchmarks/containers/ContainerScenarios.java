package dev.quiesce.benchmarks.containers;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;

/** The scenarios of {@code Reloadable} and {@code ResourceCache}. */
public final class ContainerScenarios {
    private static final String RIVALS = " The peer is Caffeine with a reference count in each value, and the floor is"
            + " Caffeine alone, which closes nothing.";

    private ContainerScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(reloadable(), hits(), misses(), size());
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

    private static Scenario hits() {
        return cache("cache-hit", "ResourceCache: hits", "hit")
                .description("A read of one field of the value of one of " + CacheBenchmark.HOT_KEYS
                        + " keys, at random." + RIVALS)
                .param("maximumSize", "100", "1000")
                .stretch(2)
                .threads(ThreadCounts.TWO)
                .metrics(Metric.ALLOCATED)
                .targets(ours().speed(4, Rival.bestPeer()), ours().allocatesNothing());
    }

    private static Scenario misses() {
        return cache("cache-miss", "ResourceCache: misses", "miss")
                .description("Each read loads a small object and evicts another from a full cache of "
                        + CacheBenchmark.MAXIMUM_SIZE + "." + RIVALS + " Neither of those has a maximumOpen.")
                .param("maximumOpen", "none", "128", "100")
                .metrics(Metric.ALLOCATED)
                .stretch(2);
    }

    private static Scenario size() {
        return cache("cache-size", "ResourceCache: bytes for each entry", "weigh")
                .description("The live heap that " + CacheBenchmark.WEIGHED_ENTRIES + " entries add, with their"
                        + " 16-byte keys and values." + RIVALS)
                .jvmArgs("-XX:+UseSerialGC", "-XX:MarkSweepDeadRatio=0")
                .scoredByGauge("B");
    }

    private static Scenario cache(String name, String title, String method) {
        return new Scenario(name, title, CacheBenchmark.class, method)
                .subjects(Subject.strategies())
                .subjects(Subject.peer(Caches.PEER), Subject.floor(Caches.FLOOR));
    }

    private static Target ours() {
        return Target.of("rcu", "qsbr", "hazptr", "epoch");
    }
}
