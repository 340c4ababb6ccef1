package dev.quiesce.lifelock;

import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.contract.VirtualThreads;
import dev.quiesce.contract.Worker;
import dev.quiesce.snapshot.CapturedLog;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@SuppressWarnings("MustBeClosedChecker") // These tests leak, share and reorder references on purpose.
class StrongRefTest {
    private final LifeLock lock = new LifeLock(DomainOptions.defaults().withStallWarning(Duration.ofMillis(1)));
    private final WeakRef<String> weak = lock.weak("target");

    @Test
    void anotherThreadIsRefusedAndToldToUseHandOff() throws InterruptedException {
        try (Worker holder = new Worker("the-holder")) {
            StrongRef<String> held = holder.call(weak::lock);
            String message =
                    assertThrows(IllegalStateException.class, held::close).getMessage();
            assertTrue(message.contains("the-holder") && message.contains("handOff"), message);
            assertThrows(IllegalStateException.class, held::get);
            assertThrows(IllegalStateException.class, held::handOff);
            assertFalse(lock.close(Duration.ZERO));
            holder.run(held::close);
            assertTrue(assertThrows(IllegalStateException.class, held::get)
                    .getMessage()
                    .contains("closed"));
        }
    }

    @Test
    void handedOffReferenceOutlivesItsThreadAndClosesOnceAnywhere() throws InterruptedException {
        Retained<String> handed;
        try (CapturedLog log = new CapturedLog()) { // The one warning may come from the sender's own close.
            try (Worker sender = new Worker("sender")) {
                handed = sender.call(() -> {
                    try (StrongRef<String> held = weak.lock()) {
                        Retained<String> moved = held.handOff();
                        assertThrows(IllegalStateException.class, held::get);
                        assertFalse(lock.close(Duration.ZERO), "The sender may wait for it");
                        return moved;
                    }
                });
            }
            while (log.count("all were handed off") == 0) {
                assertFalse(lock.close(Duration.ofMillis(10)));
            }
        }
        assertEquals("target", CompletableFuture.supplyAsync(handed::get).join());
        CompletableFuture.runAsync(handed::close).join();
        handed.close();
        assertThrows(IllegalStateException.class, handed::get);
        assertTrue(lock.close(Duration.ZERO));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void threadThatDiesHoldingIsReleasedWithAWarning(boolean virtual) throws InterruptedException {
        LifeLock second = new LifeLock();
        try (CapturedLog log = new CapturedLog()) {
            try (Worker holder = new Worker("careless", virtual ? VirtualThreads.factory() : Thread::new)) {
                holder.run(weak::lock);
                holder.run(weak::lock);
                holder.run(second.weak("other")::lock);
            }
            assertTrue(lock.close(PATIENCE));
            assertTrue(second.close(PATIENCE));
            assertEquals(1, log.count("careless died"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void leakThatHoldsUpACloseGetsOneWarningWithItsThreadAndStack(boolean virtual) throws InterruptedException {
        try (CapturedLog log = new CapturedLog();
                Worker leaker = new Worker("leaker", virtual ? VirtualThreads.factory() : Thread::new)) {
            Retained<String> leaked = leaker.call(weak::lock);
            while (log.count("Worker.takeSteps") == 0) {
                assertFalse(lock.close(Duration.ofMillis(10)));
            }
            assertFalse(lock.close(Duration.ofMillis(50)));
            assertEquals(1, log.count("held by thread leaker"));
            leaker.run(leaked::close);
            lock.close();
        }
    }

    @Test
    void virtualThreadThatHasLetGoIsNotRemembered() {
        WeakReference<Thread> thread = lockOnVirtualThread();
        eventually("the thread is collected", () -> {
            System.gc();
            return thread.get() == null;
        });
    }

    private WeakReference<Thread> lockOnVirtualThread() {
        try (Worker holder = new Worker("virtual", VirtualThreads.factory())) {
            holder.run(() -> weak.lock().close());
            return new WeakReference<>(holder.thread());
        }
    }
}
