package dev.quiesce.benchmarks.suite;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Estimate;
import dev.quiesce.benchmarks.results.Point;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;

/** Picks the rows that targets need: those that are judged, and those that they are held against. */
final class TargetRows {
    private TargetRows() {}

    /** Returns what is left of {@code heats} when only the rows that {@code asked} accepts are to be judged. */
    static List<Plan.Heat> of(List<Plan.Heat> heats, BiPredicate<Plan.Heat, Subject> asked, FenceMode mode) {
        List<Goal> goals = heats.stream()
                .flatMap(heat -> heat.subjects().stream()
                        .filter(subject -> asked.test(heat, subject))
                        .map(subject -> unmeasured(heat, subject))
                        .flatMap(point -> heat.scenario().targets.stream()
                                .filter(target -> target.appliesTo(point, mode))
                                .map(target -> new Goal(target, point))))
                .toList();
        return heats.stream()
                .map(heat -> heat.keeping(subject -> needed(unmeasured(heat, subject), goals)))
                .filter(heat -> !heat.subjects().isEmpty())
                .toList();
    }

    private record Goal(Target target, Point judged) {}

    private static boolean needed(Point point, List<Goal> goals) {
        return goals.stream().anyMatch(goal -> goal.judged.equals(point) || goal.target.isRival(goal.judged, point));
    }

    /** Stands for a row before it is measured. A target picks its rows without a look at their scores. */
    private static Point unmeasured(Plan.Heat heat, Subject subject) {
        Estimate any = new Estimate(1, null);
        return new Point(
                heat.scenario().section(List.of()), heat.group(List.of()), subject.row(any, Map.of(), null), any);
    }
}
