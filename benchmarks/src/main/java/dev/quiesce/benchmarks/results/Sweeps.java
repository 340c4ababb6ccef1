package dev.quiesce.benchmarks.results;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The study of one structure, seen as lines through its first group: along each, one condition varies. */
public record Sweeps(Section section) {
    /** The conditions that a study can vary. A scenario that has them all is a study. */
    public static final List<String> AXES =
            List.of("threads", "reads", "keys", "skew", "threshold", "stalled", "scans");

    /** Returns nothing unless {@code section} is a study. */
    public static Optional<Sweeps> of(Section section) {
        boolean study = !section.groups().isEmpty()
                && section.groups().stream()
                        .allMatch(group -> conditions(group).keySet().containsAll(AXES));
        return study ? Optional.of(new Sweeps(section)) : Optional.empty();
    }

    /** Returns the group that every line goes through. */
    public Group centre() {
        return section.groups().get(0);
    }

    /** Returns the groups that differ from the centre in {@code axis} at most: words as they ran, then rising numbers. */
    public List<Group> along(String axis) {
        return section.groups().stream()
                .filter(group -> AXES.stream()
                        .allMatch(other ->
                                other.equals(axis) || value(group, other).equals(value(centre(), other))))
                .sorted(Comparator.comparingDouble(group -> order(value(group, axis))))
                .toList();
    }

    /** Returns the row of {@code subject} in {@code group}, if it has a score. */
    public Optional<Point> point(Group group, String subject) {
        return section.ranking(group).stream()
                .filter(point -> point.row().subject().equals(subject))
                .findFirst();
    }

    /** Returns where {@code group} lies on {@code axis}. */
    public static String value(Group group, String axis) {
        return conditions(group).getOrDefault(axis, "");
    }

    private static double order(String value) {
        return value.matches("\\d+(\\.\\d+)?") ? Double.parseDouble(value) : -1;
    }

    private static Map<String, String> conditions(Group group) {
        Map<String, String> conditions = new HashMap<>(group.params());
        conditions.put("threads", String.valueOf(group.threads()));
        return conditions;
    }
}
