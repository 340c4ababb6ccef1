package dev.quiesce.benchmarks.study;

import static dev.quiesce.benchmarks.study.StructureBenchmark.MOST_UNRECLAIMED;
import static dev.quiesce.benchmarks.study.StructureBenchmark.MOST_UNRECLAIMED_MIB;
import static dev.quiesce.benchmarks.study.StructureBenchmark.NO_RECLAIM;
import static dev.quiesce.benchmarks.study.StructureBenchmark.STALL;
import static dev.quiesce.benchmarks.study.StructureBenchmark.TIME_ONE_IN;

import dev.quiesce.benchmarks.collections.Contenders;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Numbers;
import dev.quiesce.benchmarks.results.UsageException;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Declares the scenarios that {@link StructureBenchmark} runs. */
public final class Study {
    /** What filling the structure added to the live heap. */
    public static final Metric HEAP_PER_KEY = new Metric("heapPerKey", "heap for a key", "B", 50);

    /** The keys that the scanning thread met. */
    static final Metric SCANNED = new Metric("scanned", "keys scanned", "1/ms", 50);

    /** The end of a description. */
    public static final String STALLS = " A stalled reader holds one guard after another for " + STALL.toMillis()
            + " ms each; a peer has nothing that it could hold up.";

    /** The value of {@code threshold} that leaves it to each strategy. */
    static final String OWN_THRESHOLD = "default";

    private Study() {}

    /**
     * Returns the whole study of a class, or of one of our collections.
     *
     * @param sizing whether the numbers of keys are ours to choose
     * @throws UsageException if the class is missing or has the wrong shape
     */
    public static Scenario of(String name, boolean sizing) throws InterruptedException {
        Contender contender = contender(name);
        if (!contender.keyed()) {
            throw new UsageException(contender.name() + " has no keys to study; use -s stack or -s queue");
        }
        Trial trial = new Trial(contender, sizing);
        List<Subject> strategies = trial.strategies;
        if (strategies.isEmpty()) {
            throw new UsageException(name + " supports no strategy; its supports method must accept one of "
                    + Subject.strategies().stream().map(Subject::name).toList());
        }
        String cheapest = Stream.of("qsbr", "rcu", strategies.get(0).name())
                .filter(strategy -> strategies.contains(Subject.ours(strategy)))
                .findFirst()
                .orElseThrow();
        int most = trial.mostKeys;
        return scenario(contender.name(), contender, strategies, "keys")
                .description(
                        ("Threads look up, insert and remove keys in a structure that stays half full. One operation"
                                        + " in %d is timed. With scans, one more"
                                        + " thread scans all the keys without a pause. %s is %s that reclaims"
                                        + " only between iterations, or when %s objects or %d MiB are waiting. It and any peer"
                                        + " have no threshold." + STALLS)
                                .formatted(
                                        TIME_ONE_IN,
                                        NO_RECLAIM,
                                        cheapest,
                                        Numbers.count(MOST_UNRECLAIMED),
                                        MOST_UNRECLAIMED_MIB))
                .subjects(Subject.floor(NO_RECLAIM))
                .fixed("cheapest", cheapest)
                .param("keys", String.valueOf(most / 16), String.valueOf(most))
                .param("reads", "50", "90", "100")
                .param("skew", "uniform", "zipf")
                .param("threshold", "1024", "64", "16384")
                .param("stalled", "false", "true")
                .param("scans", "false", "true")
                .threads(ThreadCounts.AROUND_THE_CORES)
                .oneAtATime()
                .oursAlone("threshold", "stalled");
    }

    /**
     * Starts a scenario for one of our collections, under every strategy and beside its peers.
     *
     * @param size the name of its parameter for the number of keys or elements
     */
    public static Scenario scenario(String name, Contender contender, String size) {
        return scenario(name, contender, Subject.strategies(), size);
    }

    private static Scenario scenario(String name, Contender contender, List<Subject> strategies, String size) {
        Scenario scenario = new Scenario(name, contender.name(), StructureBenchmark.class, "operate")
                .subjects(strategies)
                .subjects(contender.peers().keySet().stream()
                        .sorted()
                        .map(Subject::peer)
                        .toList())
                .fixed("structure", contender.name())
                .param(size)
                .field(size, "keys")
                .range(size, 1, Keys.MOST)
                .param("reads")
                .paramWhenFull("reads", "50", "0", "90", "100")
                .range("reads", 0, 100)
                .param("threshold")
                .accepting(
                        "threshold",
                        "a number of objects, or " + OWN_THRESHOLD,
                        value -> value.matches("\\d{1,9}|" + Integer.MAX_VALUE + "|" + OWN_THRESHOLD))
                .param("stalled")
                .accepting("stalled", "true or false", value -> value.matches("true|false"))
                .helperThreads(params -> "true".equals(params.get("scans")) ? 1 : 0)
                .warmUpLonger(4) // Beside busy threads, the JIT needs over a second for a write.
                .checked()
                .throughputPer(TimeUnit.MICROSECONDS)
                .metrics(Metric.P99, Metric.MEAN_GARBAGE, Metric.PEAK_GARBAGE, Metric.ALLOCATED);
        return !contender.keyed()
                ? scenario
                : scenario.param("scans")
                        .accepting("scans", "true or false", value -> value.matches("true|false"))
                        .metrics(SCANNED)
                        .param("skew")
                        .accepting(
                                "skew",
                                "uniform, zipf, or a Zipf exponent under 10",
                                value -> value.matches("uniform|zipf|\\d(\\.\\d{1,9})?"));
    }

    static Contender contender(String name) {
        return Contenders.named(name).orElseGet(() -> Contender.ofClass(name, Contenders.keyedNames()));
    }
}
