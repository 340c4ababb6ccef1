package dev.quiesce.cache;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;

/** The caches' threads. Each ends after a second with nothing to do, so no pool needs shutting down. */
final class Daemons {
    /** This many loaders, or disposers, may block before they hold up another. */
    private static final int MOST_THREADS = 64;

    /** Shared by all caches. Its tasks must not block. */
    static final ScheduledExecutorService TIMER = newTimer();

    /** Shared by all caches, for work that may run disposers. It grows only while they block, and refuses when full. */
    static final Executor CLOSERS = new ThreadPoolExecutor(
            0, MOST_THREADS, 1, SECONDS, new SynchronousQueue<>(), task -> newDaemon("closer", task));

    private Daemons() {}

    /** Returns a pool for one cache's asynchronous misses. They block, so the common pool will not do. */
    static Executor newLoaders() {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                MOST_THREADS, MOST_THREADS, 1, SECONDS, new LinkedBlockingQueue<>(), task -> newDaemon("loader", task));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    private static ScheduledExecutorService newTimer() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, task -> newDaemon("timer", task));
        timer.setKeepAliveTime(1, SECONDS);
        timer.allowCoreThreadTimeOut(true);
        timer.setRemoveOnCancelPolicy(true);
        return timer;
    }

    private static Thread newDaemon(String job, Runnable task) {
        Thread thread = new Thread(null, task, "quiesce-cache-" + job, 0, false);
        thread.setDaemon(true);
        return thread;
    }
}
