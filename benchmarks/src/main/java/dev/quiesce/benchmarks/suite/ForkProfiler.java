package dev.quiesce.benchmarks.suite;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Machine;
import dev.quiesce.benchmarks.results.Metric;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.profile.InternalProfiler;
import org.openjdk.jmh.results.AggregationPolicy;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.ScalarResult;
import org.openjdk.jmh.runner.IterationType;

/** Runs in each measured JVM, where it ages the benchmark's state and reports the {@link Gauges}. */
public final class ForkProfiler implements InternalProfiler {
    /** Set in a JVM whose fence mode may not be that of the run, so that it says which it has. */
    static final String REPORT_FENCE = "quiesce.benchmarks.reportFence";

    /** JMH carries only numbers back, so the mode is in the name of a result. */
    static final String FENCE_PREFIX = "fence.";

    private boolean aged;
    private boolean measuring;

    @Override
    public String getDescription() {
        return "Collects garbage after set-up, and reports gauges";
    }

    @Override
    public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
        if (iteration.getType() == IterationType.MEASUREMENT && !measuring) {
            measuring = true;
            Gauges.clear();
        }
    }

    /** Each iteration reports the figures so far, so the last one covers the whole measurement. */
    @Override
    public List<ScalarResult> afterIteration(
            BenchmarkParams benchmark, IterationParams iteration, IterationResult result) {
        if (!measuring && !aged) {
            // By now every thread has its slot. A server's would be in the old generation, where a reference
            // store pays the collector's whole write barrier, and packed together, where false sharing shows.
            System.gc();
            aged = true;
        }
        Map<Metric, Double> figures = Gauges.figures();
        if (Boolean.getBoolean(REPORT_FENCE)) {
            figures.put(new Metric(FENCE_PREFIX + Machine.label(FenceMode.current()), "fence mode", "", 50), 1.0);
        }
        return figures.entrySet().stream()
                .map(figure -> new ScalarResult(
                        figure.getKey().name(),
                        figure.getValue(),
                        figure.getKey().unit(),
                        AggregationPolicy.AVG))
                .toList();
    }
}
