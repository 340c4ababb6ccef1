package dev.quiesce.benchmarks.report;

import static dev.quiesce.benchmarks.results.Sweeps.value;
import static java.util.Comparator.comparingDouble;
import static java.util.stream.Collectors.joining;

import dev.quiesce.benchmarks.results.Estimate;
import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Noise;
import dev.quiesce.benchmarks.results.Numbers;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Section;
import dev.quiesce.benchmarks.results.Sweeps;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Says which strategy and threshold suit a structure that was studied, and what a stalled reader then costs.
 *
 * <p>One row is one JVM, and the best of many rows is partly the luckiest. So a strategy is judged by its geometric mean
 * over all its rows that have no stalled reader. Of those that tie, the advice is for one that needs no quiescent
 * states, and then for the one that keeps least behind a stalled reader. The threshold is the lowest that ties with the
 * strategy's best.
 */
public final class StudyAdvice {
    private static final String QSBR = "qsbr";

    /** Peaks vary a lot, so another strategy is named for its garbage only if it has this many times less. */
    private static final double MUCH_LESS = 4;

    private final Sweeps study;

    private StudyAdvice(Sweeps study) {
        this.study = study;
    }

    /** Returns the advice in a sentence or two, or why there is none. It is empty unless the section is a study. */
    public static Optional<String> of(Results results, Section section) {
        return Sweeps.of(section)
                .map(study -> new StudyAdvice(study).text(Noise.warning(results).isPresent()));
    }

    private String text(boolean noisy) {
        String name = study.section().name();
        List<Row> ours = study.centre().rows().stream()
                .filter(row -> row.role() != Role.PEER)
                .toList();
        String failed = ours.stream()
                .filter(row -> String.valueOf(row.missing()).startsWith(Row.FAILED))
                .map(Row::subject)
                .collect(joining(", "));
        List<String> strategies = study.section().ranking(study.centre()).stream()
                .filter(point -> point.row().role() == Role.OURS)
                .map(point -> point.row().subject())
                .toList();
        if (!failed.isEmpty()) {
            return "No advice for " + name + ": it failed under " + failed + ". Mend that first, or leave out what it"
                    + " was not written for, with -u or its supports method.";
        } else if (noisy || strategies.isEmpty()) {
            return "No advice for " + name + (noisy ? ": the machine was noisy." : ": no strategy was measured.");
        }
        String fastest = strategies.stream().max(comparingDouble(this::speed)).orElseThrow();
        List<String> tied = strategies.stream()
                .filter(strategy -> new Estimate(speed(strategy), null).ties(new Estimate(speed(fastest), null)))
                .sorted(comparingDouble((String strategy) -> strategy.equals(QSBR) ? 1 : 0)
                        .thenComparingDouble(this::stalledGarbage))
                .toList();
        return choice(tied, strategies) + stall(tied.get(0), strategies);
    }

    private String choice(List<String> tied, List<String> strategies) {
        String chosen = tied.get(0);
        List<Point> thresholds = points(study.along("threshold"), chosen).toList();
        Point best = thresholds.stream().min(comparingDouble(Point::cost)).orElseThrow();
        Point lowest = thresholds.stream()
                .filter(point -> point.score().ties(best.score()))
                .findFirst()
                .orElseThrow();
        String standing = tied.size() > 1
                ? "it ties with " + String.join(" and ", tied.subList(1, tied.size()))
                : strategies.stream()
                        .filter(other -> !other.equals(chosen))
                        .max(comparingDouble(this::speed))
                        .map(next -> "it has " + Numbers.ratio(speed(chosen) / speed(next)) + " the speed of " + next)
                        .orElse("it was the only strategy");
        return "For %s, use %s with threshold %s%s: over the study %s, and at %s%% reads it does %s."
                .formatted(
                        study.section().name(),
                        chosen,
                        value(lowest.group(), "threshold"),
                        chosen.equals(QSBR) ? ", if every thread can report quiescent states" : "",
                        standing,
                        value(lowest.group(), "reads"),
                        figures(lowest));
    }

    private String stall(String chosen, List<String> strategies) {
        String bounded = strategies.stream()
                .min(comparingDouble(this::stalledGarbage))
                .filter(other -> MUCH_LESS * stalledGarbage(other) < stalledGarbage(chosen))
                .flatMap(this::stalled)
                .map(point -> "; if readers can stall, " + point.row().subject() + " does " + figures(point))
                .orElse("");
        return stalled(chosen)
                .map(point -> " Behind a stalled reader, at threshold %s, it does %s%s."
                        .formatted(value(point.group(), "threshold"), figures(point), bounded))
                .orElse(" A stalled reader was not measured.");
    }

    private double speed(String strategy) {
        boolean allStalled = study.section().groups().stream().allMatch(StudyAdvice::isStalled);
        return Math.exp(points(study.section().groups(), strategy)
                .filter(point -> allStalled || !isStalled(point.group()))
                .mapToDouble(point -> -Math.log(point.cost()))
                .average()
                .orElseThrow());
    }

    private Optional<Point> stalled(String strategy) {
        return points(study.along("stalled"), strategy)
                .filter(point -> isStalled(point.group()))
                .findFirst();
    }

    private double stalledGarbage(String strategy) {
        return stalled(strategy).map(StudyAdvice::peak).orElse(0.0);
    }

    private Stream<Point> points(List<Group> groups, String strategy) {
        return groups.stream().flatMap(group -> study.point(group, strategy).stream());
    }

    private String figures(Point point) {
        return Numbers.figure(point.score().value()) + " " + study.section().unit() + " with up to "
                + Numbers.count(peak(point)) + " objects waiting";
    }

    private static double peak(Point point) {
        return point.row().metrics().getOrDefault(Metric.PEAK_GARBAGE.name(), 0.0);
    }

    private static boolean isStalled(Group group) {
        return value(group, "stalled").equals("true");
    }
}
