package dev.quiesce.benchmarks.containers;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;

/** The scenarios of {@code ResourceCache}. */
public final class CacheScenarios {
    private static final String RIVALS = " The peer is Caffeine with a reference count in each value, and the floor is"
            + " Caffeine alone, which closes nothing.";

    private CacheScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(hits(), misses(), size());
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
