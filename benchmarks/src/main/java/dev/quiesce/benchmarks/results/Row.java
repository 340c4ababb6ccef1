package dev.quiesce.benchmarks.results;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One subject's result under one set of conditions.
 *
 * @param score null if there is none
 * @param metrics secondary figures, by {@link Metric#name}
 * @param missing why there is no score
 * @param family of a peer, where its scenario tells them apart
 * @param fence the mode that its JVM reported, where that may differ from the machine's
 */
public record Row(
        String subject,
        Role role,
        @Nullable Estimate score,
        Map<String, Double> metrics,
        @Nullable String missing,
        @Nullable Family family,
        @Nullable String fence) {
    /** Ends the subject of a row whose JVM had no native access. An older reader takes it for one more subject. */
    public static final String NO_FLAG = "/no-flag";

    /** Begins the reason of a row that threw or gave a wrong answer. */
    public static final String FAILED = "failed";

    public Row {
        requireNonNull(subject, "a row has no subject");
        requireNonNull(role, "a row has no known role");
        metrics = new TreeMap<>(Map.copyOf(requireNonNull(metrics, "a row has no metrics")));
        if (metrics.values().stream().anyMatch(value -> value < 0 || !Double.isFinite(value))) {
            throw new IllegalArgumentException("a metric must be finite and not negative");
        }
        if ((score == null) == (missing == null) || (score != null && score.value() == 0)) {
            throw new IllegalArgumentException("a row needs either a score above zero or the reason for having none");
        }
    }

    /** Makes a row of no family, in the machine's fence mode. */
    public Row(
            String subject,
            Role role,
            @Nullable Estimate score,
            Map<String, Double> metrics,
            @Nullable String missing) {
        this(subject, role, score, metrics, missing, null, null);
    }

    /** Returns whether its JVM was started without native access. */
    public boolean noFlag() {
        return subject.endsWith(NO_FLAG);
    }

    /** Returns whether this is a peer that ratios may be taken against. */
    public boolean setsRatios() {
        return role == Role.PEER && family != Family.RETRYING;
    }

    /** Returns a row that was not measured. */
    public static Row absent(String subject, Role role, String why) {
        return new Row(subject, role, null, Map.of(), why);
    }
}
