package dev.quiesce.benchmarks.results;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Whether a run had the machine to itself.
 *
 * @param checks how often the run looked, between its rows
 * @param busy how often other programs were then taking the cores
 */
public record Noise(int checks, int busy) {
    /** A rare busy moment falls in the part of a row's iterations that its score leaves out. */
    private static final double MOST_BUSY_SHARE = 0.1;

    private static final double WIDE_ERROR = 0.15;
    private static final int FEWEST_ROWS_TO_JUDGE = 4;

    public Noise {
        if (busy < 0 || busy > checks) {
            throw new IllegalArgumentException("noise.busy must lie between 0 and noise.checks");
        }
    }

    /** Says why {@code results} cannot be trusted, if they cannot. */
    public static Optional<String> warning(Results results) {
        return load(results.noise())
                .or(() -> spread(results.scenarios()))
                .map(cause -> "These figures are noisy: " + cause
                        + ". No strategy is recommended from them; run again on an idle machine.");
    }

    /** One busy moment is forgiven, unless it is all that the run saw. */
    private boolean isTooMuch() {
        return busy > MOST_BUSY_SHARE * checks && (busy > 1 || busy == checks);
    }

    private static Optional<String> load(@Nullable Noise noise) {
        return noise != null && noise.isTooMuch()
                ? Optional.of(
                        "other programs were using the cores at %d of %d checks".formatted(noise.busy, noise.checks))
                : Optional.empty();
    }

    /** Only rows of one thread count, since contended ones vary on an idle machine too. */
    private static Optional<String> spread(List<Section> sections) {
        List<Estimate> scores = Results.points(sections).stream()
                .filter(point -> point.group().threads() == 1)
                .map(Point::score)
                .toList();
        long wide = scores.stream()
                .filter(score -> score.relativeError() > WIDE_ERROR)
                .count();
        return scores.size() >= FEWEST_ROWS_TO_JUDGE && 2 * wide > scores.size()
                ? Optional.of("%d of the %d rows of one thread have an error above %d%%"
                        .formatted(wide, scores.size(), Math.round(100 * WIDE_ERROR)))
                : Optional.empty();
    }
}
