package dev.quiesce.contract;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertFreed;
import static dev.quiesce.contract.Checks.assertHeld;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Fixture.MANUAL;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 7: barriers wait for what they must, and throw where they could never return. */
interface WaitingContract {
    @Test
    default void waitingInsideOwnGuardThrowsAndChangesNothing(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Stall stall = fixture.stall(domain);
        stall.reader().run(() -> Waits.assertAllRefused(domain, "guard"));
        assertHeld(domain, stall.resource());
        stall.end();
        stall.reader().run(domain::barrier);
        retireNew(domain);
    }

    @Test
    default void waitingInsideAGuardThrowsEvenWithNothingPending(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        try (Registration registration = Registration.of(domain);
                Guard guard = domain.enter()) {
            Waits.assertAllRefused(domain, "guard");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"caller", "background", "executor"})
    default void waitingInsideADisposerThrows(String disposingThread, Fixture fixture) {
        ReclamationDomain domain = fixture.domain(
                switch (disposingThread) {
                    case "background" -> DomainOptions.defaults();
                    case "executor" -> MANUAL.withExecutor(task -> new Thread(task).start());
                    default -> MANUAL;
                });
        Resource resource = new Resource();
        domain.retire(() -> {
            try (resource) {
                Waits.assertAllRefused(domain, "disposer");
            }
        });
        if (!disposingThread.equals("background")) {
            domain.reclaim();
        }
        resource.awaitDisposal();
        retireNew(domain);
    }

    @Test
    default void reclaimInsideADisposerDoesNothing(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        AtomicLong found = new AtomicLong(-1);
        domain.retire(() -> {
            Resource inner = retireNew(domain);
            found.set(domain.reclaim());
            inner.use();
        });
        domain.barrier();
        assertEquals(0, found.get());
    }

    @Test
    default void guardsAndDisposersOfOneDomainMayWaitOnAnother(Fixture fixture) {
        ReclamationDomain first = fixture.domain(MANUAL);
        ReclamationDomain second = fixture.domain(MANUAL);
        Resource fromGuard = retireNew(second);
        try (Registration registration = Registration.of(first);
                Guard guard = first.enter()) {
            second.barrier();
        }
        fromGuard.assertDisposedOnce();

        Resource fromDisposer = new Resource();
        second.retire(() -> {
            try (fromDisposer) {
                Waits.assertAllRefused(first, "disposer");
            }
        });
        first.retire(second);
        first.barrier();
        fromDisposer.assertDisposedOnce();
    }

    @Test
    default void barrierWaitsForReadersAndKeepsTheInterruptFlag(Fixture fixture) throws InterruptedException {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Stall stall = fixture.stall(domain);
        Waits.assertKeepsInterrupt(fixture, stall, domain::barrier);
        stall.resource().assertDisposedOnce();
    }

    @Test
    default void timedBarrierExpiresAndAnswersInterrupts(Fixture fixture) throws InterruptedException {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Stall stall = fixture.stall(domain);
        Waits.assertTimedAndInterruptible(fixture, stall, domain::barrier);
        stall.resource().assertDisposedOnce();
    }

    @Test
    default void barrierWaitsForADisposerThatAnotherThreadHasBegun(Fixture fixture) throws InterruptedException {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Blocker blocker = new Blocker();
        domain.retire(blocker);
        Worker.Step<Long> reclaimer = fixture.worker("reclaimer").submit(domain::reclaim);
        blocker.awaitBegun();
        retireNew(domain); // Its disposal must not be taken for the blocker's.
        CompletableFuture<Void> async = domain.barrierAsync();
        assertFalse(domain.barrier(BRIEFLY));
        assertFalse(async.isDone());
        Worker.Step<Void> waiter =
                fixture.worker("waiter").start(domain::barrier).assertBlocked();
        blocker.release();
        waiter.join();
        blocker.assertDisposedOnce();
        assertEquals(1, reclaimer.join());
        assertNull(async.join());
    }

    @Test
    default void barrierDoesNotWaitForWhatIsRetiredAfterIt(Fixture fixture) {
        // Parked behind the lock of a background pass, the waiter would look blocked before its barrier had begun.
        ReclamationDomain domain = fixture.domain(MANUAL);
        Stall earlier = fixture.stall(domain);
        Worker.Step<Void> waiter =
                fixture.worker("waiter").start(domain::barrier).assertBlocked();
        Stall later = fixture.stall(domain);
        earlier.end();
        waiter.join();
        later.end();
    }

    @Test
    default void barrierWithNothingPendingIgnoresOpenGuards(Fixture fixture) throws InterruptedException {
        ReclamationDomain domain = fixture.domain();
        try (Guard guard = domain.lease()) {
            assertTrue(domain.barrier(PATIENCE));
            assertNull(domain.barrierAsync().join());
        }
    }

    @Test
    default void asyncBarrierReturnsAtOnceInsideAGuardAndCompletesLater(Fixture fixture) {
        ReclamationDomain domain = fixture.domain();
        Stall stall = fixture.stall(domain);
        CompletableFuture<Boolean> disposedByThen = stall.reader()
                .call(domain::barrierAsync)
                .thenApply(done -> stall.resource().isDisposed());
        assertHeld(domain, stall.resource());
        assertFalse(disposedByThen.isDone());
        stall.end();
        assertTrue(disposedByThen.join());
    }

    @Test
    default void asyncBarrierRunsNoDisposerAndIsCompletedByALaterReclaim(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Resource resource = retireNew(domain);
        CompletableFuture<Void> cancelled = domain.barrierAsync();
        CompletableFuture<Void> barrier = domain.barrierAsync();
        cancelled.cancel(true);
        resource.use();
        assertFalse(barrier.isDone());
        assertFreed(domain, resource);
        assertTrue(barrier.isDone());
        assertNull(barrier.join());
    }
}
