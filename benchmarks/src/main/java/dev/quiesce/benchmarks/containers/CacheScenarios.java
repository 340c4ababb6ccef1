package dev.quiesce.benchmarks.containers;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The scenarios of {@code ResourceCache}. */
public final class CacheScenarios {
    private static final String RIVALS = " The peer is Caffeine with a reference count in each value, and the floor is"
            + " Caffeine alone, which closes nothing.";

    private CacheScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(hits(), hotKey(), misses(), size(), hitRatio(), crowd());
    }

    private static Scenario hits() {
        return cache("cache-hit", "ResourceCache: hits", "hit")
                .description("A read of one field of the value of one of " + CacheBenchmark.HOT_KEYS
                        + " keys, at random." + RIVALS)
                .param("maximumSize", "100", "1000")
                .range("maximumSize", CacheBenchmark.HOT_KEYS, Integer.MAX_VALUE)
                .param("expiry", "none", "write", "access")
                .stretch(2)
                .threads(ThreadCounts.TWO)
                .metrics(Metric.ALLOCATED)
                .targets(ours().where("expiry", "none").speed(4, Rival.bestPeer()), ours().allocatesNothing());
    }

    private static Scenario hotKey() {
        return cache("cache-hot-key", "ResourceCache: hits on one key", "hitOneKey")
                .description("Every thread reads one field of the same value." + RIVALS)
                .stretch(2)
                .threads(ThreadCounts.TWO);
    }

    private static Scenario misses() {
        return cache("cache-miss", "ResourceCache: misses", "miss")
                .description("Each read loads a small object and evicts another from a full cache of "
                        + CacheBenchmark.MAXIMUM_SIZE + "." + RIVALS + " Neither of those has a maximumOpen.")
                .param("maximumOpen", "none", "200", "128", "100")
                .metrics(Metric.ALLOCATED)
                .stretch(2)
                .threads(ThreadCounts.SCALING)
                .targets(Stream.of("none", "200", "128")
                        .map(cap ->
                                ours().atThreads(1).where("maximumOpen", cap).within(3, Rival.bestPeer()))
                        .toArray(Target[]::new));
    }

    private static Scenario size() {
        return cache("cache-size", "ResourceCache: bytes for each entry", "weigh")
                .description("The live heap that " + CacheBenchmark.WEIGHED_ENTRIES + " entries add, with their"
                        + " 16-byte keys and values." + RIVALS)
                .jvmArgs("-XX:+UseSerialGC", "-XX:MarkSweepDeadRatio=0")
                .scoredByGauge("B")
                .metrics(CacheBenchmark.HEAP)
                .targets(ours().on(CacheBenchmark.HEAP).below(300));
    }

    private static Scenario hitRatio() {
        return new Scenario("cache-hit-ratio", "ResourceCache: hit ratio", CacheHitRatioBenchmark.class, "replay")
                .description("The share of " + CacheHitRatioBenchmark.READS + " reads that load. Their keys follow"
                        + " Zipf's law; a scan adds runs of keys that are read once, and a shift changes which keys are"
                        + " popular ten times. The peer is Caffeine, told of every hit before the next read.")
                .subjects(Subject.ours("rcu"), Subject.peer(Caches.FLOOR))
                .param("pattern", "zipf", "scan", "shift")
                .param("maximumSize", "1000", "64")
                .range("maximumSize", 1, CacheHitRatioBenchmark.READS / 10)
                .scoredByGauge("% missed")
                .metrics(CacheHitRatioBenchmark.BEHIND)
                .targets(ours().on(CacheHitRatioBenchmark.BEHIND).below(2));
    }

    private static Scenario crowd() {
        return new Scenario("cache-crowd", "ResourceCache: a crowd of misses", CacheCrowdBenchmark.class, "missAtOnce")
                .description(CacheCrowdBenchmark.THREADS + " virtual threads miss at once: one key whose load takes 200"
                        + " ms, or a key each, whose loads take 1 ms under a cap of " + CacheCrowdBenchmark.CAP
                        + ". The peer is a map of plain futures, with a fair semaphore for the cap.")
                .subjects(Subject.strategies())
                .subjects(Subject.peer("future"))
                .param("keys", "one", "distinct")
                .needsJdk(21)
                .timePerOperation(TimeUnit.MILLISECONDS)
                .stretch(4)
                .targets(ours().within(3, Rival.bestPeer()));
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
