package dev.quiesce.benchmarks.suite;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A helper thread that repeats a step beside the measured ones: a writer, a busy reader, a gauge. */
public final class Background implements AutoCloseable {
    private final CountDownLatch started = new CountDownLatch(1);
    private final Thread thread;
    private volatile boolean running = true;
    private volatile @Nullable Throwable failure;

    private Background(Consumer<BooleanSupplier> body) {
        thread = new Thread(() -> run(body), "benchmark-helper");
        thread.setDaemon(true);
    }

    /**
     * Starts {@code body}, which sets itself up, loops while its argument says true, and cleans up. Returns once it
     * has first asked. {@link #close} unparks it.
     */
    public static Background start(Consumer<BooleanSupplier> body) {
        Background background = new Background(body);
        background.thread.start();
        try {
            background.started.await();
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
        return background;
    }

    /** Repeats {@code step} at a fixed rate, catching up after a delay so that no subject is spared any. */
    public static Background every(Duration period, Runnable step) {
        long periodNanos = period.toNanos();
        return start(running -> {
            long next = System.nanoTime();
            while (running.getAsBoolean()) {
                long wait = next - System.nanoTime();
                if (wait > 0) {
                    LockSupport.parkNanos(wait);
                } else {
                    step.run();
                    next += periodNanos;
                }
            }
        });
    }

    /** Stops the thread and waits for it. Throws if it failed, so that a row without its load is never reported. */
    @Override
    public void close() {
        stop();
        join(thread);
        if (failure != null) {
            throw new IllegalStateException("A helper thread failed: " + failure, failure);
        }
    }

    /** Tells the thread to stop, and does not wait. */
    public void stop() {
        running = false;
        LockSupport.unpark(thread);
    }

    static void join(Thread thread) {
        try {
            thread.join();
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
    }

    private void run(Consumer<BooleanSupplier> body) {
        try {
            body.accept(this::keepRunning);
        } catch (RuntimeException | Error e) {
            failure = e;
        } finally {
            started.countDown();
        }
    }

    private boolean keepRunning() {
        if (started.getCount() != 0) {
            started.countDown();
        }
        return running;
    }

    private static IllegalStateException interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new IllegalStateException("Interrupted while waiting for a helper thread", cause);
    }
}
