package dev.quiesce.cache;

import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;

/** Threads that each run one job. */
final class Crowd {
    final List<Thread> threads = new ArrayList<>();
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private final CountDownLatch done;

    interface Job {
        void run(int number) throws Exception;
    }

    Crowd(ThreadFactory factory, int size, Job job) {
        done = new CountDownLatch(size);
        for (int number = 0; number < size; number++) {
            int own = number;
            Thread thread = factory.newThread(() -> {
                try {
                    job.run(own);
                } catch (Throwable failure) {
                    failures.add(failure);
                } finally {
                    done.countDown();
                }
            });
            thread.setDaemon(true);
            threads.add(thread);
        }
        threads.forEach(Thread::start);
    }

    static void run(int size, Job job) {
        new Crowd(Thread::new, size, job).join();
    }

    void awaitAllParked() {
        for (Thread thread : threads) {
            eventually("each thread parks", () -> thread.getState() != Thread.State.RUNNABLE);
        }
    }

    boolean isDone() {
        return done.getCount() == 0;
    }

    /** Waits for them all, and fails if any did. */
    void join() {
        await(done);
        if (!failures.isEmpty()) {
            throw new AssertionError(failures.size() + " of " + threads.size() + " threads failed", failures.peek());
        }
    }
}
