package dev.quiesce.stress;

import dev.quiesce.FenceMode;
import dev.quiesce.stress.race.Races;
import dev.quiesce.stress.torture.Tortures;
import dev.quiesce.stress.twin.Twin;
import dev.quiesce.stress.twin.Twins;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Runs the checks and twins of one fence mode. {@code stress/run} starts it once for each mode. */
public final class Stress {
    /** What each unit of a check's weight gets in a quick run, and at least in a long one. */
    private static final Duration QUICK_SHARE = Duration.ofMillis(500);

    /** The checks that a quick run with no filter repeats in membarrier mode, since their readers differ there. */
    private static final Set<String> QUICK_WITH_MEMBARRIER = Set.of(
            "race.entry",
            "race.protect",
            "race.close",
            "race.eviction",
            "torture.rcu",
            "torture.hazptr",
            "torture.storage");

    /** The same with no flag, where only a storage's sweep differs from full mode. */
    private static final Set<String> QUICK_WITH_NO_FLAG = Set.of("race.eviction", "torture.storage");

    /** The twins that take longest to catch, or repeat the edit of another, which such a run leaves out. */
    private static final Set<String> SLOW_TWINS =
            Set.of("twin.entry.pin", "twin.entry.torture", "twin.close-epoch", "twin.map-close");

    private final Mode mode = Mode.current();
    private final Report report = new Report(System.out, mode + " " + Trial.COLLECTOR);
    private final Predicate<String> selected;
    private final boolean abridged;
    private final long seed;

    private Stress(long seed, String filter, Duration budget) {
        this.seed = seed;
        this.selected = Pattern.compile(filter).asPredicate();
        this.abridged = filter.isEmpty() && budget.isZero();
    }

    /** Takes the seconds to share among the checks, or 0 for a quick run; a seed; and a pattern for their names. */
    public static void main(String[] args) throws IOException, InterruptedException {
        if (args.length != 3) {
            System.err.println("Expected SECONDS SEED FILTER; stress/run supplies them");
            System.exit(2);
        }
        String wanted = System.getProperty("stress.mode", Mode.current().toString());
        if (!wanted.equals(Mode.current().toString())) {
            System.out.println("SKIPPED " + wanted + " mode: " + FenceMode.reason());
            System.out.println("0 passed, 0 failed, 1 skipped");
            return;
        }
        Duration budget = Duration.ofSeconds(Long.parseLong(args[0]));
        Stress stress = new Stress(Long.parseLong(args[1]), args[2], budget);
        stress.runChecks(budget);
        stress.runTwins();
        System.exit(stress.report.finish() ? 0 : 1);
    }

    /** Returns every check, in the order of a run. */
    public static List<Check> checks() {
        List<Check> checks = new ArrayList<>(Races.all());
        checks.addAll(Tortures.all());
        return checks;
    }

    private boolean isWanted(Check check) {
        return switch (abridged ? mode : Mode.FULL) {
            case FULL -> selected.test(check.name());
            case NO_FLAG -> QUICK_WITH_NO_FLAG.contains(check.name());
            case MEMBARRIER -> QUICK_WITH_MEMBARRIER.contains(check.name());
        };
    }

    private void runChecks(Duration budget) throws InterruptedException {
        List<Check> checks = checks().stream().filter(this::isWanted).toList();
        int weightLeft = checks.stream().mapToInt(Check::weight).sum();
        long start = System.nanoTime();
        for (Check check : checks) {
            // Sharing out what is left, each time, absorbs the cost of starting JVMs.
            Duration share = budget.minusNanos(System.nanoTime() - start).dividedBy(weightLeft);
            Duration duration = (share.compareTo(QUICK_SHARE) > 0 ? share : QUICK_SHARE).multipliedBy(check.weight());
            weightLeft -= check.weight();
            run(check.name(), () -> check.run(Trial.of(duration, seed)));
        }
    }

    private void runTwins() throws InterruptedException {
        for (Twin twin : Twins.all()) {
            if (twin.mode() == mode && selected.test(twin.name()) && !(abridged && SLOW_TWINS.contains(twin.name()))) {
                run(twin.name(), () -> twin.hunt(twin.checkAmong(checks()), QUICK_SHARE, seed));
            }
        }
    }

    private void run(String name, Step step) throws InterruptedException {
        long start = System.nanoTime();
        Result result;
        try {
            result = step.run();
        } catch (IOException | RuntimeException e) {
            result = Result.broken(e.toString());
        }
        report.add(name, result, Duration.ofNanos(System.nanoTime() - start));
    }

    private interface Step {
        Result run() throws IOException, InterruptedException;
    }
}
