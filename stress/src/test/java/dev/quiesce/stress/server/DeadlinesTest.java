package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.epoch.LocalEpoch;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.lifelock.LifeLocked;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Timed and asynchronous calls return while a heavy barrier, a scan or a disposer has not. */
class DeadlinesTest {
    @Test
    void noCallWaitsBehindAHeavyBarrierOrAScan(@TempDir Path directory) throws Exception {
        ChildJvm child = new ChildJvm(directory).inThisFenceMode().with("-XX:TieredStopAtLevel=1");
        assertEquals("", child.start(Tripwired.class, Stopped.class.getName()).output());
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void noCallWaitsBehindADisposer(String strategy) throws InterruptedException {
        Blocker slow = new Blocker();
        ReclamationDomain domain = ReclamationDomain.create(strategy);
        domain.retire(slow);
        assertFalse(domain.barrier(Duration.ZERO));
        assertCallsGiveUp(domain, slow::release);
        slow.assertDisposedOnce();
    }

    @Test
    void swappersTimedCloseDoesNotWaitBehindADisposer() throws InterruptedException {
        Blocker slow = new Blocker();
        Swapper<Resource> swapper = Swapper.create(slow);
        assertFalse(swapper.close(BRIEFLY));
        slow.awaitBegun();
        slow.release();
        assertTrue(swapper.close(PATIENCE));
        slow.assertDisposedOnce();
    }

    @Test
    void lifeLocksTimedCloseDoesNotWaitBehindAnotherClosersDisposer() throws InterruptedException {
        Blocker slow = new Blocker();
        LifeLocked<Resource> locked = LifeLocked.of(slow);
        try (Worker closer = new Worker("closer")) {
            closer.start(locked::close);
            slow.awaitBegun();
            assertFalse(locked.close(BRIEFLY));
            slow.release();
            assertTrue(locked.close(PATIENCE));
        }
        slow.assertDisposedOnce();
    }

    /** A call that did wait would never return, since nothing is released until they all have. */
    private static void assertCallsGiveUp(ReclamationDomain domain, Runnable release) throws InterruptedException {
        assertFalse(domain.barrier(BRIEFLY));
        CompletableFuture<Void> disposed = domain.barrierAsync();
        assertEquals(1, domain.stats().pending());
        assertTrue(domain.oldestPendingAge().isPresent());
        assertFalse(domain.close(BRIEFLY));
        CompletableFuture<Void> closed = domain.barrierAsync();
        assertFalse(disposed.isDone() || closed.isDone());
        release.run();
        eventually("the futures complete", () -> disposed.isDone() && closed.isDone());
        assertTrue(domain.close(PATIENCE));
    }

    static final class Stopped {
        public static void main(String[] args) throws InterruptedException {
            for (String strategy : List.of("rcu", "qsbr", "hazptr", "epoch")) {
                domainStopsAt(Tripwire.SCAN, strategy);
            }
            if (ChildJvm.usesMembarrier()) {
                for (String strategy : List.of("rcu", "hazptr", "epoch")) { // QSBR has no heavy barrier.
                    domainStopsAt(Tripwire.HEAVY_BARRIER, strategy);
                }
                swapperStopsAtTheHeavyBarrier();
            }
        }

        private static void domainStopsAt(Tripwire wire, String strategy) throws InterruptedException {
            ReclamationDomain domain = ReclamationDomain.create(strategy);
            try (Worker idle = new Worker("idle")) {
                idle.run(() -> readOnce(domain));
                Stop stop = new Stop(wire);
                Resource resource = retireNew(domain);
                await(stop.reached);
                if (domain instanceof RcuDomain rcu && wire == Tripwire.HEAVY_BARRIER) {
                    assertFalse(rcu.synchronize(BRIEFLY));
                }
                assertCallsGiveUp(domain, stop.released::countDown);
                resource.assertDisposedOnce();
            }
        }

        private static void swapperStopsAtTheHeavyBarrier() throws InterruptedException {
            Resource value = new Resource();
            Swapper<Resource> swapper = Swapper.create(value);
            try (Worker idle = new Worker("idle")) {
                idle.run(() -> {
                    LocalEpoch epoch = swapper.registerReader();
                    try (Guard pin = epoch.pin()) {
                        value.use();
                    }
                });
                Stop stop = new Stop(Tripwire.HEAVY_BARRIER);
                assertFalse(swapper.close(BRIEFLY));
                await(stop.reached);
                stop.released.countDown();
                value.awaitDisposal();
            }
        }

        private static void readOnce(ReclamationDomain domain) {
            AtomicReference<String> source = new AtomicReference<>("value");
            try (Registration registration = Registration.of(domain)) {
                try (Guard guard = domain.enter()) {
                    assertEquals("value", guard.protect(source));
                }
            }
        }
    }

    /** Stops threads at a tripwire until it is released. The caller may look at the readers itself, which never waits. */
    private static final class Stop {
        final CountDownLatch reached = new CountDownLatch(1);
        final CountDownLatch released = new CountDownLatch(1);

        Stop(Tripwire wire) {
            Thread caller = Thread.currentThread();
            wire.set(() -> {
                if (wire == Tripwire.HEAVY_BARRIER || Thread.currentThread() != caller) {
                    reached.countDown();
                    await(released);
                }
            });
        }
    }
}
