package dev.quiesce.benchmarks.suite;

import static java.util.Objects.requireNonNull;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Estimate;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Numbers;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Verdict;
import dev.quiesce.benchmarks.results.Verdict.Outcome;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A goal for some rows of a scenario. Narrow it down first, and state the goal last. */
public final class Target {
    /** JMH's own allocation, spread over an iteration, stays well below this many bytes an operation. */
    private static final double NO_ALLOCATION = 0.1;

    private Predicate<Point> applies;
    private @Nullable FenceMode fence;
    private @Nullable Metric metric;
    private @Nullable Rival rival;
    private double factor;
    private boolean asCost;

    private Target(Set<String> subjects) {
        applies = point -> subjects.contains(point.row().subject());
    }

    /** Starts a goal for each of {@code subjects}. */
    public static Target of(String... subjects) {
        return new Target(Set.of(subjects));
    }

    /** Starts a goal for each of {@code subjects}, with the native-access flag and without. */
    public static Target inBothModes(String... subjects) {
        return of(Stream.of(subjects)
                .flatMap(subject -> Stream.of(subject, subject + Row.NO_FLAG))
                .toArray(String[]::new));
    }

    /** Applies only at this many threads. */
    public Target atThreads(int count) {
        applies = applies.and(point -> point.group().threads() == count);
        return this;
    }

    /** Applies only where {@code param} has {@code value}. */
    public Target where(String param, String value) {
        applies = applies.and(point -> value.equals(point.group().params().get(param)));
        return this;
    }

    /** Applies only to the rows in this fence mode. A row without the flag has full fences; the rest follow the run. */
    public Target in(FenceMode mode) {
        fence = mode;
        return this;
    }

    /** Judges a metric in place of the score. */
    public Target on(Metric judged) {
        metric = judged;
        return this;
    }

    /** The goal is at least {@code times} the speed of {@code other}; it may be less than one. */
    public Target speed(double times, Rival other) {
        factor = times;
        rival = other;
        return this;
    }

    /** The goal is at most {@code times} the cost of {@code other}. */
    public Target within(double times, Rival other) {
        asCost = true;
        return speed(times, other);
    }

    /** The goal is no allocation. The scenario must declare {@link Metric#ALLOCATED}. */
    public Target allocatesNothing() {
        return on(Metric.ALLOCATED).below(NO_ALLOCATION);
    }

    /** The goal is a metric under {@code limit}, in its own unit. Name the metric first. */
    public Target below(double limit) {
        factor = limit;
        return this;
    }

    boolean appliesTo(Point point, FenceMode modeOfRun) {
        FenceMode mode = point.row().noFlag() ? FenceMode.FULL : modeOfRun;
        return applies.test(point) && (fence == null || fence == mode);
    }

    boolean isRival(Point judged, Point other) {
        return rival != null && rival.matches().test(judged, other);
    }

    /** Judges the rows of {@code scenario} among {@code run}, all the rows that were measured. */
    List<Verdict> judge(String scenario, List<Point> run, FenceMode mode) {
        return run.stream()
                .filter(point -> point.section().name().equals(scenario))
                .filter(point -> appliesTo(point, mode))
                .map(point -> rival == null ? judgeAgainstLimit(point) : judgeAgainst(rival, point, run))
                .toList();
    }

    private Verdict judgeAgainstLimit(Point point) {
        Metric judged = requireNonNull(metric, "a limit needs a metric");
        boolean allocation = judged.equals(Metric.ALLOCATED) && factor == NO_ALLOCATION;
        String unit = " " + (allocation ? "B" : judged.unit());
        String goal = allocation ? "no allocation" : judged.label() + " under " + Numbers.count(factor) + unit;
        return figure(point)
                .map(figure -> verdict(
                        point,
                        goal,
                        Numbers.figure(figure.value()) + unit,
                        figure.value() < factor ? Outcome.MET : Outcome.MISSED))
                .orElseGet(() -> verdict(point, goal, "", Outcome.UNMEASURED));
    }

    private Verdict judgeAgainst(Rival against, Point point, List<Point> run) {
        String quantity = metric != null ? metric.label() : asCost ? "time" : "speed";
        String goal = (asCost ? "at most " : "at least ")
                + BigDecimal.valueOf(factor).stripTrailingZeros().toPlainString() + "x the " + quantity + " of "
                + against.label();
        Optional<Estimate> theirs = run.stream()
                .filter(other -> against.matches().test(point, other))
                .min(Comparator.comparingDouble(Point::cost))
                .flatMap(this::figure)
                .filter(figure -> figure.value() > 0);
        Optional<Estimate> ours = figure(point);
        if (ours.isEmpty() || theirs.isEmpty()) {
            return verdict(point, goal, "", Outcome.UNMEASURED);
        }
        boolean higherIsBetter = metric == null && point.section().higherIsBetter();
        boolean inverted = higherIsBetter == asCost;
        double quotient = ours.get().value() / theirs.get().value();
        double ratio = inverted ? 1 / quotient : quotient;
        boolean met = asCost ? ratio <= factor : ratio >= factor;
        boolean narrowly = ours.get().ties(theirs.get().times(inverted ? 1 / factor : factor));
        return verdict(point, goal, Numbers.ratio(ratio), outcome(met, narrowly));
    }

    private static Outcome outcome(boolean met, boolean narrowly) {
        if (narrowly) {
            return met ? Outcome.NARROWLY_MET : Outcome.NARROWLY_MISSED;
        }
        return met ? Outcome.MET : Outcome.MISSED;
    }

    private Optional<Estimate> figure(Point point) {
        return metric == null ? Optional.of(point.score()) : point.metric(metric.name());
    }

    private static Verdict verdict(Point point, String goal, String measured, Outcome outcome) {
        return new Verdict(
                point.section().name(), point.group().label(), point.row().subject(), goal, measured, outcome);
    }
}
