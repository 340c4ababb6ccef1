package dev.quiesce.testing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.quiesce.support.base.Stacks;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** The thread that runs a {@link Race}'s rival. */
final class Rival {
    /** A rival that is seen waiting so many times in a row waits for the operation, and not for a class or a log. */
    private static final int LOOKS_WHILE_WAITING = 20;

    private static final long LOOK_NANOS = MILLISECONDS.toNanos(1);

    /** A rival that spins, or waits in native code, looks busy. After this long the operation goes on beside it. */
    private static final long BUSY_NANOS = SECONDS.toNanos(2);

    /** With the operation over, a rival that takes this long is taken to hang. */
    private static final int HUNG_SECONDS = 30;

    private final Thread thread;
    private volatile boolean dismissed;

    Rival(Race.Action action, Consumer<Throwable> failures) {
        Thread starter = Thread.currentThread();
        thread = new Thread(
                () -> {
                    try {
                        action.run();
                    } catch (Throwable failure) {
                        if (!dismissed) { // Pairs with dismiss: our own interrupt must not hide what went wrong.
                            failures.accept(failure);
                        }
                    }
                },
                "rival-of-" + starter.getName());
        thread.setDaemon(true);
    }

    /** Starts the rival, and returns when it has ended or can get no further. Keeps the interrupt flag. */
    void cutIn() {
        thread.start();
        boolean interrupted = false;
        long start = System.nanoTime();
        int looks = 0;
        while (thread.isAlive() && looks < LOOKS_WHILE_WAITING && System.nanoTime() - start < BUSY_NANOS) {
            interrupted |= Thread.interrupted();
            LockSupport.parkNanos(this, LOOK_NANOS);
            looks = thread.getState() == Thread.State.RUNNABLE ? 0 : looks + 1;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    boolean isRunning() {
        return thread.isAlive();
    }

    /** Starts the rival if it has not cut in, and waits for its end. */
    void finish() throws InterruptedException {
        if (thread.getState() == Thread.State.NEW) {
            thread.start();
        }
        SECONDS.timedJoin(thread, HUNG_SECONDS);
        if (thread.isAlive()) {
            AssertionError hung =
                    new AssertionError("The rival is still here, " + HUNG_SECONDS + " s after the operation ended");
            hung.setStackTrace(Stacks.framesOf(thread));
            throw hung;
        }
    }

    /** Asks the rival to end, if it has not. */
    void dismiss() {
        dismissed = true;
        thread.interrupt();
    }
}
