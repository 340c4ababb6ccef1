package dev.quiesce.benchmarks.suite;

import dev.quiesce.benchmarks.results.Family;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Row;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiPredicate;

/**
 * What a {@link Target} is measured against: the best row of the same run that {@code matches}.
 *
 * @param matches takes the row under judgement, then the candidate
 */
public record Rival(String label, BiPredicate<Point, Point> matches) {
    /** The fastest JVM peer under the same conditions. */
    public static Rival bestPeer() {
        return new Rival(
                "the best peer",
                (own, other) -> own.sharesConditionsWith(other) && other.row().setsRatios());
    }

    /** The fastest peer of one family under the same conditions. */
    public static Rival bestPeer(Family family) {
        return new Rival(
                "the best " + family.label() + " peer",
                (own, other) -> own.sharesConditionsWith(other) && other.row().family() == family);
    }

    /** Another of ours under the same conditions, with or without the flag as the judged row is. */
    public static Rival inTheSameMode(String name) {
        return new Rival(
                name,
                (own, other) -> own.sharesConditionsWith(other)
                        && other.row().subject().equals(own.row().noFlag() ? name + Row.NO_FLAG : name));
    }

    /** A named subject under the same conditions. */
    public static Rival subject(String name) {
        return new Rival(
                name,
                (own, other) ->
                        own.sharesConditionsWith(other) && other.row().subject().equals(name));
    }

    /** The same subject, with as many threads, in another scenario that has the same unit. */
    public static Rival itselfIn(String scenario) {
        return new Rival(
                "itself in " + scenario,
                (own, other) -> other.section().name().equals(scenario) && sameSubjectAndThreads(own, other));
    }

    /** The same subject under the same conditions, but for one parameter. */
    public static Rival itselfWhere(String param, String value) {
        return new Rival("itself at " + param + "=" + value, (own, other) -> {
            Map<String, String> params = new HashMap<>(own.group().params());
            params.put(param, value);
            return other.section().name().equals(own.section().name())
                    && other.group().params().equals(params)
                    && sameSubjectAndThreads(own, other);
        });
    }

    private static boolean sameSubjectAndThreads(Point own, Point other) {
        return own.row().subject().equals(other.row().subject())
                && own.group().threads() == other.group().threads();
    }
}
