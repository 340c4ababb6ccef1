package dev.quiesce.testing;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.testing.provider.CheckedProvider;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Tries a rival's action at each step of an operation, so that a test meets every such race on every run.
 *
 * <pre>{@code
 * Race.atEachStep(race -> {
 *     try (Catalog catalog = new Catalog(race.domain())) {
 *         race.run(() -> catalog.lookUp("key"), catalog::reload);
 *     }
 * });
 * }</pre>
 *
 * <p>There is a step before and after each {@code enter}, {@code lease}, {@code protect}, {@code clear} and {@code retire},
 * handles included, and each close of a guard, that the operation makes on its own thread. There is one before each use of
 * a {@code BlockPool}'s block, and {@link #step()} adds one anywhere. Races between two other statements are not tried.
 */
public final class Race {
    /** An operation with more steps is taken to loop for ever. To try each of them would take hours in any case. */
    private static final int MOST_STEPS = 100_000;

    /** An operation that spins until its rival acts is one step longer in each round. This is when to test for that. */
    private static final int ROUNDS_BEFORE_A_RUN_ALONE = 256;

    private static final int NEVER = Integer.MAX_VALUE;

    /** The race whose operation this thread is running. */
    private static final ThreadLocal<@Nullable Race> RUNNING = new ThreadLocal<>();

    private final Thread thread = Thread.currentThread();
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private final Player player;
    private final ReclamationDomain domain;
    private final int rivalsStep;

    // Only the scenario's thread touches these.
    private boolean begun;
    private int steps;

    /** Set while the operation runs. */
    private @Nullable Rival rival;

    /** The step at which the rival cut in, once it has. */
    private volatile @Nullable String cutIn;

    private volatile String lastStep = "at its start";

    /** Sets up what is to be tested on the race's {@link #domain}, calls {@link #run} once, and checks the outcome. */
    @FunctionalInterface
    public interface Scenario {
        /** Plays one round, which must begin from the same state as every other. */
        void play(Race race) throws Exception;
    }

    /** An operation, or its rival. */
    @FunctionalInterface
    public interface Action {
        /** Does the work. Whatever it throws fails the round. */
        void run() throws Exception;
    }

    private Race(Player player, String strategy, int rivalsStep) {
        this.player = player;
        this.rivalsStep = rivalsStep;
        DomainOptions options = DomainOptions.defaults().withFailureHandler(failures::add);
        this.domain = CheckedProvider.stepped(strategy, options, this::takeStep);
    }

    /**
     * Plays the scenario again and again, with the rival one step later each time, and last with the rival after the
     * operation. Each round has a new "checked" domain, which is closed afterwards. All rounds are played on one new
     * thread, which the caller waits for, so that one which never ends can be reported.
     *
     * @throws AssertionError naming the step, if the scenario, the rival or a disposer throws, or a guard is left open;
     *     if the operation takes over 100,000 steps or 10 s, or the rest of a round over a minute; also if the operation
     *     never took a step
     */
    public static void atEachStep(Scenario scenario) {
        atEachStep("checked", scenario);
    }

    /**
     * As {@link #atEachStep(Scenario)}, with domains of the given strategy.
     *
     * @throws IllegalArgumentException unless the strategy is "checked" or "checked-rcu"
     */
    public static void atEachStep(String strategy, Scenario scenario) {
        requireNonNull(strategy, "strategy");
        requireNonNull(scenario, "scenario");
        atEachStep(strategy, scenario, Player.USUAL_OPERATION_LIMIT);
    }

    /** For tests, which shorten the limit. */
    static void atEachStep(String strategy, Scenario scenario, Duration longestOperation) {
        new Player(longestOperation).play(player -> playRounds(player, strategy, scenario));
    }

    private static void playRounds(Player player, String strategy, Scenario scenario) {
        Race race;
        int step = 0;
        do {
            if (++step == ROUNDS_BEFORE_A_RUN_ALONE) {
                new Race(player, strategy, NEVER).play(scenario);
            }
            race = new Race(player, strategy, step);
            race.play(scenario);
        } while (race.cutIn != null);
        if (step == 1) {
            throw new AssertionError("The operation took no step, so no race was tried. Build what you test on"
                    + " race.domain(), and call race.run with an operation that reads or retires");
        }
    }

