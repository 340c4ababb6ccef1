package dev.quiesce.support.base;

import static dev.quiesce.contract.Eventually.await;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.contract.VirtualThreads;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class WaitTest {
    private static final int CROWD = 2_000;

    private volatile boolean released;

    /** A slow machine makes fewer looks, so it cannot fail this. Alone, a waiter would look 200 times a second. */
    @Test
    void aWaiterInACrowdLooksLessOftenAndStillReturns() {
        ThreadFactory threads = VirtualThreads.factory();
        CountDownLatch waiting = new CountDownLatch(CROWD);
        CountDownLatch returned = new CountDownLatch(CROWD);
        for (int index = 0; index < CROWD; index++) {
            AtomicInteger looks = new AtomicInteger();
            threads.newThread(() -> {
                        Wait.until(() -> {
                            if (looks.incrementAndGet() == 2) {
                                waiting.countDown();
                            }
                            return released;
                        });
                        returned.countDown();
                    })
                    .start();
        }
        await(waiting);

        AtomicInteger lateLooks = new AtomicInteger();
        long start = System.nanoTime();
        Wait.atMost(TimeUnit.MILLISECONDS.toNanos(600), () -> {
            if (System.nanoTime() - start > TimeUnit.MILLISECONDS.toNanos(200)) {
                lateLooks.incrementAndGet();
            }
            return false;
        });
        released = true;

        await(returned);
        assertTrue(lateLooks.get() <= 10, lateLooks + " looks in 400 ms");
    }
}
