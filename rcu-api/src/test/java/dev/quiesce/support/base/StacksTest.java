package dev.quiesce.support.base;

import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.contract.VirtualThreads;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class StacksTest {
    private final CountDownLatch inside = new CountDownLatch(1);
    private volatile boolean done;
    private Thread thread;

    @AfterEach
    void stop() {
        done = true;
        LockSupport.unpark(thread);
    }

    @Test
    void aRunningPlatformThreadIsDumpedWithoutBeingAsked() {
        start(Misleading::new, this::spinHere);
        assertMentions(Threads.stackOf(thread), "spinHere");
    }

    @Test
    void aVirtualThreadThatIsParkedShowsItsStack() {
        assumeTrue(VirtualThreads.available());
        start(VirtualThreads.factory(), this::parkHere);
        eventually("it parks", () -> thread.getState() == Thread.State.WAITING);
        assertMentions(Threads.stackOf(thread), "parkHere");
    }

    @Test
    void aVirtualThreadThatIsRunningIsLeftAlone() {
        assumeTrue(VirtualThreads.available());
        start(VirtualThreads.factory(), this::spinHere);
        String report = Threads.stackOf(thread);
        assertMentions(report, "virtual thread that is running");
        assertFalse(report.contains("spinHere"), report);
    }

    private void start(ThreadFactory factory, Runnable task) {
        thread = factory.newThread(task);
        thread.start();
        await(inside);
    }

    private void spinHere() {
        inside.countDown();
        while (!done) {
            Thread.onSpinWait();
        }
    }

    private void parkHere() {
        inside.countDown();
        while (!done) {
            LockSupport.park();
        }
    }

    /** Gives the id of the thread that made it, and fails if it is asked for its stack. */
    private static final class Misleading extends Thread {
        private final long creatorsId = Threads.id(Thread.currentThread());

        Misleading(Runnable task) {
            super(task);
        }

        @Override
        @SuppressWarnings("deprecation") // The library calls it.
        public long getId() {
            return creatorsId;
        }

        @Override
        public StackTraceElement[] getStackTrace() {
            throw new AssertionError("getStackTrace was called on a running thread");
        }
    }
}
