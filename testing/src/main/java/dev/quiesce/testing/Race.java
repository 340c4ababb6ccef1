package dev.quiesce.testing;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.testing.provider.CheckedProvider;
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
 * <p>There is a step before and after each {@code enter}, {@code lease}, {@code protect} and {@code retire}, handles
 * included, and each close of a guard, that the operation makes on its own thread. Races between two of its other
 * statements are not tried.
 */
public final class Race {
    private final Thread thread = Thread.currentThread();
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private final ReclamationDomain domain;
    private final int rivalsStep;

    // Only the scenario's thread touches these.
    private boolean begun;
    private int steps;

    /** Set while the operation runs. */
    private @Nullable Rival rival;

    /** The step at which the rival cut in, once it has. */
    private @Nullable String cutIn;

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

    private Race(int rivalsStep) {
        this.rivalsStep = rivalsStep;
        this.domain = CheckedProvider.stepped(DomainOptions.defaults().withFailureHandler(failures::add), this::step);
    }

    /**
     * Plays the scenario on this thread again and again, with the rival one step later each time, and last with the
     * rival after the operation. Each round has a new checked domain, which is closed afterwards.
     *
     * @throws AssertionError naming the step, if the scenario, the rival or a disposer throws, or a guard is left open;
     *     also if the operation never used the race's domain
     */
    public static void atEachStep(Scenario scenario) {
        requireNonNull(scenario, "scenario");
        Race race;
        int step = 0;
        do {
            race = new Race(++step);
            race.play(scenario);
        } while (race.cutIn != null);
        if (step == 1) {
            throw new AssertionError("The operation took no step, so no race was tried. Build what you test on"
                    + " race.domain(), and call race.run with an operation that reads or retires");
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
        this.rival = other;
        try {
            try {
                operation.run();
            } finally {
                this.rival = null;
            }
            other.finish();
        } finally {
            other.dismiss();
        }
        if (!failures.isEmpty()) {
            throw new AssertionError("The rival or a disposer failed");
        }
    }

    private void step(String where) {
        if (Thread.currentThread() == thread && rival != null && ++steps == rivalsStep) {
            cutIn = where;
            rival.cutIn();
        }
    }

    private void play(Scenario scenario) {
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
            String when =
                    cutIn == null ? "With no rival cutting in" : "With the rival at step " + rivalsStep + ", " + cutIn;
            AssertionError error = new AssertionError(when + ": " + first, first);
            failures.forEach(error::addSuppressed);
            throw error;
        }
    }
}
