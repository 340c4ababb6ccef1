package dev.quiesce.testing;

import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Threads;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The thread that plays the rounds of a {@link Race}. Java cannot stop a loop, but the caller can leave one behind. */
final class Player {
    /** Several times what a rival can hold up an operation for, and what a full pool waits. */
    static final Duration USUAL_OPERATION_LIMIT = Duration.ofSeconds(10);

    /** Longer than a rival is waited for, so that one which hangs is blamed itself. */
    static final Duration LONGEST_ROUND = Duration.ofMinutes(1);

    private static final long LOOK_MILLIS = 100;

    final Duration longestOperation;

    private volatile Deadline deadline = new Deadline(System.nanoTime(), LONGEST_ROUND, () -> "The race");
    private volatile boolean abandoned;

    // The end of the thread publishes these.
    private @Nullable Throwable failure;
    private boolean endedInterrupted;

    private record Deadline(long start, Duration allowed, Supplier<String> what) {}

    Player(Duration longestOperation) {
        this.longestOperation = longestOperation;
    }

    /** Plays the rounds, passes on any interrupt, and throws what they throw. Gives up on them at a deadline. */
    void play(Consumer<Player> rounds) {
        Thread thread = new Thread(
                () -> playHere(rounds), "race-of-" + Thread.currentThread().getName());
        thread.setDaemon(true);
        thread.start();
        boolean interrupted = false;
        try {
            while (thread.isAlive()) {
                try {
                    thread.join(LOOK_MILLIS);
                } catch (InterruptedException e) {
                    interrupted = true;
                    thread.interrupt();
                }
                abandonIfLate(thread);
            }
        } finally {
            if (interrupted || endedInterrupted) {
                Thread.currentThread().interrupt();
            }
        }
        if (failure != null) {
            throw Handles.unchecked(failure);
        }
    }

    private void playHere(Consumer<Player> rounds) {
        try {
            rounds.accept(this);
        } catch (Throwable thrown) {
            failure = thrown;
        }
        endedInterrupted = !abandoned && Thread.interrupted();
    }

    private void abandonIfLate(Thread thread) {
        Deadline due = deadline;
        if (thread.isAlive() && System.nanoTime() - due.start > due.allowed.toNanos()) {
            String stack = Threads.stackOf(thread);
            abandoned = true;
            thread.interrupt();
            throw new AssertionError(due.what.get() + " does not end; after " + due.allowed.toMillis()
                    + " ms its thread is still here:" + stack);
        }
    }

    /** Sets the deadline for what the thread does next, which {@code what} describes as the subject of a sentence. */
    void expectWithin(Duration allowed, Supplier<String> what) {
        deadline = new Deadline(System.nanoTime(), allowed, what);
    }

    /** Returns whether the caller has gone, so that the thread should end if it can. */
    boolean isAbandoned() {
        return abandoned;
    }
}