    /**
     * Adds a step here, if this thread is running the operation of a race, and otherwise does nothing. Put one between two
     * accesses that neither a domain nor a pool sees, such as two compare-and-sets of your own fields.
     */
    public static void step() {
        Race running = RUNNING.get();
        if (running != null) {
            running.takeStep("at Race.step");
        }
    }

    /** Returns this round's checked domain. Any thread may call this. */
    public ReclamationDomain domain() {
        return domain;
    }

    /**
     * Runs {@code operation} on this thread, and stops it at this round's step while {@code rival} runs on another. If
     * the rival has to wait, as for a lock that the operation holds, the operation goes on. Returns when both have ended.
     *
     * @throws Exception whatever the operation throws
     * @throws AssertionError if the rival or a disposer threw, or the rival hangs for 30 s after the operation
     * @throws IllegalStateException on a second call in one round, or on another thread than the scenario's
     */
    public void run(Action operation, Action rival) throws Exception {
        requireNonNull(operation, "operation");
        requireNonNull(rival, "rival");
        if (Thread.currentThread() != thread || begun) {
            throw new IllegalStateException("Call run once in each round, on the thread that plays the scenario");
        }
        begun = true;
        Rival other = new Rival(rival, failures::add);
        try {
            runBeside(operation, other);
            other.finish();
        } finally {
            other.dismiss();
        }
        if (!failures.isEmpty()) {
            throw new AssertionError("The rival or a disposer failed");
        }
    }

    private void runBeside(Action operation, Rival other) throws Exception {
        rival = other;
        RUNNING.set(this);
        player.expectWithin(player.longestOperation, () -> when() + ": the operation, last seen " + lastStep + ",");
        try {
            operation.run();
        } finally {
            rival = null;
            RUNNING.remove();
            expectEndOfRound();
        }
    }

    private void expectEndOfRound() {
        player.expectWithin(Player.LONGEST_ROUND, () -> when() + ": the scenario");
    }

    private void takeStep(String where) {
        if (Thread.currentThread() != thread || rival == null) {
            return;
        }
        lastStep = where;
        if (++steps == rivalsStep) {
            cutIn = where + " " + caller();
            rival.cutIn();
        }
        // To throw after a call has taken effect, or instead of closing a guard, would cause failures of its own.
        boolean mayThrow = !where.startsWith("after") && !where.endsWith("closes");
        if (mayThrow && (player.isAbandoned() || (steps > MOST_STEPS && !rival.isRunning()))) {
            throw new AssertionError("The operation does not end: it is " + where + " after " + MOST_STEPS + " steps");
        }
    }

    /** Names the code that took the step: the first outside the aids themselves. */
    private static String caller() {
        return StackWalker.getInstance()
                .walk(frames -> frames.filter(frame -> !isAid(frame.getClassName()))
                        .findFirst()
                        .map(frame -> "(" + frame.getFileName() + ":" + frame.getLineNumber() + ")")
                        .orElse(""));
    }

    private static boolean isAid(String type) {
        return type.equals(Race.class.getName())
                || type.startsWith(CheckedProvider.class.getPackageName())
                || type.matches(
                        ".*\\.quiesce\\.(Cohort|Guard|ReclamationDomain|collections\\.BlockPool|.*support\\..*)");
    }

    private String when() {
        return cutIn == null ? "With no rival cutting in" : "With the rival at step " + rivalsStep + ", " + cutIn;
    }

    private void play(Scenario scenario) {
        expectEndOfRound();
        try {
            scenario.play(this);
            domain.close();
        } catch (Exception | AssertionError failure) {
            if (failure instanceof InterruptedException) {
                thread.interrupt();
            }
            failures.add(failure);
        }
        Throwable first = failures.poll();
        if (first != null) {
            AssertionError error = new AssertionError(when() + ": " + first, first);
            failures.forEach(error::addSuppressed);
            throw error;
        }
    }
}
