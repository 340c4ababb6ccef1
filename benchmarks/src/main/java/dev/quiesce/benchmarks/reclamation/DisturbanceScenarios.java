package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Cells;
import dev.quiesce.benchmarks.subjects.Cells.Trait;
import dev.quiesce.benchmarks.suite.Rate;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The scenarios that show what other threads can do to a reader. */
public final class DisturbanceScenarios {
    private static final String TIMETABLE = " A read is due every 2 microseconds, and is timed from then, two looks at"
            + " the clock included. The score is the 99th percentile. What the floor shows is the machine's doing.";

    private DisturbanceScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(tailBesideWriter(), tailBehindStall(), crowded(), bystander(), barrierCost());
    }

    private static Scenario tailBesideWriter() {
        return tail(new Scenario("tail-writer", "Slowest reads beside a writer", TailBenchmark.class, "besideWriter"))
                .description("Another thread replaces the resource at a steady rate." + TIMETABLE)
                .inQuickPreset("rcu", "thread-flag", "rwlock", Cells.FLOOR);
    }

    private static Scenario tailBehindStall() {
        return tail(new Scenario(
                        "tail-stall", "Slowest reads behind a stalled reader", TailBenchmark.class, "behindStall"))
                .description(
                        "Two other readers each sleep inside a guard for 5 ms of every 20, and a writer replaces the"
                                + " resource. Under a lock, readers then queue behind the waiting writer." + TIMETABLE)
                .inQuickPreset("rcu", "rcu/no-flag", "ignite", "thread-flag", "rwlock");
    }

    private static Scenario tail(Scenario scenario) {
        return scenario.subjects(Cells.with(Trait.GENERAL))
                .subjects(Cells.arena())
                .alsoWithoutFlag(Cells.fenceSensitive())
                .param("updatesPerSecond", "1000")
                .helperThreads(1)
                .scoredByGauge("p99 ns")
                .metrics(TailBenchmark.MEDIAN, TailBenchmark.P999, TailBenchmark.LONGEST, Rate.UPDATES);
    }

    private static Scenario crowded() {
        return new Scenario("crowded", "More threads than cores", ReadBenchmark.class, "readBesideWriter")
                .description("Four readers for each core, and a writer. Readers lose their cores inside guards, so a"
                        + " writer that waits for them falls behind, and one that does not leaves garbage.")
                .subjects(Cells.with(Trait.GENERAL))
                .alsoWithoutFlag(Cells.fenceSensitive())
                .param("updatesPerSecond", "1000")
                .threads(ThreadCounts.CROWDED)
                .helperThreads(1)
                .throughputPer(TimeUnit.MICROSECONDS)
                .metrics(Metric.PEAK_GARBAGE, Rate.UPDATES)
                .inQuickPreset("rcu", "rcu/no-flag", "ignite", "thread-flag")
                .advises("More threads than cores");
    }

    private static Scenario bystander() {
        return new Scenario(
                        "bystander",
                        "What a close costs other threads",
                        InterferenceBenchmark.class,
                        "besideAnotherResource")
                .description("One thread reads a resource while another replaces an unrelated one, of another domain,"
                        + " lock or arena. Time lost is against the iterations in which that write is unprotected;"
                        + " the score covers both kinds. Closing a shared Arena interrupts every thread.")
                .subjects(Cells.with(Trait.GENERAL))
                .subjects(Cells.arena())
                .param("writesPerSecond", "1000", "10000")
                .helperThreads(1)
                .metrics(InterferenceBenchmark.TIME_LOST, Rate.UPDATES)
                .inQuickPreset("rcu", "arena");
    }

    private static Scenario barrierCost() {
        return new Scenario(
                        "barrier-cost", "What reclaiming costs a reader", InterferenceBenchmark.class, "besideRetiring")
                .description(
                        "One thread reads while another retires into its domain. Pool threads each wake five times a"
                                + " second to read. Time lost is against the iterations in which the writer retires into a"
                                + " domain that has no readers. It takes in barriers, and cache misses on the domain's clock.")
                .subjects(Subject.ours("rcu"), Subject.ours("hazptr"), Subject.ours("epoch"))
                .alsoWithoutFlag("rcu", "hazptr", "epoch")
                .param("poolThreads", "200")
                .paramWhenFull("poolThreads", "0", "200")
                .param("writesPerSecond", "100", "10000", InterferenceBenchmark.UNLIMITED)
                .helperThreads(1)
                .stretch(2)
                .metrics(InterferenceBenchmark.TIME_LOST, Rate.UPDATES)
                .targets(Target.inBothModes("rcu", "hazptr", "epoch")
                        .on(InterferenceBenchmark.TIME_LOST)
                        .below(1));
    }
}
