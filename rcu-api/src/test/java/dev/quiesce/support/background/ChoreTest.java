package dev.quiesce.support.background;

import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;

import java.util.concurrent.CountDownLatch;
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
}
