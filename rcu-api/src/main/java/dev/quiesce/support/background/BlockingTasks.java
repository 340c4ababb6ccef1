package dev.quiesce.support.background;

import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The shared threads for work that is expected to block while somebody waits for it, such as a cache's loader. A task goes
 * to an idle thread or to a new one at once, so each caller must bound its own tasks. {@link Workers} would not do: they
 * grow only after 100 ms, and loaders that hang would then keep disposers from running.
 */
public final class BlockingTasks {
    private static final long IDLE_SECONDS = 1;
    private static final AtomicInteger LAST_NUMBER = new AtomicInteger();

    /** It never needs shutting down, since its threads are daemons that end when idle. */
    private static final Executor POOL = new ThreadPoolExecutor(
            0,
            Integer.MAX_VALUE,
            IDLE_SECONDS,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            task -> Threads.newDaemon("quiesce-task-" + LAST_NUMBER.incrementAndGet(), task));

    private BlockingTasks() {}

    /** Starts the task. If the JVM is out of threads or memory, this throws what it threw, and never runs the task. */
    public static void execute(Runnable task) {
        POOL.execute(() -> runOrLog(task));
    }

    /** Runs a task here as these threads do: what it throws is logged, and an interrupt that it leaves is cleared. */
    public static void runOrLog(Runnable task) {
        try {
            task.run();
        } catch (RuntimeException | Error failure) {
            Log.errorQuietly("A background task failed on {}", Threads.describe(Thread.currentThread()), failure);
        } finally {
            Thread.interrupted();
        }
    }
}
