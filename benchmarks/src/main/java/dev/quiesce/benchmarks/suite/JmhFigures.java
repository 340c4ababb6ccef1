package dev.quiesce.benchmarks.suite;

import static java.util.Objects.requireNonNull;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Row;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.results.BenchmarkResult;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.RunnerException;

/** Reads a row out of what JMH measured. */
final class JmhFigures {
    private static final String ALLOCATION = "gc.alloc.rate.norm";

    private JmhFigures() {}

    static Row row(Subject subject, Scenario scenario, RunResult result) throws RunnerException {
        double[] scores = scenario.gaugeUnit != null
                ? secondary(iterations(result), Gauges.SCORE.name())
                : iterations(result)
                        .mapToDouble(iteration -> iteration.getPrimaryResult().getScore())
                        .toArray();
        if (scores.length == 0 || !Arrays.stream(scores).allMatch(score -> score > 0 && Double.isFinite(score))) {
            throw new RunnerException("an iteration completed no operation");
        }
        Map<String, Double> figures = new HashMap<>();
        for (Metric metric : scenario.metrics) {
            // The median leaves out the last iteration's allocation, which includes the tear-down.
            double[] values = metric.equals(Metric.ALLOCATED)
                    ? secondary(iterations(result), ALLOCATION)
                    : secondary(result.getBenchmarkResults().stream().map(JmhFigures::lastIteration), metric.name());
            if (values.length > 0) {
                figures.put(metric.name(), StatUtils.percentile(values, metric.percentile() == 100 ? 100 : 50));
            }
        }
        return subject.row(TrimmedMean.of(scores), figures, fence(result));
    }

    private static @Nullable String fence(RunResult result) {
        return iterations(result)
                .flatMap(iteration -> iteration.getSecondaryResults().keySet().stream())
                .filter(name -> name.startsWith(ForkProfiler.FENCE_PREFIX))
                .map(name -> name.substring(ForkProfiler.FENCE_PREFIX.length()))
                .findFirst()
                .orElse(null);
    }

    private static Stream<IterationResult> iterations(RunResult result) {
        return result.getBenchmarkResults().stream().flatMap(fork -> fork.getIterationResults().stream());
    }

    private static IterationResult lastIteration(BenchmarkResult fork) {
        return fork.getIterationResults().stream()
                .reduce((earlier, later) -> later)
                .orElseThrow();
    }

    private static double[] secondary(Stream<IterationResult> iterations, String name) {
        return iterations
                .filter(iteration -> iteration.getSecondaryResults().containsKey(name))
                .mapToDouble(iteration -> requireNonNull(
                                iteration.getSecondaryResults().get(name))
                        .getScore())
                .filter(Double::isFinite)
                .toArray();
    }
}
