package dev.quiesce.stress.twin;

import dev.quiesce.stress.Check;
import dev.quiesce.stress.Mode;
import dev.quiesce.stress.Result;
import dev.quiesce.stress.Result.Status;
import dev.quiesce.stress.Trial;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * The library with one safeguard taken out, and the check that must notice.
 *
 * @param mode the fence mode in which the safeguard matters
 * @param check the name of a check, which also runs against the real classes
 * @param variant the one variant of a race to play, or empty for all
 */
public record Twin(String name, Mode mode, String check, String variant, List<Edit> edits) {
    /** About fifty times what a twin needs on two idle cores, so that a noisy machine only makes it slower. */
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    /** Later attempts search for longer, in case the first ones ended before the JIT had done its work. */
    private static final int LONGEST_ATTEMPT = 8;

    /** Returns the twin called {@code twin.NAME}. */
    public static Twin of(String name, Mode mode, String check, Edit... edits) {
        return new Twin("twin." + name, mode, check, "", List.of(edits));
    }

    /** Returns this twin, hunted in the one variant of its race that reaches the safeguard soonest. */
    public Twin in(String onlyVariant) {
        return new Twin(name, mode, check, onlyVariant, edits);
    }

    /** Returns the twin's classes. */
    Patch patch() throws IOException {
        return Patch.of(edits);
    }

    /** Returns this twin's check, or throws if there is none of that name. */
    public Check checkAmong(List<Check> checks) {
        return checks.stream()
                .filter(candidate -> candidate.name().equals(check))
                .findFirst()
                .orElseThrow(
                        () -> new IllegalStateException(name + " needs the check " + check + ", and there is none"));
    }

    /** Runs the check on the twin, each time in a new JVM, until it sees a violation. That is a pass. */
    public Result hunt(Check hunter, Duration share, long seed) throws IOException, InterruptedException {
        return hunt(hunter, share, seed, PATIENCE);
    }

    Result hunt(Check hunter, Duration share, long seed, Duration patience) throws IOException, InterruptedException {
        try (Patch patch = patch()) {
            long start = System.nanoTime();
            long attempts = 0;
            do {
                Duration duration = share.multipliedBy(hunter.weight() * Math.min(attempts + 1, LONGEST_ATTEMPT));
                Result result = hunter.run(Trial.of(duration, seed + attempts)
                        .patchedWith(patch.directory())
                        .in(variant));
                attempts++;
                if (result.status() == Status.VIOLATED) {
                    String gist = result.detail().lines().findFirst().orElse("");
                    return new Result(Status.HELD, Map.of("attempts", attempts), "caught by " + check + ": " + gist);
                } else if (result.status() == Status.BROKEN) {
                    return result;
                }
            } while (System.nanoTime() - start < patience.toNanos());
            return new Result(
                    Status.VIOLATED,
                    Map.of("attempts", attempts),
                    "not caught by " + check + ": either the check has gone blind or the safeguard is now redundant");
        }
    }
}
