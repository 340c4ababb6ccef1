package dev.quiesce.support.background;

import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ChoreTest {
    @Test
    void aWakeThatComesAfterAStepHasLookedForWorkGetsAnotherStep() {
        CountDownLatch looked = new CountDownLatch(1);
        CountDownLatch woken = new CountDownLatch(1);
        AtomicInteger steps = new AtomicInteger();
        Chore chore = new Chore("test", () -> {
            steps.incrementAndGet();
            looked.countDown();
            await(woken);
            return false;
        });
        chore.wake();
        await(looked);
        chore.wake();
        woken.countDown();
        eventually("a second step runs", () -> steps.get() >= 2);
        eventually("the chore sleeps", () -> !chore.isAwake());
    }

    @Test
    void aDistantStepPutsOffNoWakeAndNoSoonerStep() {
        AtomicInteger steps = new AtomicInteger();
        Chore distant = new Chore("test", () -> false);
        Chore chore = new Chore("test", () -> steps.incrementAndGet() < 0);
        distant.wakeAfter(Long.MAX_VALUE);
        chore.wakeAfter(TimeUnit.HOURS.toNanos(1));
        chore.wake();
        eventually("the wake gets its step", () -> steps.get() == 1 && !chore.isAwake());

        long start = System.nanoTime();
        long delay = TimeUnit.MILLISECONDS.toNanos(60);
        chore.wakeAfter(delay);
        eventually("the sooner step runs", () -> steps.get() == 2);
        assertTrue(System.nanoTime() - start >= delay);
        assertTrue(distant.isAwake());
        distant.cancel();
    }
}
